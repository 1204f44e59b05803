"""A tank as a calculation needs it, and how it is read from JSON."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from metrology import reading
from metrology.messages import N_, Json
from metrology.reading import Fields, invalid
from metrology.rounding import Floats, Numbers

STEEL_PER_C = 12.5e-6
ALUMINIUM_PER_C = 23e-6
HIGHEST_MM = 100_000
LARGEST_M3 = 1_000_000
MOST_ROWS = 100_001
SHAPES = ("vertical", "horizontal")

_KEYS = (
    "base_height_mm", "table", "table_error_pct", "table_error_by_level", "table_origin_mm", "dead_cavity_mm",
    "max_level_mm", "shape", "wall_expansion", "gauge_reference_mm", "pontoon", "floating_roof",
)  # fmt: skip
_FLOATING_KEYS = ("rests_below_mm", "afloat_from_mm")


@dataclass(frozen=True, eq=False)
class Table:
    """A calibration table. Its own levels count from `origin_mm`; its methods take levels from the dip point."""

    levels_mm: Floats
    volumes_m3: Floats
    origin_mm: float

    @property
    def lowest_mm(self) -> float:
        return float(self.levels_mm[0]) + self.origin_mm

    @property
    def highest_mm(self) -> float:
        return float(self.levels_mm[-1]) + self.origin_mm

    def volume_m3(self, level_mm: Numbers) -> Any:
        """Linear between rows, and NaN outside them."""
        return np.interp(level_mm - self.origin_mm, self.levels_mm, self.volumes_m3, left=np.nan, right=np.nan)

    def volume_at_whole_mm(self, level_mm: Numbers) -> Floats:
        """`volume_m3` of levels in whole millimetres, by index: searching the rows is a fifth of a recalculation."""
        return self._volume_by_mm.take((np.fmax(level_mm, -1) + 1).astype(int), mode="clip")

    @cached_property
    def _volume_by_mm(self) -> Floats:
        """From −1 mm, where a level that is NaN lands too, to just above the table. Both ends are NaN."""
        return np.r_[np.nan, self.volume_m3(np.arange(self.highest_mm + 2)), np.nan]

    def row_below(self, level_mm: Numbers) -> Any:
        """The index of the row that begins the interval holding the level."""
        return np.searchsorted(self.levels_mm[1:-1], level_mm - self.origin_mm, side="right")

    def m3_per_mm(self, level_mm: Any) -> Numbers:
        return (np.diff(self.volumes_m3) / np.diff(self.levels_mm))[self.row_below(level_mm)]


class FixedRows(list[Any]):
    """A table's rows that nobody will change. They are checked once, however many cases they stand in."""

    def __init__(self, rows: Any) -> None:
        super().__init__(rows)
        self.read: Table | None = None

    def __reduce__(self) -> Any:
        """A copy is made to be changed, so it is a plain list."""
        return list, (list(self),)


@dataclass(frozen=True)
class Pontoon:
    rests_below_mm: float
    afloat_from_mm: float
    mass_kg: float
    calibration_density_kg_m3: float


@dataclass(frozen=True)
class FloatingRoof:
    rests_below_mm: float
    afloat_from_mm: float
    diameter_mm: float
    openings_mm: tuple[float, ...]
    calibration_gap_mm: float
    ullage_correction_mm: float


@dataclass(frozen=True, eq=False)
class Tank:
    """Made by `prepare_tank`. With no table yet, `table` is None and the base height and table error may be NaN."""

    base_height_mm: float
    table: Table | None
    table_error_pct: float
    table_error_by_level: Floats
    dead_cavity_mm: float
    max_level_mm: float | None
    shape: str | None
    wall_expansion: float
    gauge_reference_mm: float
    roof: Pontoon | FloatingRoof | None
    source: Json = field(repr=False)

    def table_error_at(self, level_mm: Numbers) -> Floats:
        """δK in %. A table made by the geometric method may state it by level (ГОСТ Р 8.786 5.1.1)."""
        from_mm, errors_pct = self.table_error_by_level.T
        if not from_mm.size:
            return np.full(np.shape(level_mm), self.table_error_pct)
        return np.r_[self.table_error_pct, errors_pct][np.searchsorted(from_mm, level_mm, side="right")]

    def overridden(self, changes: object, path: str) -> "Tank":
        """This tank with some keys replaced, for a gauging taken under another version of the table."""
        if isinstance(changes, Tank):
            return changes
        return prepare_tank({**self.source, **Fields(changes, path, _KEYS).values}, path)


def prepare_tank(value: Any, path: str = "tank") -> Tank:
    """Reads the `tank` of a case once. The result may stand in for it in any number of cases."""
    if isinstance(value, Tank):
        return value
    tank = Fields(value, path, _KEYS)
    until_table: Json = {} if "table" in tank else {"default": np.nan}
    origin_mm = tank.number("table_origin_mm", -10_000, 10_000, 0.0)
    return Tank(
        base_height_mm=tank.number("base_height_mm", 100, HIGHEST_MM, **until_table),
        table=_table(tank, origin_mm) if "table" in tank else None,
        table_error_pct=tank.number("table_error_pct", 0, 10, **until_table),
        table_error_by_level=_rows(tank, "table_error_by_level", 0, 10),
        dead_cavity_mm=tank.number("dead_cavity_mm", 0, HIGHEST_MM, 0.0),
        max_level_mm=tank.number("max_level_mm", 0, HIGHEST_MM, None),
        shape=tank.choice("shape", SHAPES, None),
        wall_expansion=tank.number("wall_expansion", 0, 1e-4, STEEL_PER_C),
        gauge_reference_mm=tank.number("gauge_reference_mm", -10_000, 10_000, 0.0),
        roof=_roof(tank),
        source=dict(value),
    )


def _rows(tank: Fields, key: str, fewest: int, largest: float) -> Floats:
    """Rows of a level and a value, by rising level."""
    rows = tank.array(key, fewest, MOST_ROWS, [])
    if (sound := _if_sound(rows, largest)) is not None:
        return sound
    for index, row in enumerate(rows):
        path = f"{tank.at(key)}[{index}]"
        level_mm, value = reading.array(row, path, 2, 2)
        reading.number(level_mm, path + "[0]", 0, HIGHEST_MM)
        reading.number(value, path + "[1]", 0, largest)
        if index and level_mm < rows[index - 1][0] + 0.001:
            raise invalid(path, N_("The level in %(field)s must be above that of the row before."))
    return np.array(rows, dtype=float).reshape(-1, 2)


def _if_sound(rows: list[Any], largest: float) -> Floats | None:
    """Checks plain rows all at once. Going through them one by one is for wording a refusal."""
    if set(map(type, rows)) != {list} or set(map(len, rows)) != {2}:
        return None
    values = list(chain.from_iterable(rows))
    if not set(map(type, values)) <= {int, float}:
        return None
    try:
        table = np.array(values, dtype=float).reshape(-1, 2)
    except OverflowError:
        return None
    in_range = ((table >= 0) & (table <= (HIGHEST_MM, largest))).all()
    return table if in_range and (table[1:, 0] >= table[:-1, 0] + 0.001).all() else None


def _table(tank: Fields, origin_mm: float) -> Table:
    rows = tank.raw("table")
    if not isinstance(rows, FixedRows):
        return _read_table(tank, origin_mm)
    table = rows.read
    if table is None or table.origin_mm != origin_mm:
        table = rows.read = _read_table(tank, origin_mm)
    return table


def _read_table(tank: Fields, origin_mm: float) -> Table:
    levels_mm, volumes_m3 = _rows(tank, "table", 2, LARGEST_M3).T.copy()
    falling = np.flatnonzero(np.diff(volumes_m3) < 0) + 1
    if falling.size:
        template = N_("The volume falls at %(level_mm)s mm, in %(field)s.")
        raise invalid(f"{tank.at('table')}[{falling[0]}]", template, level_mm=levels_mm[falling[0]])
    return Table(levels_mm, volumes_m3, origin_mm)


def _roof(tank: Fields) -> Pontoon | FloatingRoof | None:
    if "pontoon" in tank and "floating_roof" in tank:
        raise invalid(tank.at("pontoon"), N_("A tank has a pontoon or a floating roof, not both."))
    if "pontoon" in tank:
        roof = tank.object("pontoon", ("mass_kg", "calibration_density_kg_m3", *_FLOATING_KEYS))
        mass_kg = roof.number("mass_kg", 0, 1e7)
        return Pontoon(*_floating_levels(roof), mass_kg, roof.number("calibration_density_kg_m3", 500, 1300))
    if "floating_roof" not in tank:
        return None
    keys = ("diameter_mm", "openings_mm", "calibration_gap_mm", "ullage_correction_mm", *_FLOATING_KEYS)
    roof = tank.object("floating_roof", keys)
    diameter_mm = roof.number("diameter_mm", 1000, 200_000)
    openings_mm = tuple(roof.numbers("openings_mm", 0, diameter_mm, 0, 500, ()))
    if sum(opening**2 for opening in openings_mm) >= diameter_mm**2:
        raise invalid(roof.at("openings_mm"), N_("The openings in %(field)s are as large as the whole roof."))
    gap_mm = roof.number("calibration_gap_mm", 0, 10_000)
    correction_mm = roof.number("ullage_correction_mm", -10_000, 10_000, 0.0)
    return FloatingRoof(*_floating_levels(roof), diameter_mm, openings_mm, gap_mm, correction_mm)


def _floating_levels(roof: Fields) -> tuple[float, float]:
    rests_below_mm = roof.number("rests_below_mm", 0, HIGHEST_MM)
    return rests_below_mm, roof.number("afloat_from_mm", rests_below_mm, HIGHEST_MM)
