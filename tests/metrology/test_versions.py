"""What method version 2 mends, and that version 1 still gives what it gave."""

import math

import pytest

from metrology.calc import calculate, calculate_many, calculate_transfers
from tests.metrology.samples import case, codes, first, gauging, refusal
from tests.metrology.test_cases import on_a_calculator

# 100 m³ lie under the origin at 400 mm; above it, 1 m³ a millimetre.
RAISED = {"table": [[0, 100], [9000, 9100]], "table_origin_mm": 400}
STEPPED = {"table": [[0, 100], [9000, 9100]]}
BALLAST = {"water_mass_pct": 0.3, "impurities_pct": 0.03, "salts_pct": 0.02}
EXACT = {"r": 0, "R": 0}


def wet(level_mm, water_mm):
    return gauging(level_mm, water_mm=[water_mm, water_mm])


@pytest.mark.parametrize(("water_mm", "volume_m3"), [(0, 0), (1, 0.25), (200, 50), (400, 100), (401, 101)])
def test_water_grows_linearly_to_the_first_row(water_mm, volume_m3):
    assert first(case(wet(5000, water_mm), tank=RAISED))["water_volume_m3"] == volume_m3


def test_a_millimetre_of_water_at_the_origin_moves_a_millimetre_of_oil():
    given = case(wet(5000, 400), wet(1000, 401), tank=RAISED)
    assert calculate(given)["transfer"]["gross_t"] == pytest.approx(4001 * 0.85)
    assert calculate(given | {"method_version": "1"})["transfer"]["gross_t"] == pytest.approx(4101 * 0.85)


def test_water_under_a_first_row_that_starts_higher_is_computed():
    given = case(wet(5000, 250), tank={"table": [[1000, 800], [9000, 8800]]})
    assert first(given)["water_volume_m3"] == 200
    assert refusal(given | {"method_version": "1"}).code == "level_outside_table"


def test_a_tank_of_water_below_the_origin_holds_no_oil():
    assert first(case(wet(100, 100), tank=RAISED))["gross_t"] == 0


@pytest.mark.parametrize(
    ("tank", "waters", "is_found"),
    [
        (STEPPED, (0, 1), True),
        (STEPPED, (5, 0), True),
        (STEPPED, (1, 2), False),
        (STEPPED, (0, 0), False),
        (RAISED, (0, 1), False),
        # About 4000 m³ move, and 0.05 % of them is 2 m³.
        ({"table": [[0, 1.9], [9000, 9001.9]]}, (0, 1), False),
        ({"table": [[0, 2.1], [9000, 9002.1]]}, (0, 1), True),
    ],
)
def test_the_step_at_a_zero_row_is_a_finding_when_it_matters(tank, waters, is_found):
    given = case(wet(5000, waters[0]), wet(1000, waters[1]), tank=tank)
    assert ("water_across_table_step" in codes(given)) == is_found


@pytest.mark.parametrize(("named", "used"), [(None, "2"), ("1", "1"), (1, "1"), ("2", "2")])
def test_a_result_names_the_version_that_made_it(named, used):
    assert calculate(case(method_version=named))["method_version"] == used


@pytest.mark.parametrize("named", ["3", 1.5, True, [1]])
def test_an_unknown_version_is_refused(named):
    assert refusal(case(method_version=named)).field == "method_version"


def test_cases_of_two_versions_are_not_mixed_in_one_array():
    given = case(wet(5000, 200), wet(1000, 0), tank=RAISED)
    old, new = calculate_transfers([given | {"method_version": "1"}, given])
    assert (old["transfer"]["gross_t"], new["transfer"]["gross_t"]) == (4000 * 0.85, 3950 * 0.85)


def net_error_with(water_errors):
    errors = {**water_errors, "impurities_pct": EXACT, "salts_mg_dm3": EXACT}
    return first(case(ballast=BALLAST, errors=errors))


@pytest.mark.parametrize(
    ("given", "water_error_pct"),
    [
        ({"water_pct": {"r": 0.1, "R": 0.2}}, math.sqrt((0.04 - 0.005) / 2)),
        ({"water_pct": {"r": 0.1, "R": 0.2, "n": 1}}, math.sqrt(0.04 / 2)),
        ({"water_volume_pct": {"r": 0.1, "R": 0.2}}, math.sqrt((0.04 - 0.005) / 2) * 1000 / 850),
    ],
)
def test_the_laboratory_error_follows_n_and_the_unit(given, water_error_pct):
    found = net_error_with(given)
    expected = 1.1 * math.hypot(found["gross_error_pct"] / 1.1, water_error_pct / (1 - 0.0035))
    assert found["net_error_pct"] == round(expected, 3)


@pytest.mark.parametrize(
    ("errors", "field"),
    [
        ({"water_pct": {"r": 0.1}, "water_volume_pct": {"r": 0.1}}, "errors.water_pct"),
        ({"water_pct": {"r": 0.1, "n": 1.5}}, "errors.water_pct.n"),
        ({"water_pct": {"r": 0.1, "n": 0}}, "errors.water_pct.n"),
    ],
)
def test_a_bad_precision_names_its_field(errors, field):
    assert refusal(case(ballast=BALLAST, errors=errors)).field == field


def test_the_mean_temperature_has_its_own_error():
    found = first(case(errors={"mean_temperature_c": 5}))
    beta = 613.9723 / found["density15_kg_m3"] ** 2
    squares = 0.1**2 + 0.06**2 + (50 / 850) ** 2 + (100 * beta * 0.2) ** 2 + (100 * beta * 5) ** 2 + 0.05**2
    assert found["gross_error_pct"] == round(1.1 * math.sqrt(squares), 3)


def corrected(by="meter"):
    return gauging(density={"by": by, "kg_m3": 850, "at_c": 20, "correction_kg_m3": -0.4})


def test_an_instruments_correction_is_added_to_its_reading():
    assert first(case(corrected()))["gross_t"] == 5000 * 849.6 / 1000
    assert {each["gauging"]["gross_t"] for each in calculate_many(case(*[corrected()] * 30))} == {4248}


@pytest.mark.parametrize(
    ("temperature", "is_found"), [({"upper": 20}, True), ({"lower": 20}, True), ({"middle": 20}, False), (20, False)]
)
def test_one_end_of_the_tank_is_not_its_mean(temperature, is_found):
    assert ("single_spot" in codes(case(gauging(temperature_c=temperature)))) == is_found


def test_the_new_steps_can_be_redone_from_their_printed_numbers():
    errors = {"water_volume_pct": {"r": 0.1, "n": 1}, "impurities_pct": EXACT, "salts_mg_dm3": EXACT}
    errors["mean_temperature_c"] = 0.5
    given = case(corrected("hydrometer_15") | {"water_mm": [130, 130]}, ballast=BALLAST, errors=errors, tank=RAISED)
    steps = calculate(given)["steps"]
    assert {"Vw = V1·Hw/H1", "ρr = ρm + c"} <= {step["formula"] for step in steps}
    for step in steps:
        within = {"kg/m³": 0.051}.get(step["unit"], 0.00051)
        assert on_a_calculator(step["numbers"]) == pytest.approx(step["value"], abs=within), step["formula"]
