"""Between the form's flat fields and a gauging's stored readings."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.translation import gettext as _

from calibration.instruments.models import Instrument
from inventory.gaugings.forms.fields import BY_DEPTH, IN_A_SAMPLE, INSTRUMENT_KINDS, NUMBERS, SPOTS
from inventory.gaugings.models import Gauging

Json = dict[str, Any]
METHOD_FIELDS = ("level_by", "material", "temperature_by", "density_by")


def _series(values: Mapping[str, Any], name: str) -> list[object]:
    return [value for n in NUMBERS if (value := values.get(f"{name}_{n}")) is not None]


def _spots(values: Mapping[str, Any], name: str, lacking: dict[str, str]) -> Json | None:
    """One depth alone is more likely unfinished than meant as the mean."""
    spots = {spot: value for spot in SPOTS if (value := values.get(f"{name}_{spot}")) is not None}
    if len(spots) > 1:
        return spots
    empty = next(spot for spot in SPOTS if spot not in spots)
    lacking[f"{name}_{empty}"] = _("Enter the readings at the depths, or choose one value.")
    return None


def _level(values: Mapping[str, Any], lacking: dict[str, str]) -> Json:
    level = {"by": values["level_by"], "readings_mm": _series(values, "level")}
    if level["by"] == "ullage":
        for n in NUMBERS:
            pair = {name: values.get(name) for name in (f"upper_{n}", f"lower_{n}")}
            absent = [name for name, value in pair.items() if value is None]
            if not absent:
                level["readings_mm"].append(list(pair.values()))
            elif len(absent) == 1:
                lacking[absent[0]] = _("An ullage needs both the upper and the lower reading.")
    if not level["readings_mm"] and not lacking:
        lacking["upper_1" if level["by"] == "ullage" else "level_1"] = _("Enter the level.")
    material = values["tape"].material if values.get("tape") else values.get("material")
    return level | ({"material": material} if material == Instrument.Material.ALUMINIUM else {})


def _density(values: Mapping[str, Any], lacking: dict[str, str]) -> Json | None:
    by = values["density_by"].removesuffix("_spots")
    is_by_depth = values["density_by"] in BY_DEPTH
    if by == "laboratory":
        return None
    kg_m3 = _spots(values, "density", lacking) if is_by_depth else values.get("density")
    correction = {"correction_kg_m3": typed} if (typed := values.get("density_correction")) else {}
    if kg_m3 is None:
        if not is_by_depth:
            lacking["density"] = _("Enter the density, or choose to take it from the laboratory.")
    elif by not in IN_A_SAMPLE:
        return {"by": "in_tank", "kg_m3": kg_m3, **correction}
    elif values.get("density_at") is None:
        lacking["density_at"] = _("Enter the temperature at which the density was read.")
    else:
        return {"by": by, "kg_m3": kg_m3, "at_c": values["density_at"], **correction}
    return None


def readings_from(values: Mapping[str, Any]) -> tuple[Json, dict[str, str]]:
    """The readings that are complete, and what is still to be entered, by field."""
    lacking: dict[str, str] = {}
    level = _level(values, lacking)
    by_spots = values["temperature_by"] == "spots"
    temperature = _spots(values, "temperature", lacking) if by_spots else values.get("temperature")
    if temperature is None and not by_spots:
        lacking["temperature"] = _("Enter the temperature.")
    readings = {
        "base_height_mm": _series(values, "base_height") or None,
        "level": level,
        "water_mm": _series(values, "water") or None,
        "temperature_c": temperature,
        "density": _density(values, lacking),
        "roof_gap_mm": values.get("roof_gap"),
        "air_temperature_c": values.get("air_temperature"),
    }
    return {key: value for key, value in readings.items() if value is not None}, lacking


def listed(value: object) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]


def initial_from(readings: Mapping[str, Any]) -> Json:
    """The form's values for stored readings."""
    level = readings["level"]
    temperature = readings.get("temperature_c")
    density = readings.get("density") or {}
    values = {"level_by": level["by"], "material": level.get("material") or "steel"}
    for n, reading in enumerate(listed(level.get("readings_mm")), 1):
        if level["by"] == "ullage":
            values[f"upper_{n}"], values[f"lower_{n}"] = reading
        else:
            values[f"level_{n}"] = reading
    for series in ("base_height", "water"):
        values |= {f"{series}_{n}": value for n, value in enumerate(listed(readings.get(f"{series}_mm")), 1)}
    for name, value in (("temperature", temperature), ("density", density.get("kg_m3"))):
        values |= {f"{name}_{spot}": at for spot, at in value.items()} if isinstance(value, dict) else {name: value}
    values["temperature_by"] = "spots" if isinstance(temperature, dict) else "one"
    values["density_by"] = density.get("by", "laboratory")
    if isinstance(density.get("kg_m3"), dict):
        values["density_by"] += "_spots"
    return values | {
        "density_at": density.get("at_c"),
        "density_correction": density.get("correction_kg_m3"),
        "roof_gap": readings.get("roof_gap_mm"),
        "air_temperature": readings.get("air_temperature_c"),
    }


def instrument_slots(instruments: Iterable[Instrument]) -> dict[str, Instrument]:
    return {name: each for each in instruments for name, kinds in INSTRUMENT_KINDS.items() if each.kind in kinds}


def methods_of(gauging: Gauging) -> Json:
    values = initial_from(gauging.readings)
    return {name: values[name] for name in METHOD_FIELDS}


def field_at_fault(path: str, values: Mapping[str, Any], *, wants_more: bool = False) -> str | None:
    """The field for a refusal's path, such as `gaugings[0].water_mm`. When more readings are wanted, the next one."""
    key = path.partition(".")[2] if path.startswith("gaugings") else path
    level = "upper" if values["level_by"] == "ullage" else "level"
    for start, series in (("level", level), ("water_mm", "water"), ("base_height_mm", "base_height")):
        if key.startswith(start):
            empty = [n for n in NUMBERS if values.get(f"{series}_{n}") is None]
            return f"{series}_{empty[0] if wants_more and empty else 1}"
    if key.startswith("temperature_c"):
        return "temperature_upper" if values["temperature_by"] == "spots" else "temperature"
    if key.startswith("density"):
        by_method = {**dict.fromkeys(BY_DEPTH, "density_upper"), "laboratory": "density_by"}
        return by_method.get(values["density_by"], "density")
    return "roof_gap" if key == "roof_gap_mm" else None
