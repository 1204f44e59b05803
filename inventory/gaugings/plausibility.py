"""Readings that can be computed but look mistyped. They are questioned, never refused."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from common.numbers import show
from common.templatetags.ui import shown
from inventory.gaugings import results, shifts
from inventory.gaugings.models import Gauging, GaugingResult

# A resting level moves with temperature: 0.5 % is about 6 °C.
LEVEL_JUMP_MM, LEVEL_JUMP_SHARE = 30, 0.005
WATER_JUMP_MM = 100
TEMPERATURE_JUMP_C = 15
DENSITY_JUMP_KG_M3 = 15
LATE_ENTRY = timedelta(hours=24)

Figures = Mapping[str, Any]


@dataclass(frozen=True)
class Question:
    code: str
    text: str


def _is_a_tenth(value: float | None, of: float | None) -> bool:
    return bool(value and of and 0.09 <= value / of <= 0.11)


def _change(now: Figures, before: Figures, key: str) -> float:
    return 0 if now.get(key) is None or before.get(key) is None else abs(now[key] - before[key])


def _both(now: Figures, before: Figures, key: str, places: int = 0) -> dict[str, str]:
    return {"now": show(now[key], places), "before": show(before[key], places)}


def _on_its_own(gauging: Gauging, result: GaugingResult) -> Iterator[Question]:
    level = gauging.readings["level"]
    table = result.table
    if level["by"] in ("dip", "ullage"):
        typed = [mm for each in level["readings_mm"] for mm in (each if isinstance(each, list) else [each])]
        if fraction := next((mm for mm in typed if mm % 1), None):
            text = _("A tape is read in whole millimetres. Is %(typed)s in centimetres or metres?")
            yield Question("fraction", text % {"typed": show(fraction)})
    if level["by"] == "radar" and "gauge_reference_mm" not in gauging.settings["tank"]:
        text = _("No radar with a recorded reference distance G is named, so G counts as 0. Is that right?")
        yield Question("no_reference_distance", text)
    if table and _is_a_tenth(result.figures.get("base_height_mm"), table.base_height_mm):
        yield Question("base_height_in_cm", _("The base height is a tenth of the tank's own. Is it in centimetres?"))
    if table and table.limit_level_mm and (result.level_mm or 0) > table.limit_level_mm:
        text = _("The level is above the tank's limit of %(limit)s mm. Is it right?")
        yield Question("above_limit", text % {"limit": show(table.limit_level_mm)})


def _level_jump(gauging: Gauging, now: Figures, before: Figures) -> Iterator[Question]:
    moved = _change(now, before, "level_mm") > max(LEVEL_JUMP_MM, LEVEL_JUMP_SHARE * (before.get("level_mm") or 0))
    if _is_a_tenth(now.get("level_mm"), before.get("level_mm")):
        text = _("The level, %(now)s mm, is a tenth of the last one, %(before)s mm. Is it in centimetres?")
        yield Question("level_in_cm", text % _both(now, before, "level_mm"))
    elif moved and not shifts.is_being_pumped(gauging.tank, gauging.taken_at):
        text = _("The level went from %(before)s to %(now)s mm with no operation open. Are the tank and level right?")
        yield Question("level_jump", text % _both(now, before, "level_mm"))


def _since_last(gauging: Gauging, now: Figures, before: Figures) -> Iterator[Question]:
    # The temperature is typed after the water: until then, the water is not left out but still to come.
    if before.get("water_mm") and "water_mm" not in gauging.readings and "temperature_c" in gauging.readings:
        text = _("The last gauging found %(before)s mm of water. Left empty, that water counts as oil. Measure it.")
        yield Question("water_left_out", text % {"before": show(before["water_mm"], 0)})
    elif "water_mm" in gauging.readings and _change(now, before, "water_mm") > WATER_JUMP_MM:
        text = _("The water went from %(before)s to %(now)s mm. Is it right?")
        yield Question("water_jump", text % _both(now, before, "water_mm"))
    if _change(now, before, "temperature_c") > TEMPERATURE_JUMP_C:
        text = _("The temperature went from %(before)s to %(now)s °C. Is it right?")
        yield Question("temperature_jump", text % _both(now, before, "temperature_c", 1))
    if "density" in gauging.readings and _change(now, before, "density15_kg_m3") > DENSITY_JUMP_KG_M3:
        text = _("The density at 15 °C went from %(before)s to %(now)s kg/m³. Is it right?")
        yield Question("density_jump", text % _both(now, before, "density15_kg_m3", 1))


def questions(
    gauging: Gauging, result: GaugingResult, previous: Gauging | None, *, correcting: bool = False
) -> list[Question]:
    """What to ask before signing. A correction is not checked against its time or the gauging before it."""
    found = list(_on_its_own(gauging, result))
    if correcting:
        return found
    if previous:
        before = results.current(previous).figures
        found += [*_level_jump(gauging, result.figures, before), *_since_last(gauging, result.figures, before)]
    if gauging.taken_at < timezone.now() - LATE_ENTRY:
        text = _("%(time)s is more than a day ago. Is the date right?")
        found.append(Question("late_entry", text % {"time": shown(gauging.taken_at)}))
    return found
