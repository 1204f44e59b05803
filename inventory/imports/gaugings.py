"""Rows as gaugings: which the ledger has already, and what the others come to."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from django.utils import formats, timezone
from django.utils.translation import gettext as _

from calibration.tables import selectors as tables
from calibration.tables.models import CalibrationTable
from common.numbers import json_number, show
from common.spreadsheets.refusals import RowRefused
from common.templatetags.ui import message
from farm.models import Site, Tank
from inventory.gaugings import cases, results
from inventory.gaugings.models import Gauging, GaugingResult, Status
from inventory.gaugings.types import Density, Readings, Settings
from inventory.imports.parsing import Journal, Row

BATCH = 1000
MINUTE = timedelta(minutes=1)
# How far a figure in a file may be from ours and still be the same one, rounded as journals print it.
SAME_WITHIN = {"level_mm": 0.5, "water_mm": 0.5, "roof_gap_change_mm": 0.5, "temperature_c": 0.05}
DENSITIES = ("density_kg_m3", "density20_kg_m3", "density15_kg_m3")
_COLUMN_OF_READING = {
    "level": "level_mm",
    "water_mm": "water_mm",
    "temperature_c": "temperature_c",
    "density": "density_kg_m3",
    "base_height_mm": "base_height_mm",
    "roof_gap_mm": "roof_gap_change_mm",
}


def minute_of(moment: datetime) -> datetime:
    """Journals, ours too, print no seconds."""
    return moment.replace(second=0, microsecond=0)


def _density(row: Row) -> Density | None:
    if row["density_kg_m3"] is not None:
        if row["density_at_c"] is None:
            return {"by": "in_tank", "kg_m3": json_number(row["density_kg_m3"])}
        return {"by": "meter", "kg_m3": json_number(row["density_kg_m3"]), "at_c": json_number(row["density_at_c"])}
    for degrees in (20, 15):
        if (density := row[f"density{degrees}_kg_m3"]) is not None:
            return {"by": "meter", "kg_m3": json_number(density), "at_c": degrees}
    if row["standard_density_kg_m3"] is not None:
        raise RowRefused(_("add the standard temperature, 15 or 20 °C, to this heading"), "standard_density_kg_m3")
    return None


def _readings(row: Row, table: CalibrationTable) -> Readings:
    """A journal keeps only the mean of a pair of readings, so the mean stands for both."""
    readings: Readings = {
        "level": {"by": "dip", "readings_mm": [json_number(row["level_mm"])] * 2},
        "temperature_c": json_number(row["temperature_c"]),
    }
    if row["water_mm"] is not None:
        readings["water_mm"] = [json_number(row["water_mm"])] * 2
    if row["base_height_mm"]:
        readings["base_height_mm"] = [json_number(row["base_height_mm"])] * 2
    if density := _density(row):
        readings["density"] = density
    if row.tank.has_floating_roof and row["roof_gap_mm"] is not None:
        readings["roof_gap_mm"] = json_number(row["roof_gap_mm"])
    elif row.tank.has_floating_roof and row["roof_gap_change_mm"] is not None:
        readings["roof_gap_mm"] = json_number(row["roof_gap_change_mm"] + (table.calibration_gap_mm or 0))
    return readings


def _first_difference(row: Row, figures: Mapping[str, Any]) -> str | None:
    """The key of a reading in which the row and a stored gauging disagree."""
    given = [key for key in DENSITIES if row[key] is not None and row["density_at_c"] is None][:1]
    for key, within in (SAME_WITHIN | dict.fromkeys(given, 0.1)).items():
        theirs = row[key]
        ours = figures.get(key) or (0 if key == "water_mm" else figures.get(key))
        if theirs is not None and ours is not None and abs(float(theirs) - ours) > within + 1e-9:
            return key
    return None


def _match(row: Row, stored: list[Gauging], figures: dict[int, GaugingResult]) -> Gauging:
    """One that was corrected or cancelled since counts too: a second upload must not bring it back."""
    newest_first = sorted(stored, key=lambda each: (each.is_live, each.pk), reverse=True)
    for gauging in newest_first:
        if not _first_difference(row, figures[gauging.pk].figures) and figures[gauging.pk].figures:
            return gauging
    ours: Mapping[str, Any] = figures[newest_first[0].pk].figures
    key = _first_difference(row, ours) or "level_mm"
    text = _("the ledger has another gauging of this tank at this time: %(ours)s there, %(theirs)s here")
    raise RowRefused(text % {"ours": show(ours.get(key)), "theirs": show(row[key])}, key)


def without_repeats(rows: Sequence[Row], journal: Journal) -> Iterator[Row]:
    first: Row | None = None
    for row in rows:
        if not first or minute_of(first.taken_at) != minute_of(row.taken_at):
            yield (first := row)
            continue
        facts = {"row": first.record.row}
        if row.record.values == first.record.values:
            journal.skip(row.record, _("repeats row %(row)s") % facts)
        else:
            journal.refuse(row.record, _("row %(row)s is for the same tank and time, and differs") % facts)


class Drafter:
    """Gives each of one tank's rows an unsaved gauging, or finds it in the ledger."""

    def __init__(self, site: Site, tank: Tank, journal: Journal) -> None:
        self.site = site
        self.tank = tank
        self.journal = journal
        self.now = timezone.now()
        self.versions = list(tables.approved().filter(tank=tank))
        self.settings: dict[int, Settings] = {}
        # Rows that the ledger has, with their gaugings.
        self.known: list[tuple[Row, Gauging]] = []

    def _draft(self, row: Row) -> Gauging:
        site = self.site
        if row.taken_at > self.now:
            raise RowRefused(_("the time is in the future"), "date")
        if site.closed_until and row.taken_at <= site.closed_until:
            until = formats.localize(site.closed_until.astimezone(site.zone))
            raise RowRefused(_("the books are closed until %(time)s") % {"time": until}, "date")
        if not (table := tables.pick(self.versions, site.local_date(row.taken_at))):
            text = _("%(tank)s has no calibration table in force on this day; approve one first")
            raise RowRefused(text % {"tank": self.tank}, "date")
        if row.product.pk not in self.settings:
            # Our base-height checks say nothing of how the tank was gauged before we kept its journal.
            usual = cases.settings_at(self.tank, row.product, row.taken_at)
            self.settings[row.product.pk] = {"case": usual["case"], "tank": usual["tank"]}
        facts = {"site": site, "tank": self.tank, "product": row.product, "taken_at": row.taken_at}
        return Gauging(**facts, readings=_readings(row, table), settings=self.settings[row.product.pk])

    def _accept(self, row: Row, gauging: Gauging, result: GaugingResult) -> None:
        if result.refusal:
            reading = (result.refusal.get("field") or "").partition(".")[2].replace("[", ".").partition(".")[0]
            self.journal.refuse(row.record, message(result.refusal), _COLUMN_OF_READING.get(reading, ""))
        elif "roof_gap" in result.waiting_for:
            self.journal.refuse(row.record, _("the roof floats at this level, so Δh is needed"), "roof_gap_change_mm")
        elif result.status != Status.READY:
            self.journal.refuse(row.record, _("there is no density, here or from the laboratory"), "density_kg_m3")
        else:
            row.gauging = gauging
            row.result = result
            row.our_t = result.gross_t

    def take(self, rows: Sequence[Row]) -> None:
        span = {"taken_at__gte": minute_of(rows[0].taken_at), "taken_at__lt": minute_of(rows[-1].taken_at) + MINUTE}
        minutes = {minute_of(row.taken_at) for row in rows}
        stored = defaultdict(list)
        near = Gauging.objects.filter(tank=self.tank, cancels=False, **span)
        ids = [pk for pk, taken_at in near.values_list("pk", "taken_at") if minute_of(taken_at) in minutes]
        found = list(Gauging.objects.filter(pk__in=ids).select_related("result", "superseded_by"))
        for gauging in found:
            stored[minute_of(gauging.taken_at)].append(gauging)
        figures = results.current_of(self.site, found)
        drafts = []
        for row in rows:
            try:
                if twins := stored.get(minute_of(row.taken_at)):
                    twin = _match(row, twins, figures)
                    row.our_t = figures[twin.pk].gross_t
                    self.known.append((row, twin))
                else:
                    drafts.append((row, self._draft(row)))
            except RowRefused as refused:
                self.journal.refuse(row.record, refused.cause, refused.key)
        for (row, gauging), result in zip(drafts, results.evaluate([each for _row, each in drafts]), strict=True):
            self._accept(row, gauging, result)
