"""The protocol of РМГ 108 Appendix Б, read from JSON."""

from dataclasses import dataclass, field

import numpy as np

from metrology.messages import N_
from metrology.reading import Fields, invalid
from metrology.rounding import Floats
from metrology.verification.conditions.general import checklist
from metrology.verification.general import (
    COLDEST_C,
    HOTTEST_C,
    KINDS,
    SHARED_KEYS,
    General,
    failed_checks,
    read_general,
)
from metrology.verification.repeats import LONGEST_MM, MOST_READINGS
from metrology.verification.standards import RMG108

METHOD = RMG108.name
MOST_DOSES = 50_000
MOST_FLOW_TESTS = 20
MODES = ("static", "dynamic", "combined")
CONCRETE_EXPANSION = 9.75e-6
TAPE_EXPANSION = 12.5e-6
OIL_COMPRESSIBILITY_PER_MPA = 0.9e-3

CHECKLIST = checklist(RMG108)
DOSE_KEYS = ("level_mm", "pulses", "tank_c", "meter_c", "pressure_mpa", "time_s")
KEYS = (
    "method",
    "kind",
    "mode",
    "base_height_mm",
    "neck_height_mm",
    "dead_height_mm",
    "initial_level_mm",
    "roof_top_mm",
    "initial_volume_m3",
    "pulses_per_m3",
    "density_kg_m3",
    "compressibility_per_mpa",
    "wall_expansion",
    "tape_expansion",
    "nominal_flow_m3_h",
    "flow_range_m3_h",
    "flow_tests",
    "viscosity_mm2_s",
    "viscosity_range_mm2_s",
    "air_temperature_c",
    "checks",
    "doses",
    "previous_dead_height_mm",
    "afloat_from_mm",
    *SHARED_KEYS,
)


@dataclass(frozen=True)
class Doses:
    """Table Б.7 by columns; row 0 is the initial dose. What was not recorded is NaN."""

    level_mm: Floats
    pulses: Floats
    tank_c: Floats
    meter_c: Floats
    pressure_mpa: Floats
    time_s: Floats


@dataclass(frozen=True)
class FlowTest:
    pulses: float
    seconds: float


@dataclass(frozen=True)
class VolumetricProtocol:
    primary: bool
    mode: str | None
    base_height_mm: list[float]
    neck_height_mm: list[float] | None
    dead_height_mm: list[float] | None
    initial_level_mm: list[float]
    roof_top_mm: float | None
    initial_volume_m3: float | None
    pulses_per_m3: float
    density_kg_m3: float
    compressibility_per_mpa: float
    wall_expansion: float
    tape_expansion: float
    nominal_flow_m3_h: float | None
    flow_range_m3_h: list[float] | None
    flow_tests: tuple[FlowTest, ...]
    viscosity_mm2_s: float | None
    viscosity_range_mm2_s: list[float] | None
    air_temperature_c: float | None
    failed_checks: tuple[str, ...]
    doses: Doses
    general: General = field(default_factory=General)
    previous_dead_height_mm: float | None = None
    afloat_from_mm: float | None = None


def read_volumetric(case: object) -> VolumetricProtocol:
    fields = Fields(case, "", KEYS)
    primary = fields.choice("kind", KINDS, default="primary") == "primary"
    if primary and "initial_volume_m3" in fields:
        raise invalid("initial_volume_m3", N_("%(field)s is for a periodic verification; a primary one measures it."))

    def readings(key: str, lowest: float = 0) -> list[float]:
        return fields.numbers(key, lowest, LONGEST_MM, 1, MOST_READINGS)

    def optional_readings(key: str, required: bool) -> list[float] | None:
        return readings(key) if required or key in fields else None

    flow_tests = fields.objects("flow_tests", ("pulses", "seconds"), longest=MOST_FLOW_TESTS, default=[])
    air_c = fields.number("air_temperature_c", COLDEST_C, HOTTEST_C, default=None)
    return VolumetricProtocol(
        primary=primary,
        mode=fields.choice("mode", MODES, default=None),
        base_height_mm=readings("base_height_mm", lowest=1),
        neck_height_mm=optional_readings("neck_height_mm", required="roof_top_mm" not in fields),
        dead_height_mm=optional_readings("dead_height_mm", required=primary),
        initial_level_mm=readings("initial_level_mm"),
        roof_top_mm=fields.number("roof_top_mm", 1, LONGEST_MM, default=None),
        initial_volume_m3=fields.number("initial_volume_m3", 0, 1e6, default=None),
        pulses_per_m3=fields.number("pulses_per_m3", 0.01, 1e8),
        density_kg_m3=fields.number("density_kg_m3"),
        compressibility_per_mpa=fields.number("compressibility_per_mpa", 0, 0.01, OIL_COMPRESSIBILITY_PER_MPA),
        wall_expansion=fields.number("wall_expansion", 0, 1e-4, CONCRETE_EXPANSION),
        tape_expansion=fields.number("tape_expansion", 0, 1e-4, TAPE_EXPANSION),
        nominal_flow_m3_h=fields.number("nominal_flow_m3_h", 0.1, 1e5, default=None),
        flow_range_m3_h=_range(fields, "flow_range_m3_h"),
        flow_tests=tuple(FlowTest(test.number("pulses", 1), test.number("seconds", 0.001, 1e6)) for test in flow_tests),
        viscosity_mm2_s=fields.number("viscosity_mm2_s", 0, 1e5, default=None),
        viscosity_range_mm2_s=_range(fields, "viscosity_range_mm2_s"),
        air_temperature_c=air_c,
        failed_checks=failed_checks(fields, CHECKLIST),
        doses=_doses(fields),
        general=read_general(fields, RMG108, CHECKLIST, primary=primary, air_temperature_c=air_c),
        previous_dead_height_mm=fields.number("previous_dead_height_mm", 0, LONGEST_MM, default=None),
        afloat_from_mm=fields.number("afloat_from_mm", 0, LONGEST_MM, default=None),
    )


def _range(fields: Fields, key: str) -> list[float] | None:
    ends = fields.numbers(key, 0, 1e5, 2, 2, default=None)
    return None if ends is None else sorted(ends)


def _doses(fields: Fields) -> Doses:
    rows = [_dose(dose, index == 0) for index, dose in enumerate(fields.objects("doses", DOSE_KEYS, 2, MOST_DOSES))]
    doses = Doses(*np.array(rows).T)
    if doses.level_mm[0] != 0:
        raise invalid("doses[0].level_mm", N_("%(field)s must be 0: levels count from the initial dose."))
    for key in ("level_mm", "pulses", "time_s"):
        column = getattr(doses, key)
        recorded = np.flatnonzero(~np.isnan(column))
        for place in np.flatnonzero(np.diff(column[recorded]) <= 0)[:1]:
            before = recorded[place]
            index = recorded[place + 1]
            template = N_("%(field)s is %(value)s after %(previous)s; it must grow from dose to dose.")
            raise invalid(f"doses[{index}].{key}", template, value=column[index], previous=column[before])
    return doses


def _dose(dose: Fields, initial: bool) -> tuple[float, ...]:
    """The initial dose needs the tank's temperature, as later ones are interpolated from it; the others the meter's."""
    if initial:
        dose.raw("tank_c")
    else:
        dose.raw("meter_c")
        dose.raw("pressure_mpa")
    if isinstance(dose.values.get("tank_c"), list):  # (Г.7): the mean over the sampling levels
        spots = dose.numbers("tank_c", COLDEST_C, HOTTEST_C, 1, 3)
        tank_c = sum(spots) / len(spots)
    else:
        tank_c = dose.number("tank_c", COLDEST_C, HOTTEST_C, np.nan)
    return (
        dose.number("level_mm", 0, LONGEST_MM),
        dose.number("pulses", 0),
        tank_c,
        dose.number("meter_c", COLDEST_C, HOTTEST_C, np.nan),
        dose.number("pressure_mpa", 0, 10, 0.0),
        dose.number("time_s", 0, 1e8, np.nan),
    )
