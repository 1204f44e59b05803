"""Reading many sound gaugings a key at a time, which is several times as fast as reading each in turn.

It words no refusal: on meeting anything unusual it gives up, and `read_gauging` takes over.
"""

from collections.abc import Collection, Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np

from metrology import gaugings as one
from metrology.case import Setup
from metrology.gaugings import COLDEST_C, DENSITY_BY, HOTTEST_C, IN_TANK, MATERIALS, Gaugings
from metrology.levels import LEVEL_BY, SPOTS, ULLAGE, read_ullages, spot_weights
from metrology.messages import Refusal
from metrology.reading import LARGEST
from metrology.rounding import Flags, Floats
from metrology.tank import HIGHEST_MM, STEEL_PER_C

Column = list[Any]
_NOTHING = type(None)
_NO_DENSITY = {"by": "meter"}


class _Unusual(Exception):
    pass


def _require(condition: object) -> None:
    if not condition:
        raise _Unusual


def _of_types(values: Column, *types: type) -> Column:
    _require(set(map(type, values)) <= set(types))
    return values


def _split(objects: Column, keys: Collection[str]) -> dict[str, Column]:
    """A column for each key, with None where an object lacks it."""
    used = set(chain.from_iterable(_of_types(objects, dict)))
    _require(used <= set(keys))
    return {key: list(map(dict.get, objects, repeat(key))) if key in used else [None] * len(objects) for key in keys}


def _numbers(values: Column, low: float, high: float) -> Floats:
    """NaN for None."""
    if (absent := values.count(None)) == len(values):
        return np.full(absent, np.nan)
    column = np.array(_of_types(values, float, int, _NOTHING), dtype=float)
    _require(np.count_nonzero((column >= low) & (column <= high)) + absent == len(values))
    return column


def _chosen(values: Column, options: dict[Any, float]) -> Floats:
    _require(set(_of_types(values, str, _NOTHING)) <= options.keys())
    return np.fromiter(map(options.__getitem__, values), float, len(values))


def _indexes(options: Sequence[str]) -> dict[Any, float]:
    return {option: index for index, option in enumerate(options)}


def _readings(values: Column) -> Floats:
    lists = [each or () for each in _of_types(values, list, _NOTHING)]
    counts = np.fromiter(map(len, lists), int, len(lists))
    taken = list(chain.from_iterable(lists))
    _require(counts.max() <= 4 and None not in taken)
    readings = np.full((len(lists), 4), np.nan)
    readings[np.arange(4) < counts[:, None]] = _numbers(taken, 0, HIGHEST_MM)
    return np.ascontiguousarray(readings.T)


def _spots(values: Column, low: float, high: float, shape: str) -> Floats:
    if dict not in set(map(type, values)):
        nothing = np.full(len(values), np.nan)
        return np.array([nothing, _numbers(values, low, high), nothing])
    by_spot = _split([each if type(each) is dict else {"middle": each} for each in values], SPOTS)
    spots = np.array([_numbers(by_spot[spot], low, high) for spot in SPOTS])
    _require(np.count_nonzero(np.isnan(spot_weights(spots, shape)[0])) == values.count(None))
    return spots


def _errors(values: Column, in_tank: Flags, setup: Setup) -> Floats:
    """Many gaugings share one object."""
    distinct = dict(zip(map(id, values), values, strict=True))
    rows = {key: row for row, key in enumerate(distinct)}
    which = np.fromiter(map(rows.__getitem__, map(id, values)), int, len(values))
    usual, own = (
        np.array([defaults if each is None else one.own_errors(each, defaults) for each in distinct.values()], float)
        for defaults in (setup.errors, setup.errors_in_tank)
    )
    return np.where(in_tank, own[which].T, usual[which].T)


def _read(values: Column, setup: Setup) -> Gaugings:
    gauging = _split(values, one.GAUGING_KEYS)
    level = _split(gauging["level"], one.LEVEL_KEYS)
    density = _split([_NO_DENSITY if each is None else each for each in gauging["density"]], one.DENSITY_KEYS)
    without_density = gauging["density"].count(None)
    _require(gauging["tank"].count(None) == len(values) and None not in level["readings_mm"])
    _require(setup.partial or not (without_density or None in gauging["temperature_c"]))
    level_by = _chosen(level["by"], _indexes(LEVEL_BY))
    density_by = _chosen(density["by"], _indexes(DENSITY_BY))
    at_c = _numbers(density["at_c"], COLDEST_C, HOTTEST_C)
    _require(np.count_nonzero(np.isnan(at_c) & (density_by != IN_TANK)) == without_density)
    _require(density["kg_m3"].count(None) == without_density)
    _numbers(gauging["air_temperature_c"], one.COLDEST_AIR_C, one.HOTTEST_AIR_C)
    most = one.LARGEST_CORRECTION_KG_M3
    for row in np.flatnonzero(level_by == ULLAGE).tolist():
        level["readings_mm"][row] = read_ullages(level["readings_mm"][row], "")
    return Gaugings(
        level_by=level_by,
        tape_per_c=_chosen(level["material"], {None: STEEL_PER_C, **MATERIALS}),
        offset_mm=np.nan_to_num(_numbers(level["offset_mm"], -HIGHEST_MM, HIGHEST_MM)),
        readings_mm=_readings(level["readings_mm"]),
        water_mm=_readings(gauging["water_mm"]),
        base_height_mm=_readings(gauging["base_height_mm"]),
        temperature_c=_spots(gauging["temperature_c"], COLDEST_C, HOTTEST_C, setup.shape),
        roof_gap_mm=_numbers(gauging["roof_gap_mm"], 0, one.WIDEST_GAP_MM),
        density_by=density_by,
        density_kg_m3=_spots(density["kg_m3"], -LARGEST, LARGEST, setup.shape),
        density_at_c=at_c,
        density_correction_kg_m3=np.nan_to_num(_numbers(density["correction_kg_m3"], -most, most)),
        errors=_errors(gauging["errors"], density_by == IN_TANK, setup),
    )


def read_if_sound(values: Column, setup: Setup) -> Gaugings | None:
    """What `read_gauging` gives for each, or None if any is at fault or has a tank of its own."""
    try:
        return _read(values, setup)
    except (_Unusual, Refusal, OverflowError):
        return None
