"""Times the mass calculation against bare NumPy. Run from the checkout: python -m benchmarks.mass [GAUGINGS]

The baseline does the table look-up, the density conversion and the mass, and nothing else. Times are processor time,
the best of three runs, so that the ratio holds on a busy machine.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from metrology.calc import calculate, calculate_many, prepare_tank
from metrology.case import read_case
from metrology.figures import evaluate_columns
from metrology.gaugings import Gaugings, read_gauging

GOAL_RATIO = 5
DISTINCT_GAUGINGS = 100_000


def best_seconds(work: Callable[[], Any]) -> float:
    seconds = []
    for _ in range(3):
        started = time.process_time()
        work()
        seconds.append(time.process_time() - started)
    return min(seconds)


def generated_case(count: int) -> dict[str, Any]:
    """A pontoon tank with a table of 1,801 rows. A fifth of the levels take four readings."""
    random = np.random.default_rng(1)
    volumes_m3 = np.cumsum(random.uniform(28.9, 29.1, 1801)).round(3)
    tank = {
        "base_height_mm": 18_600,
        "table_error_pct": 0.1,
        "table": [[10 * row, volume] for row, volume in enumerate(volumes_m3.tolist())],
        "pontoon": {"mass_kg": 1e5, "calibration_density_kg_m3": 850, "rests_below_mm": 1500, "afloat_from_mm": 1800},
    }
    gaugings = []
    for level, water, tenths_c, tenths in random.integers(
        (2000, 1, -100, 8200), (17_990, 500, 400, 9000), (count, 4)
    ).tolist():
        readings = [level, level + 1] if level % 5 else [level, level + 3, level + 1, level]
        spots = {"lower": (tenths_c - 3) / 10, "middle": tenths_c / 10, "upper": (tenths_c + 4) / 10}
        gaugings.append(
            {
                "level": {"by": "dip", "readings_mm": readings},
                "water_mm": [water, water],
                "base_height_mm": [18_602],
                "temperature_c": spots,
                "density": {"by": "hydrometer_20", "kg_m3": tenths / 10, "at_c": (tenths_c + 50) / 10},
            }
        )
    return {"method": "rmg86", "tank": prepare_tank(tank), "gaugings": gaugings}


def bare_numpy(table: Any, level_mm: Any, water_mm: Any, tank_c: Any, density: Any, sample_c: Any) -> Any:
    def ctl(density15: Any, temperature_c: Any) -> Any:
        expansion = 613.9723 / density15**2 * (temperature_c - 15)
        return np.exp(-expansion * (1 + 0.8 * expansion))

    volume = np.interp(level_mm, *table) - np.interp(water_mm, *table)
    density15 = density
    for _ in range(4):
        density15 = density / ctl(density15, sample_c)
    return volume * (1 + 37.5e-6 * (tank_c - 20)) * density15 * ctl(density15, tank_c) / 1000


def main(count: int) -> None:
    case = generated_case(min(count, DISTINCT_GAUGINGS))
    setup, objects = read_case(case, count)
    distinct = Gaugings.from_rows(value for item in objects for value in read_gauging(item, setup, setup.shape))
    gaugings = distinct.take(np.arange(count) % len(distinct))
    table = setup.tank.table
    assert table is not None
    bare_input = [gaugings.readings_mm[0], gaugings.water_mm[0], gaugings.temperature_c[1], gaugings.density_kg_m3[1]]
    bare_input = [(table.levels_mm, table.volumes_m3), *map(np.ascontiguousarray, bare_input), gaugings.density_at_c]

    apart = np.abs(evaluate_columns(setup, gaugings)["gross_t"] / bare_numpy(*bare_input) - 1).max()
    assert apart < 0.005, f"the two do not compute the same masses: {apart:.2%} apart"
    bare_s = best_seconds(lambda: bare_numpy(*bare_input))
    ours_s = best_seconds(lambda: evaluate_columns(setup, gaugings))
    print(f"{count:,} gaugings as arrays")
    print(f"  bare NumPy: look-up, density, mass       {bare_s:6.2f} s")
    print(f"  metrology: readings, rounding, errors    {ours_s:6.2f} s")
    print(f"  ratio (goal: at most {GOAL_RATIO})                  {ours_s / bare_s:6.1f}")
    print(f"{len(objects):,} gaugings from and to JSON objects {best_seconds(lambda: calculate_many(case)):6.2f} s")
    pair = {**case, "gaugings": objects[:2]}
    print(f"One transfer with its steps {10 * best_seconds(lambda: [calculate(pair) for _ in range(100)]):.1f} ms")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
