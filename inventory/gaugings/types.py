"""The shapes of the JSON that is stored with a gauging. docs/calc.md describes each key of its readings."""

from typing import NotRequired, TypedDict


class Spots(TypedDict, total=False):
    lower: float
    middle: float
    upper: float


class Level(TypedDict):
    by: str
    # An ullage's readings are pairs: the upper, and then the lower.
    readings_mm: list[float] | list[list[float]]
    material: NotRequired[str]
    offset_mm: NotRequired[float]


class Density(TypedDict):
    by: str
    kg_m3: float | Spots
    at_c: NotRequired[float]
    correction_kg_m3: NotRequired[float]


class Readings(TypedDict):
    """`Gauging.readings`, which is one gauging of a `calc` input."""

    level: Level
    temperature_c: NotRequired[float | Spots]
    density: NotRequired[Density | None]
    water_mm: NotRequired[list[float]]
    base_height_mm: NotRequired[list[float]]
    roof_gap_mm: NotRequired[float]
    air_temperature_c: NotRequired[float]
    # Added from the settings for a calculation, and never stored with the readings.
    errors: NotRequired[dict[str, float]]


class CaseSettings(TypedDict):
    method: str
    rounding: str
    product_group: str
    grade: NotRequired[str]


class TankSettings(TypedDict):
    wall_expansion: float
    gauge_reference_mm: NotRequired[float]


class BaseHeight(TypedDict):
    """One that was established after the table's own. It holds only with that table."""

    table: int
    mm: float


class Settings(TypedDict):
    """`Gauging.settings`: all that shapes a result besides the readings, the table and the sample."""

    case: CaseSettings
    tank: TankSettings
    # The instruments' errors, by the keys of `errors` in a `calc` input.
    errors: NotRequired[dict[str, float]]
    # The id of the fixed gauge that read the level, and its zero.
    gauge: NotRequired[int]
    offset_mm: NotRequired[float]
    base_height: NotRequired[BaseHeight]
    ullage_only: NotRequired[bool]
    # Where an imported gauging came from.
    journal: NotRequired[dict[str, int | str]]
