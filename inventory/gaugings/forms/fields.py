"""The gauging form's fields, and which of them each method needs."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.instruments.models import Instrument
from common.forms import NumberField, NumberInput
from common.types import Text
from metrology.gaugings import COLDEST_AIR_C, COLDEST_C, HOTTEST_AIR_C, HOTTEST_C, LARGEST_CORRECTION_KG_M3

LEVEL_METHODS = {
    "dip": pgettext_lazy("level by", "Dip"),
    "ullage": pgettext_lazy("level by", "Ullage"),
    "electronic_tape": pgettext_lazy("level by", "Electronic tape"),
    "gauge": pgettext_lazy("level by", "Level gauge"),
    "radar": pgettext_lazy("level by", "Radar gauge"),
}
TEMPERATURE_METHODS = {"one": _("One value"), "spots": _("At several depths")}
DENSITY_METHODS = {
    "meter": pgettext_lazy("density by", "Density meter"),
    "hydrometer_20": pgettext_lazy("density by", "Hydrometer, 20 °C"),
    "hydrometer_15": pgettext_lazy("density by", "Hydrometer, 15 °C"),
    "in_tank": pgettext_lazy("density by", "In the tank"),
    "laboratory": pgettext_lazy("density by", "From the laboratory"),
    "meter_spots": pgettext_lazy("density by", "Density meter, by depth"),
    "hydrometer_20_spots": pgettext_lazy("density by", "Hydrometer, 20 °C, by depth"),
    "hydrometer_15_spots": pgettext_lazy("density by", "Hydrometer, 15 °C, by depth"),
    "in_tank_spots": pgettext_lazy("density by", "In the tank, by depth"),
}
SPOTS = {
    "upper": pgettext_lazy("spot", "Upper"),
    "middle": pgettext_lazy("spot", "Middle"),
    "lower": pgettext_lazy("spot", "Lower"),
}
NUMBERS = (1, 2, 3, 4)
FIXED_GAUGES = ("gauge", "radar")
IN_A_SAMPLE = ("meter", "hydrometer_20", "hydrometer_15")
BY_DEPTH = tuple(by for by in DENSITY_METHODS if by.endswith("_spots"))


def _one_or_by_depth(*methods: str) -> tuple[str, ...]:
    return (*methods, *(f"{by}_spots" for by in methods))


# A field for each place in the job, with the kinds of instrument that fit it.
INSTRUMENT_KINDS = {
    "tape": ("tape", "rod"),
    **{kind: (kind,) for kind in ("electronic_tape", *FIXED_GAUGES, "thermometer", "hydrometer", "density_meter")},
}

# Field: the choice that it depends on, and the values with which it is needed.
NEEDED_WHEN: dict[str, tuple[str, tuple[str, ...]]] = {
    **{f"level_{n}": ("level_by", ("dip", "electronic_tape", *FIXED_GAUGES)) for n in NUMBERS},
    **{f"{end}_{n}": ("level_by", ("ullage",)) for end in ("upper", "lower") for n in NUMBERS},
    **dict.fromkeys(["material", "tape"], ("level_by", ("dip", "ullage"))),
    **{kind: ("level_by", (kind,)) for kind in ("electronic_tape", *FIXED_GAUGES)},
    "temperature": ("temperature_by", ("one",)),
    **{f"temperature_{spot}": ("temperature_by", ("spots",)) for spot in SPOTS},
    "density": ("density_by", (*IN_A_SAMPLE, "in_tank")),
    "density_at": ("density_by", _one_or_by_depth(*IN_A_SAMPLE)),
    **{f"density_{spot}": ("density_by", BY_DEPTH) for spot in SPOTS},
    "density_correction": ("density_by", _one_or_by_depth(*IN_A_SAMPLE, "in_tank")),
    "sample": ("density_by", ("laboratory",)),
    "hydrometer": ("density_by", _one_or_by_depth("hydrometer_20", "hydrometer_15")),
    "density_meter": ("density_by", _one_or_by_depth("meter", "in_tank")),
}


def is_needed(name: str, values: Mapping[str, Any]) -> bool:
    return name not in NEEDED_WHEN or values.get(NEEDED_WHEN[name][0]) in NEEDED_WHEN[name][1]


def _reading(label: Any, least: int | None = 0, most: int | None = 100_000) -> NumberField:
    widget = NumberInput({"data-reading": True, "enterkeyhint": "next"})
    return NumberField(label=label, required=False, min_value=least, max_value=most, widget=widget)


def _temperature(label: Text, least: int = COLDEST_C, most: int = HOTTEST_C) -> NumberField:
    field = _reading(label, least, most)
    # A phone's decimal keypad may have no minus.
    field.widget.attrs["inputmode"] = "text"
    return field


def reading_fields() -> dict[str, forms.Field]:
    fields: dict[str, forms.Field] = {
        "level_by": forms.ChoiceField(label=_("How the level is measured"), choices=list(LEVEL_METHODS.items())),
        "material": forms.ChoiceField(label=_("Tape or rod of"), choices=Instrument.Material.choices, required=False),
        "temperature_by": forms.ChoiceField(
            label=_("How the temperature is measured"), choices=list(TEMPERATURE_METHODS.items())
        ),
        "temperature": _temperature(_("In the tank")),
        "density_by": forms.ChoiceField(label=_("How the density is measured"), choices=list(DENSITY_METHODS.items())),
        "density": _reading(pgettext_lazy("of an instrument", "Reading")),
        "density_at": _temperature(_("Read at, °C")),
        # Most instruments have none, so Enter does not stop here.
        "density_correction": NumberField(
            label=pgettext_lazy("of an instrument", "Correction"),
            required=False,
            min_value=-LARGEST_CORRECTION_KG_M3,
            max_value=LARGEST_CORRECTION_KG_M3,
            widget=NumberInput({"inputmode": "text", "class": "reading", "placeholder": "0"}),
        ),
        "air_temperature": _temperature(pgettext_lazy("of an instrument", "Reading"), COLDEST_AIR_C, HOTTEST_AIR_C),
        "roof_gap": _reading(pgettext_lazy("of an instrument", "Reading"), most=10_000),
    }
    for n in NUMBERS:
        for series in ("base_height", "level", "water"):
            fields[f"{series}_{n}"] = _reading(format_lazy("{} {}", pgettext_lazy("of a tape", "Reading"), n))
        fields[f"upper_{n}"] = _reading(format_lazy("{} {}", pgettext_lazy("of a tape", "Upper"), n))
        fields[f"lower_{n}"] = _reading(format_lazy("{} {}", pgettext_lazy("of a tape", "Lower"), n))
    for spot, label in SPOTS.items():
        fields[f"temperature_{spot}"] = _temperature(label)
        fields[f"density_{spot}"] = _reading(label)
    return fields
