"""Finding mistyped volumes by the slope of the table: the volume added per millimetre.

A tank's shape changes the slope gradually (a bottom, a lying cylinder) or for a stretch (a pontoon). A typing error
pushes it one way on entering the row and back on leaving it, and the slope across the row stays as it was.
"""

from bisect import bisect_right

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.float64]

LONGEST_RUN = 5
_NOISE_WINDOW = 10
_TIMES_NOISE = 5
_TIMES_ROUNDING = 2.5
_TIMES_BEND = 3


def resolution(volumes: Floats) -> float:
    """What the volumes are rounded to: 0.001, or 0.005 for a table kept to five litres."""
    millilitres = np.round(volumes * 1e6)
    quanta = (size * 10**power for power in range(6, -1, -1) for size in (5, 1))
    quantum = next(quantum for quantum in quanta if np.mean(millilitres % quantum == 0) >= 0.9) / 1e6
    # Round numbers in equal steps are exact, not coarse.
    return min(quantum, max(float(np.median(np.abs(np.diff(volumes)))) / 20, 0.001))


def _tolerance(levels: Floats, volumes: Floats) -> Floats:
    """How far each slope may stray, from rounding and from the table's own roughness around it."""
    steps = np.diff(levels)
    bends = np.diff(np.diff(volumes) / steps)
    rounding = _TIMES_ROUNDING * resolution(volumes) / steps
    if len(bends) < 8:
        return rounding
    windows = sliding_window_view(np.pad(bends, _NOISE_WINDOW, mode="reflect"), 2 * _NOISE_WINDOW)
    noise = np.median(np.abs(windows - np.median(windows, axis=1, keepdims=True)), axis=1)
    return np.maximum(rounding, _TIMES_NOISE * noise)


def spikes(levels: Floats, volumes: Floats, run: int) -> list[int]:
    """The rows of every run of `run` rows that leaves the line and comes back to it."""
    if len(levels) < run + 4:
        return []
    slopes = np.diff(volumes) / np.diff(levels)
    tolerance = _tolerance(levels, volumes)
    first = np.arange(1, len(levels) - run)
    after = first + run
    across = (volumes[after] - volumes[first - 1]) / (levels[after] - levels[first - 1])
    outer = np.concatenate([[np.nan], slopes, [np.nan]])
    sides = np.stack([outer[first - 1], outer[after + 1]])
    if run == 1:
        # Beside a pontoon the slope changes sharply on one side; the quiet side is the one to judge by.
        sides = np.take_along_axis(sides, np.nanargmin(np.abs(sides - across), axis=0)[np.newaxis], axis=0)
    around = np.vstack([sides, across])
    low = np.nanmin(around, axis=0)
    high = np.nanmax(around, axis=0)
    strays = [slopes[side] - np.clip(slopes[side], low, high) for side in (first - 1, after - 1)]
    margins = [
        np.abs(stray) / np.maximum(tolerance[side], _TIMES_BEND * (high - low))
        for stray, side in zip(strays, (first - 1, after - 1), strict=True)
    ]
    margin = np.minimum(*margins)
    found: set[int] = set()
    for start in sorted(np.flatnonzero(margin > 1), key=lambda index: -margin[index]):
        rows = range(first[start], after[start])
        if found.isdisjoint(range(rows.start - 1, rows.stop + 1)):
            found.update(rows)
    return sorted(found)


def stray_ends(levels: Floats, volumes: Floats) -> list[int]:
    """The first or last row, if it breaks a steady slope. A bottom may start slowly, and from an empty zero."""
    if len(levels) < 8:
        return []
    slopes = np.diff(volumes) / np.diff(levels)
    tolerance = _tolerance(levels, volumes)
    found = []
    for row, inward, allowed in ((0, slopes[:5], tolerance[0]), (len(levels) - 1, slopes[:-6:-1], tolerance[-1])):
        stray = inward[0] - inward[1]
        if abs(stray) > max(2 * allowed, _TIMES_BEND * np.ptp(inward[1:])) and (row or (stray > 0 and volumes[0] > 0)):
            found.append(row)
    return found


def jumps(levels: Floats, volumes: Floats) -> list[int]:
    """Rows from which every volume is too high, as when a line is missed in copying. No fitting widens a tank."""
    if len(levels) < 8:
        return []
    slopes = np.diff(volumes) / np.diff(levels)
    tolerance = _tolerance(levels, volumes)
    low = np.minimum(slopes[:-2], slopes[2:])
    high = np.maximum(slopes[:-2], slopes[2:])
    jumped = (slopes[1:-1] - high > np.maximum(high / 2, 2 * tolerance[1:-1])) & (low > 0.9 * high)
    return (np.flatnonzero(jumped) + 2).tolist()


def falls(volumes: Floats) -> list[int]:
    """The fewest rows without which the volume never falls."""
    tails: list[float] = []
    ends: list[int] = []
    previous = []
    for row, volume in enumerate(volumes.tolist()):
        length = bisect_right(tails, volume)
        previous.append(ends[length - 1] if length else -1)
        tails[length : length + 1] = [volume]
        ends[length : length + 1] = [row]
    dropped = set(range(len(volumes)))
    # Of two last rows that fall, blame the last.
    row = next((end for end in range(len(volumes)) if previous[end] == previous[ends[-1]]), ends[-1])
    while row >= 0:
        dropped.remove(row)
        row = previous[row]
    return sorted(dropped)


def estimate(levels: Floats, volumes: Floats, level: float) -> float:
    """The volume at a level, from the sound rows around it."""
    index = int(np.searchsorted(levels, level))
    if not 0 < index < len(levels):
        near, far = (0, 1) if index == 0 else (-1, -2)
        slope = (volumes[near] - volumes[far]) / (levels[near] - levels[far])
        return max(float(volumes[near] + slope * (level - levels[near])), 0.0)
    straight = float(np.interp(level, levels, volumes))
    curved = [
        float(np.polyfit(levels[start : start + 3] - level, volumes[start : start + 3], 2)[-1])
        for start in (index - 2, index - 1)
        if 0 <= start <= len(levels) - 3
    ]
    # The gentler of the two parabolas does not reach across a change of shape.
    value = min(curved, key=lambda value: abs(value - straight), default=straight)
    return float(np.clip(value, volumes[index - 1], volumes[index]))
