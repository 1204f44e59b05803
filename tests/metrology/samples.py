"""Cases for the tests. Those in cases/ were computed apart from this program, in decimal arithmetic."""

import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from metrology.calc import calculate
from metrology.messages import Refusal

FILES = sorted(Path(__file__).with_name("cases").glob("*.json"))
CASES = [case for file in FILES for case in json.loads(file.read_text(encoding="utf-8"))]
COMPUTED = [case for case in CASES if "refusal" not in case["expect"]]


def seeded(examples):
    return settings(
        max_examples=examples, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )


def gauging(level_mm=5000, **changes):
    """At 20 °C and 850 kg/m³, so that each millimetre of `case` is 1 m³ and 0.85 t."""
    return {
        "level": {"by": "dip", "readings_mm": [level_mm, level_mm]},
        "temperature_c": 20,
        "density": {"by": "meter", "kg_m3": 850, "at_c": 20},
        **changes,
    }


def case(*gaugings, tank=None, **changes):
    plain_tank = {"base_height_mm": 12_000, "table": [[0, 0], [10_000, 10_000]], "table_error_pct": 0.1}
    return {"method": "rmg86", "tank": plain_tank | (tank or {}), "gaugings": list(gaugings or [gauging()]), **changes}


def first(case, **options):
    return calculate(case, **options)["gaugings"][0]


def codes(case):
    return [finding["code"] for finding in calculate(case)["findings"]]


def refusal(case, **options):
    with pytest.raises(Refusal) as raised:
        calculate(case, **options)
    return raised.value
