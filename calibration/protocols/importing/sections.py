"""Which section each of a total station's shots belongs to: by its code, or else by how the survey went."""

import re
from dataclasses import dataclass
from itertools import pairwise

from django.utils.translation import gettext as _

from calibration.protocols.importing.found import Found
from common.spreadsheets import SpreadsheetError
from metrology.messages import Json

SAME_GENERATRIX_DEG = 3
# Neighbouring sections are two fifths of a course apart.
SECTION_GAP_MM = 150
USUAL_POINTS = (12, 13)
# Latin B and H are left out: they look like Cyrillic В and Н, but also stand for bottom and high.
LOWER = "нnl"
UPPER = "вvu"
_CODE = re.compile(rf"([0-9]{{1,2}})[-_ ]?([{LOWER}{UPPER}])(?:[-_ ]?[0-9]{{1,2}})?")


@dataclass(frozen=True)
class Shot:
    place: str
    station: str
    names: tuple[str, ...]
    point: Json
    height_mm: float


def assign_sections(shots: list[Shot], found: Found) -> list[Json]:
    """Rows of the table of points. Notes in `found` how they were assigned, and what was left out."""
    if not shots:
        raise SpreadsheetError(_("The file has no shots (SS records)."))
    coded = [(shot, section) for shot in shots if (section := _coded_section(shot))]
    if coded:
        found.notes.append(_("Sections were taken from the shots' codes."))
        reason = _("%(place)s: the shot has no section code")
        found.skipped += [reason % {"place": shot.place} for shot in shots if not _coded_section(shot)]
    else:
        layers = _by_generatrix(shots) or _by_height(shots)
        if len(layers) % 2 == 0:
            raise SpreadsheetError(
                _(
                    "The shots do not fall into sections of 12 points: one for the first course and two for each "
                    "other. Code each shot with its section, such as 1U, 2L, 2U, or leave only shots of the wall."
                )
            )
        found.notes.append(
            _("Sections were assigned by height, from the bottom up: %(count)s.") % {"count": len(layers)}
        )
        coded = [
            (shot, ((index + 3) // 2, "lower" if index % 2 else "upper"))
            for index, layer in enumerate(layers)
            for shot in layer
        ]
    stations = list(dict.fromkeys(shot.station for shot, _section in coded))
    if len(stations) > 1:
        message = _("The wall was shot from more than one set-up of the station: %(stations)s. The method needs one.")
        raise SpreadsheetError(message % {"stations": ", ".join(filter(None, stations[:3]))})
    return [{"course": course, "section": name, **shot.point} for shot, (course, name) in coded]


def _coded_section(shot: Shot) -> tuple[int, str] | None:
    for name in shot.names:
        if code := _CODE.fullmatch(name.lower()):
            return int(code[1]), "lower" if code[2] in LOWER else "upper"
    return None


def _by_generatrix(shots: list[Shot]) -> list[list[Shot]]:
    """The order of 10.2.2: every section on one generatrix, then a turn to the next."""
    columns = [[shots[0]]]
    for before, shot in pairwise(shots):
        if abs((shot.point["horizontal"] - before.point["horizontal"] + 180) % 360 - 180) > SAME_GENERATRIX_DEG:
            columns.append([])
        columns[-1].append(shot)
    if len(columns) not in USUAL_POINTS or len(set(map(len, columns))) > 1:
        return []
    rising = (sorted(column, key=lambda shot: shot.height_mm) for column in columns)
    return [list(layer) for layer in zip(*rising, strict=True)]


def _by_height(shots: list[Shot]) -> list[list[Shot]]:
    """Any order, as long as each section was shot at one height."""
    rising = sorted(range(len(shots)), key=lambda index: shots[index].height_mm)
    layers = [[rising[0]]]
    for below, index in pairwise(rising):
        if shots[index].height_mm - shots[below].height_mm > SECTION_GAP_MM:
            layers.append([])
        layers[-1].append(index)
    if any(len(layer) not in USUAL_POINTS for layer in layers):
        return []
    return [[shots[index] for index in sorted(layer)] for layer in layers]
