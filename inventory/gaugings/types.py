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


class GaugingFigures(TypedDict, total=False):
    """`GaugingResult.figures`: one gauging of a `calc` result. Empty if it was refused; None is not known yet."""

    level_mm: float | None
    ullage_mm: float | None
    water_mm: float | None
    temperature_c: float | None
    base_height_mm: float | None
    base_height_deviation_pct: float | None
    liquid_volume_m3: float | None
    water_volume_m3: float | None
    table_volume_m3: float | None
    roof_gap_change_mm: float | None
    roof_correction_m3: float | None
    corrected_volume_m3: float | None
    volume_m3: float | None
    density_kg_m3: float | None
    density15_kg_m3: float | None
    density20_kg_m3: float | None
    volume15_m3: float | None
    volume20_m3: float | None
    gross_t: float | None
    gross_error_pct: float | None
    gross_limit_pct: float | None
    net_limit_pct: float | None
    # Each source's share of the error, in %.
    budget: dict[str, float] | None
    waiting_for: list[str]
