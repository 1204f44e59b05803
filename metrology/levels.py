"""From readings to a level, and from spot values to their mean."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from metrology import reading
from metrology.case import METHODS, Method
from metrology.messages import N_, Refusal
from metrology.reading import invalid, number
from metrology.rounding import Flags, Floats, Numbers, round_half_away, round_half_even
from metrology.tank import ALUMINIUM_PER_C, HIGHEST_MM, FloatingRoof, Tank

LEVEL_BY = ("dip", "ullage", "electronic_tape", "gauge", "radar")
DIP, ULLAGE, ELECTRONIC_TAPE, GAUGE, RADAR = range(5)
SPOTS = ("lower", "middle", "upper")

_ONE_VALUE = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
SPOT_WEIGHTS = {
    "vertical": [*_ONE_VALUE, (1, 3, 1), (1, 0, 1)],
    "horizontal": [*_ONE_VALUE, (1, 6, 1), (1, 3, 0), (0, 3, 1)],
}
_NOISE_MM = 1e-9


def mean_of_readings(readings_mm: Floats, tolerance_mm: Numbers, one_is_enough: Flags | bool) -> Floats:
    """The rounded mean of each column of four rows, where NaN is a reading not taken; NaN if more are needed.

    Two readings within the tolerance give their mean, and four the mean of the three closest.
    """
    first, second, third, fourth = readings_mm
    agree = (np.abs(first - second) <= tolerance_mm + _NOISE_MM) & np.isnan(third)
    mean = np.where(agree, (first + second) / 2, np.where(np.isnan(second) & one_is_enough, first, np.nan))
    repeated = np.flatnonzero(~np.isnan(fourth))
    if repeated.size:
        four = readings_mm[:, repeated]
        mean[repeated] = (four.sum(axis=0) - outlier(four)) / 3
    return round_half_even(mean)


def outlier(four_mm: Floats) -> Any:
    """The reading that leaves the smallest range when dropped; on a tie, the extreme that was read first."""
    lowest, low, high, highest = np.sort(four_mm, axis=0)
    gain = (highest - low) - (high - lowest)
    lowest_came_first = four_mm.argmin(axis=0) < four_mm.argmax(axis=0)
    return np.where(np.where(np.abs(gain) <= _NOISE_MM, lowest_came_first, gain < 0), lowest, highest)


def tolerance_mm(by: Numbers, method: Method) -> Floats:
    return np.where(by == ELECTRONIC_TAPE, method.electronic_tape_tolerance_mm, 1)


def level_from_reading(
    mean_mm: Numbers, by: Numbers, tape_per_c: Numbers, offset_mm: Numbers, temperature_c: Numbers, tank: Tank
) -> Floats:
    """The level above the dip point: РМГ 86 11.1.1 with (1), ГОСТ Р 8.786 (5)–(14)."""
    above20_c = temperature_c - 20
    aluminium_rod = (by == ULLAGE) & (tape_per_c == ALUMINIUM_PER_C)
    stretch = np.where(aluminium_rod, 1 + (ALUMINIUM_PER_C - tank.wall_expansion) * above20_c, 1)
    hatch_mm = tank.base_height_mm + (tank.roof.ullage_correction_mm if isinstance(tank.roof, FloatingRoof) else 0)
    flange_mm = tank.base_height_mm * (1 + tank.wall_expansion * above20_c) + tank.gauge_reference_mm
    from_above_mm = np.where(by == RADAR, flange_mm, hatch_mm) - mean_mm * stretch
    return round_half_even(np.where((by == DIP) | (by == GAUGE), mean_mm, from_above_mm) + offset_mm)


def spot_weights(spots: Floats, shape: str) -> Floats:
    """The weights of the lower, middle and upper rows, by which of them are given; NaN for a set with no rule."""
    lower, middle, upper = ~np.isnan(spots)
    return _WEIGHTS_BY_PATTERN[shape].take(lower + 2 * middle + 4 * upper, axis=1)


def _weights_by_pattern(shape: str) -> Floats:
    table = np.full((3, 8), np.nan)
    for lower, middle, upper in SPOT_WEIGHTS[shape]:
        table[:, bool(lower) + 2 * bool(middle) + 4 * bool(upper)] = lower, middle, upper
    return table


_WEIGHTS_BY_PATTERN = {shape: _weights_by_pattern(shape) for shape in SPOT_WEIGHTS}


def mean_of_spots(spots: Floats, shape: str) -> Floats:
    """The mean temperature or density to 0.1: РМГ 86 11.1.4, ГОСТ Р 8.786 (15), (16), (23), (24)."""
    weights = spot_weights(spots, shape)
    return round_half_away(np.where(weights > 0, spots * weights, 0).sum(axis=0) / weights.sum(axis=0), 1)


def read_ullages(pairs: object, path: str) -> list[float]:
    """ГОСТ Р 8.786 (2): the upper reading less the lower."""
    ullages = []
    for index, pair in enumerate(reading.array(pairs, path, 0, 4)):
        at = f"{path}[{index}]"
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise invalid(at, N_("For an ullage, %(field)s must be a pair: the upper reading, then the lower."))
        upper_mm = number(pair[0], at + "[0]", 0, HIGHEST_MM)
        lower_mm = number(pair[1], at + "[1]", 0, HIGHEST_MM)
        if lower_mm > upper_mm:
            raise invalid(at, N_("In %(field)s the lower reading is greater than the upper."))
        ullages.append(upper_mm - lower_mm)
    return ullages


def mean_reading_mm(readings_mm: Sequence[Any], by: str = "dip", method: str = "rmg86") -> float | None:
    """The mean of one set of readings, or None while more are needed. `ullage` takes [upper, lower] pairs."""
    code = LEVEL_BY.index(reading.choice(by, "by", LEVEL_BY))
    values = read_ullages(readings_mm, "readings_mm") if code == ULLAGE else readings_mm
    column = np.array([*reading.numbers(values, "readings_mm", 0, HIGHEST_MM, 0, 4), *[np.nan] * 4])[:4, None]
    mean = mean_of_readings(column, tolerance_mm(code, METHODS[method]), code >= GAUGE)[0]
    return None if np.isnan(mean) else float(mean)


def readings_needed(readings_mm: Sequence[Any], by: str = "dip", method: str = "rmg86") -> int:
    """How many more readings to take: 0 when those given are enough."""
    if mean_reading_mm(readings_mm, by, method) is not None:
        return 0
    enough = 1 if LEVEL_BY.index(by) >= GAUGE else 2
    return (enough if len(readings_mm) < enough else 4) - len(readings_mm)


def more_readings_needed(readings_mm: Sequence[float], tolerance: float, field: str) -> Refusal:
    if len(readings_mm) < 2:
        template = N_("Two readings are needed. Take another.")
    elif len(readings_mm) == 2:
        template = N_("The readings %(readings_mm)s differ by more than %(tolerance_mm)s mm. Take two more.")
    else:
        template = N_("Three readings are not enough. Take a fourth.")
    return Refusal("more_readings_needed", template, {"readings_mm": readings_mm, "tolerance_mm": tolerance}, field)


def _required_mean_mm(readings_mm: Sequence[float], field: str) -> float:
    mean = mean_reading_mm(reading.numbers(readings_mm, field, 0, HIGHEST_MM, 0, 4))
    if mean is None:
        raise more_readings_needed(readings_mm, 1, field)
    return mean


def gauge_reference_mm(staff_on_hatch_mm: Sequence[float], staff_on_flange_mm: Sequence[float]) -> float:
    """G = b1 − b2 of ГОСТ Р 8.786 6.5 (1), from a levelling staff on the tank's and the gauge's reference points."""
    on_hatch_mm = _required_mean_mm(staff_on_hatch_mm, "staff_on_hatch_mm")
    return on_hatch_mm - _required_mean_mm(staff_on_flange_mm, "staff_on_flange_mm")


def gauge_correction_mm(tape_readings_mm: Sequence[float], gauge_level_mm: float) -> float:
    """The `offset_mm` that makes a gauge's uncorrected level agree with a dipped one (ГОСТ Р 8.786 5.1.2)."""
    dipped_mm = _required_mean_mm(tape_readings_mm, "tape_readings_mm")
    return dipped_mm - float(round_half_even(number(gauge_level_mm, "gauge_level_mm", 0, HIGHEST_MM)))
