"""The gauging form in the order of the job. static/gaugings/form.js shows and hides by the same rules."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.forms import BoundField, Form
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.numbers import show
from common.templatetags.ui import shown
from common.types import Text
from inventory.gaugings.forms.fields import BY_DEPTH, FIXED_GAUGES, NEEDED_WHEN, NUMBERS, SPOTS, is_needed
from inventory.gaugings.forms.readings import METHOD_FIELDS
from labs.models import Sample
from metrology.methods import Method

ULLAGE_ONLY = _("The base height is in doubt, so this tank may not be dipped until the metrologist clears it.")
# By whether the tank is horizontal.
SPOT_RULES = {
    False: _("Give all three depths, or the upper and the lower."),
    True: _("Give all three depths, or the middle and one other."),
}
LEVEL_HINTS = {
    "ullage": _("Upper: at the mark of the hatch. Lower: the wetted part of the tape."),
    "electronic_tape": _("Enter the ullage that the tape shows."),
    "gauge": _("Enter the level that the gauge shows."),
    "radar": _("Enter the distance from the radar's flange to the surface."),
}


def _numbered(*names: str) -> list[str]:
    return [f"{name}_{n}" for n in NUMBERS for name in names]


def _by_depth(name: str) -> list[str]:
    return [name, *(f"{name}_{spot}" for spot in SPOTS)]


STEPS = {
    "base_height": (_("Base height, mm"), _numbered("base_height")),
    "level": (_("Level, mm"), _numbered("level", "upper", "lower")),
    "water": (_("Free water, mm"), _numbered("water")),
    "temperature": (_("Temperature, °C"), _by_depth("temperature")),
    "density": (_("Density, kg/m³"), [*_by_depth("density"), "density_at", "density_correction", "sample"]),
    "roof_gap": (_("Roof gap, mm"), ["roof_gap"]),
    "air_temperature": (_("Air temperature, °C"), ["air_temperature"]),
}
STEP_OF = {name: title for title, names in STEPS.values() for name in names}


@dataclass(frozen=True)
class TankFacts:
    """What the layout needs to know of the tank."""

    method: Method
    is_horizontal: bool
    base_height_mm: float | None
    ullage_only: bool


@dataclass(frozen=True)
class Cell:
    """A field or a hint, with the choice that it depends on: `level_by dip ullage`."""

    content: BoundField | Text
    when: str = ""
    hidden: bool = False
    number: int = 0


@dataclass(frozen=True)
class Step:
    name: str
    title: Text
    method: BoundField | None
    cells: list[Cell]
    hints: list[Cell]
    errors: list[tuple[str, str]]
    # Readings on show before any disagree, and how far an electronic tape's may differ.
    usual: int
    electronic_tolerance_mm: int


def sample_label(sample: Sample) -> str:
    density = sample.current.density if sample.current else None
    state = f"{show(density['kg_m3'], 1)} {gettext('kg/m³')}" if density else gettext("no density yet")
    return f"№ {sample.number}, {shown(sample.taken_at)}: {state}"


def _methods(form: Form) -> dict[str, Any]:
    return {name: form[name].value() for name in METHOD_FIELDS}


def cells(form: Form, names: Iterable[str], readings_shown: int = 4) -> list[Cell]:
    methods = _methods(form)
    found = []
    for name in names:
        if name in form.fields:
            control, values = NEEDED_WHEN.get(name, ("", ()))
            number = int(name[-1]) if name[-1].isdigit() else 0
            hidden = not is_needed(name, methods) or number > readings_shown
            hidden = hidden or (name == "material" and "tape" in form.fields and bool(form["tape"].value()))
            found.append(Cell(form[name], " ".join([control, *values]).strip(), hidden, number))
    return found


def _readings_shown(form: Form, names: list[str], usual: int) -> int:
    methods = _methods(form)
    live = [name for name in names if name[-1].isdigit() and is_needed(name, methods)]
    used = [int(name[-1]) for name in live if form[name].value() not in (None, "") or form[name].errors]
    count = max([1 if methods["level_by"] in FIXED_GAUGES else usual, *used])
    return 4 if count > 2 else count


def _hints(form: Form, step: str, tank: TankFacts) -> list[Cell]:
    methods = _methods(form)

    def when(text: Text, control: str, *values: str) -> Cell:
        return Cell(text, " ".join([control, *values]), methods[control] not in values)

    if step == "base_height" and tank.base_height_mm:
        text = gettext("The tank's own is %(height)s mm. An act needs it checked before each dip.")
        return [Cell(text % {"height": show(tank.base_height_mm)})]
    if step == "water":
        return [Cell(gettext("0 if there is none. Left empty, it is recorded as not measured."))]
    if step == "level":
        return [Cell(ULLAGE_ONLY)] * tank.ullage_only + [when(text, "level_by", by) for by, text in LEVEL_HINTS.items()]
    by_depth = {"temperature": ("spots",), "density": BY_DEPTH}
    return [when(SPOT_RULES[tank.is_horizontal], f"{step}_by", *by_depth[step])] if step in by_depth else []


def steps(form: Form, tank: TankFacts) -> list[Step]:
    found = []
    for name, (title, names) in STEPS.items():
        usual = tank.method.base_height_readings if name == "base_height" else 2
        if own := cells(form, names, _readings_shown(form, names, usual)):
            method = form[f"{name}_by"] if f"{name}_by" in form.fields else None
            fields = [form[each] for each in names if each in form.fields] + ([] if method is None else [method])
            errors = [(field.auto_id, " ".join(map(str, field.errors))) for field in fields if field.errors]
            tolerance_mm = tank.method.electronic_tape_tolerance_mm if name == "level" else 1
            found.append(Step(name, title, method, own, _hints(form, name, tank), errors, usual, tolerance_mm))
    return found
