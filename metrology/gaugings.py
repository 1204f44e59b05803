"""Gaugings as columns of arrays, and how they are read from JSON."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from math import nan
from typing import Any

import numpy as np

from metrology import reading
from metrology.case import LARGEST_ERRORS, Setup, read_errors
from metrology.levels import LEVEL_BY, SPOT_WEIGHTS, SPOTS, ULLAGE, read_ullages
from metrology.messages import N_, Json
from metrology.reading import LARGEST, Fields, invalid, missing, number
from metrology.rounding import Floats
from metrology.tank import ALUMINIUM_PER_C, HIGHEST_MM, STEEL_PER_C

DENSITY_BY = ("meter", "hydrometer_15", "hydrometer_20", "in_tank")
METER, HYDROMETER_15, HYDROMETER_20, IN_TANK = range(4)
MATERIALS = {"steel": STEEL_PER_C, "aluminium": ALUMINIUM_PER_C}
COLDEST_C, HOTTEST_C = -60, 150
WIDEST_GAP_MM = 10_000
COLDEST_AIR_C, HOTTEST_AIR_C = -70, 70
LARGEST_CORRECTION_KG_M3 = 10

GAUGING_KEYS = dict.fromkeys(
    (
        "level", "temperature_c", "density", "water_mm", "base_height_mm", "roof_gap_mm", "air_temperature_c",
        "errors", "tank",
    )
).keys()  # fmt: skip
LEVEL_KEYS = dict.fromkeys(("by", "readings_mm", "material", "offset_mm")).keys()
DENSITY_KEYS = dict.fromkeys(("by", "kg_m3", "at_c", "correction_kg_m3")).keys()
_SPOT_KEYS = dict.fromkeys(SPOTS).keys()
_NOT_TAKEN = [(nan,) * (4 - count) for count in range(5)]
_SPOT_SETS = {shape: {tuple(not weight for weight in row) for row in rows} for shape, rows in SPOT_WEIGHTS.items()}
_SPOT_RULES = {
    "vertical": N_("In a vertical tank %(field)s takes all three spots, the lower and the upper, or one value."),
    "horizontal": N_("In a horizontal tank %(field)s takes all three spots, the middle and one other, or one value."),
}


@dataclass(frozen=True, eq=False)
class Gaugings:
    """The last axis of every array runs over the gaugings, and NaN is a value not taken.

    Readings have four rows; an ullage is already upper minus lower. Spots have the rows of `SPOTS`, with a lone value
    in the middle. `errors` has the rows of `LARGEST_ERRORS`. The `_by` arrays index `LEVEL_BY` and `DENSITY_BY`.
    """

    level_by: Floats
    tape_per_c: Floats
    offset_mm: Floats
    readings_mm: Floats
    water_mm: Floats
    base_height_mm: Floats
    temperature_c: Floats
    roof_gap_mm: Floats
    density_by: Floats
    density_kg_m3: Floats
    density_at_c: Floats
    errors: Floats
    density_correction_kg_m3: Floats = field(default_factory=lambda: np.zeros(0))

    def __post_init__(self) -> None:
        """A caller may leave out the density's correction and the last row of `errors`."""
        if not self.density_correction_kg_m3.size:
            object.__setattr__(self, "density_correction_kg_m3", np.zeros(len(self)))
        if len(self.errors) < len(LARGEST_ERRORS):
            object.__setattr__(self, "errors", np.vstack([self.errors, np.zeros(len(self))]))

    def __len__(self) -> int:
        return len(self.level_by)

    def take(self, which: Any) -> "Gaugings":
        """The chosen gaugings, with each row contiguous in memory, which indexing alone does not keep."""
        return Gaugings(*(np.ascontiguousarray(getattr(self, column.name)[..., which]) for column in fields(self)))

    @classmethod
    def from_rows(cls, values: Iterable[float]) -> "Gaugings":
        """From the values of `read_gauging`, one gauging after another."""
        heights = [1, 1, 1, 4, 4, 4, 3, 1, 1, 3, 1, len(LARGEST_ERRORS), 1]
        table = np.fromiter(values, float).reshape(-1, sum(heights)).T.copy()
        return cls(*(part[0] if len(part) == 1 else part for part in np.split(table, np.cumsum(heights)[:-1])))


def read_gauging(value: object, setup: Setup, shape: str) -> tuple[float, ...]:
    """One gauging's values in the order of `Gaugings`. The path in a refusal starts from the gauging."""
    gauging = _object(value, "", GAUGING_KEYS)
    level = _object(gauging.get("level"), "level", LEVEL_KEYS)
    by = _index(level.get("by"), "level.by", LEVEL_BY)
    material = level.get("material")
    offset_mm = level.get("offset_mm")
    readings = level.get("readings_mm")
    if readings is None:
        raise missing("level.readings_mm")
    temperature = gauging.get("temperature_c")
    gap_mm = gauging.get("roof_gap_mm")
    own = gauging.get("errors")
    if (air_c := gauging.get("air_temperature_c")) is not None:
        number(air_c, "air_temperature_c", COLDEST_AIR_C, HOTTEST_AIR_C)
    *density, correction = _density(gauging.get("density"), setup.partial, shape)
    errors = setup.errors_in_tank if density[0] == IN_TANK else setup.errors
    return (
        by,
        STEEL_PER_C if material is None else MATERIALS[reading.choice(material, "level.material", MATERIALS)],
        0 if offset_mm is None else number(offset_mm, "level.offset_mm", -HIGHEST_MM, HIGHEST_MM),
        *_readings(read_ullages(readings, "level.readings_mm") if by == ULLAGE else readings, "level.readings_mm"),
        *_readings(gauging.get("water_mm"), "water_mm"),
        *_readings(gauging.get("base_height_mm"), "base_height_mm"),
        *_spots(temperature, "temperature_c", COLDEST_C, HOTTEST_C, shape, setup.partial),
        nan if gap_mm is None else number(gap_mm, "roof_gap_mm", 0, WIDEST_GAP_MM),
        *density,
        *(errors if own is None else own_errors(own, errors)),
        correction,
    )


def _object(value: object, path: str, keys: Any) -> Json:
    if type(value) is dict and value.keys() <= keys:
        return value
    if value is None and path:
        raise missing(path)
    return Fields(value, path, keys).values


def _index(value: object, path: str, options: tuple[str, ...]) -> int:
    return options.index(value if value in options else reading.choice(value, path, options))


def _readings(value: object, path: str) -> tuple[float, ...]:
    if value is None:
        return _NOT_TAKEN[0]
    if type(value) is list and len(value) <= 4:
        for item in value:
            if not ((type(item) is int or type(item) is float) and 0 <= item <= HIGHEST_MM):
                break
        else:
            return (*value, *_NOT_TAKEN[len(value)])
    return _readings(reading.numbers(value, path, 0, HIGHEST_MM, 0, 4), path)


def _spots(value: object, path: str, low: float, high: float, shape: str, optional: bool = False) -> tuple[float, ...]:
    if value is None:
        if optional:
            return nan, nan, nan
        raise missing(path)
    if not isinstance(value, dict):
        return nan, number(value, path, low, high), nan
    spots = _object(value, path, _SPOT_KEYS)
    lower = spots.get("lower")
    middle = spots.get("middle")
    upper = spots.get("upper")
    if (lower is None, middle is None, upper is None) not in _SPOT_SETS[shape]:
        raise invalid(path, _SPOT_RULES[shape])
    return (
        nan if lower is None else number(lower, path + ".lower", low, high),
        nan if middle is None else number(middle, path + ".middle", low, high),
        nan if upper is None else number(upper, path + ".upper", low, high),
    )


def _density(value: object, optional: bool, shape: str) -> tuple[float, ...]:
    if value is None and optional:
        return METER, nan, nan, nan, nan, 0
    density = _object(value, "density", DENSITY_KEYS)
    by = _index(density.get("by"), "density.by", DENSITY_BY)
    at_c = density.get("at_c")
    if at_c is None and by != IN_TANK:
        raise missing("density.at_c")
    spots = _spots(density.get("kg_m3"), "density.kg_m3", -LARGEST, LARGEST, shape)
    most = LARGEST_CORRECTION_KG_M3
    correction = density.get("correction_kg_m3")
    return (
        by,
        *spots,
        nan if at_c is None else number(at_c, "density.at_c", COLDEST_C, HOTTEST_C),
        0 if correction is None else number(correction, "density.correction_kg_m3", -most, most),
    )


def own_errors(value: object, defaults: tuple[float, ...]) -> tuple[float, ...]:
    return read_errors(Fields(value, "errors", LARGEST_ERRORS), defaults)
