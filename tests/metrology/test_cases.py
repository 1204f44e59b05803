import math
import re

import pytest

from metrology.calc import calculate
from tests.metrology.samples import CASES, COMPUTED, case, gauging, refusal

LISTED_FINDINGS = {"base_height_drift", "roof_not_afloat", "level_ratio", "error_over_limit"}


def assert_agrees(expected, figures):
    for key, value in expected.items():
        assert figures[key] == (pytest.approx(value, abs=0.0011) if key.endswith("error_pct") else value), key


@pytest.mark.parametrize("known", CASES, ids=lambda known: known["name"])
def test_agrees_with_the_decimal_calculation(known):
    expected = known["expect"]
    if "refusal" in expected:
        assert refusal(known["input"]).code == expected["refusal"]["code"]
        return
    result = calculate(known["input"])
    for wanted, figures in zip(expected["gaugings"], result["gaugings"], strict=True):
        assert_agrees(wanted, figures)
    assert_agrees(expected.get("transfer", {}), result.get("transfer"))
    found = {finding["code"] for finding in result["findings"]} & LISTED_FINDINGS
    assert found == {finding["code"] for finding in expected["findings"]}


def on_a_calculator(numbers):
    for printed, typed in {"·": "*", "−": "-", "²": "**2", "⁹": "**9", "√": "sqrt"}.items():
        numbers = numbers.replace(printed, typed)
    assert re.fullmatch(r"([-+*/(). 0-9]|sqrt|exp)+", numbers), numbers
    return eval(numbers, {"sqrt": math.sqrt, "exp": math.exp})


UNUSUAL = [
    case(gauging(level={"by": "gauge", "readings_mm": [5000], "offset_mm": -12})),
    case(gauging(level={"by": "radar", "readings_mm": [5000], "offset_mm": 4})),
    case(gauging(0), gauging(3000)),
    case(gauging(100), tank={"table": [[0, 50], [9000, 9050]], "table_origin_mm": 400}),
    case(gauging(density={"by": "meter", "kg_m3": 775, "at_c": 5}), product_group="gasoline"),
    case(product_group="lubricant", ballast={"water_mass_pct": 0.1, "impurities_pct": 0.01}),
]


@pytest.mark.parametrize("given", [known["input"] for known in COMPUTED] + UNUSUAL)
def test_every_step_can_be_redone_from_its_printed_numbers(given):
    result = calculate(given)
    whole = given.get("rounding") == "whole"
    last_digit = {"mm": 1, "°C": 0.1, "kg/m³": 0.1, "m³": 1 if whole else 0.001, "t": 1 if whole else 0.001}
    last_digit |= {"%": 0.001, "": 1e-6, "1/°C": 1e-12}
    for step in result["steps"]:
        assert on_a_calculator(step["numbers"]) == pytest.approx(step["value"], abs=0.501 * last_digit[step["unit"]])

    values = {step["value"] for step in result["steps"]}
    for figures in [*result["gaugings"], result.get("transfer", {})]:
        keys = ("level_mm", "volume_m3", "density_kg_m3", "gross_t", "gross_error_pct", "net_t", "net_error_pct")
        assert {figures.get(key) for key in keys} - {None} <= values
