"""Wall shots from a Nikon RAW file: lines of comma-separated fields, the first of which names the record."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from calibration.protocols.angles import UNITS, UnknownUnit, parse_angle
from calibration.protocols.importing.found import Found
from calibration.protocols.importing.sections import Shot, assign_sections
from calibration.protocols.layout.geometric import POINTS
from common.numbers import json_number
from common.spreadsheets import MAX_UPLOAD_BYTES, SpreadsheetError
from common.spreadsheets.text_files import decode
from common.spreadsheets.workbooks import OLE_SIGNATURE, ZIP_SIGNATURE

MOST_LINES = 20_000
# Where a record has its slope distance; the two angles, the time and the code follow it.
_DISTANCE_FIELD = {"SS": 3, "CP": 4}
_ANGLE_UNITS = {"dddmmss": "dms", "dms": "dms", "gons": "gon", "gon": "gon", "degrees": "deg", "deg": "deg"}
_MM_IN = {
    "metres": Decimal(1000),
    "meters": Decimal(1000),
    "feet us": Decimal(1_200_000) / 3937,
    "feet int": Decimal("304.8"),
}
_SETTINGS = {"angle units": set(_ANGLE_UNITS), "dist units": set(_MM_IN), "zero va": {"zenith", "horizon"}}
_RECORD = re.compile(r"^[ \t]*(CO[ \t]*,[ \t]*Nikon RAW|SS[ \t]*,)", re.MULTILINE | re.IGNORECASE)


@dataclass
class _Settings:
    """What the comments have said so far. A file may change them between shots."""

    angle_unit: str
    mm_in_unit: Decimal | None = None
    from_horizon: bool = False
    station: str = ""


def is_nikon_raw(text: str) -> bool:
    return bool(_RECORD.search(text[:20_000]))


def raw_text(source: bytes | str) -> str:
    """The text of a Nikon RAW file; empty for any other file."""
    if len(source) > MAX_UPLOAD_BYTES:
        return ""
    if isinstance(source, bytes):
        source = "" if source.startswith((ZIP_SIGNATURE, OLE_SIGNATURE)) else decode(source)
    return source if is_nikon_raw(source) else ""


def read_nikon_raw(text: str, angle_unit: str = "") -> Found:
    """`angle_unit` is the user's word, for a file that does not name its own."""
    lines = text.splitlines()
    if len(lines) > MOST_LINES:
        raise SpreadsheetError(_("The file has more than %(limit)s lines.") % {"limit": MOST_LINES})
    found = Found()
    settings = _Settings(angle_unit)
    shots = []
    for number, line in enumerate(lines, 1):
        fields = [field.strip() for field in line.strip("\x1a").split(",")]
        kind = fields[0].upper()
        place = _("Line %(number)s") % {"number": number}
        try:
            if kind == "CO":
                _read_comment(fields, settings, angle_unit)
            elif kind == "ST":
                settings.station = f"{''.join(fields[1:2])} ({place})"
            elif kind in _DISTANCE_FIELD:
                shots.append(_read_shot(fields, _DISTANCE_FIELD[kind], settings, place))
            elif any(fields):
                found.skipped.append(
                    _("%(place)s: not a shot of the wall (%(text)s)") % {"place": place, "text": line[:40]}
                )
        except UnknownUnit:
            raise SpreadsheetError(_("The file does not say what its angles are in. Choose their unit.")) from None
        except SpreadsheetError:
            raise
        except ValueError as error:
            found.errors.append(f"{place}: {error}")
    if not found.errors:
        found.tables[POINTS.key] = assign_sections(shots, found)
    return found


def _read_comment(fields: list[str], settings: _Settings, chosen_unit: str) -> None:
    name, _colon, value = (" ".join(part.lower().split()) for part in " ".join(fields[1:]).partition(":"))
    if name in _SETTINGS and value not in _SETTINGS[name]:
        raise SpreadsheetError(_("The instrument's setting “%(text)s” is not supported.") % {"text": fields[1][:60]})
    if name == "angle units":
        settings.angle_unit = _ANGLE_UNITS[value]
        refuse_other_unit(settings.angle_unit, chosen_unit)
    elif name == "dist units":
        settings.mm_in_unit = _MM_IN[value]
    elif name == "zero va":
        settings.from_horizon = value == "horizon"


def refuse_other_unit(named: str, chosen: str) -> None:
    if named and chosen and named != chosen:
        message = _("The file's angles are in “%(named)s”, but “%(chosen)s” was chosen.")
        raise SpreadsheetError(message % {"named": UNITS[named], "chosen": UNITS[chosen]})


def _read_shot(fields: list[str], at: int, settings: _Settings, place: str) -> Shot:
    if settings.mm_in_unit is None:
        raise SpreadsheetError(_("The file has no line “CO,Dist Units:” before its shots. Download it whole."))
    distance, horizontal, vertical, time, code, *rest = [*fields[at:], *[""] * 5]
    if re.fullmatch(r"[0-9]+", time) and any(rest):
        raise ValueError(_("too many fields; decimals need a point, not a comma"))
    if not re.fullmatch(r"[0-9]{1,4}(\.[0-9]{1,9})?", distance):
        raise ValueError(_("“%(text)s” is not a slope distance") % {"text": distance[:30]})
    distance_mm = json_number(round(Decimal(distance) * settings.mm_in_unit, 2))
    zenith = parse_angle(vertical, settings.angle_unit)
    if settings.from_horizon:
        zenith = round((90 - zenith) % 360, 7)
    return Shot(
        place=place,
        station=settings.station,
        names=(code, fields[1]),
        point={
            "distance_mm": distance_mm,
            "horizontal": parse_angle(horizontal, settings.angle_unit),
            "zenith": zenith,
        },
        height_mm=distance_mm * math.cos(math.radians(zenith)),
    )
