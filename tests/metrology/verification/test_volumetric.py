import numpy as np
import pytest

from metrology.messages import Refusal
from metrology.verification.calibrate import calibrate
from metrology.verification.checks import PRINTED_FINDINGS
from metrology.verification.result import capacity_coefficients
from metrology.verification.simulation import volumetric_protocol
from metrology.verification.volumetric.doses import liquid_volumes
from metrology.verification.volumetric.expansion import tabulated_beta


def protocol(doses=None, **changes):
    """A tank of 100 m², its origin at 400 mm, at 20 °C and no pressure: nothing needs correcting."""
    rows = [
        {"level_mm": 100 * n, "pulses": 40_000 + 10_000 * n, "tank_c": 20, "meter_c": 20, "pressure_mpa": 0}
        for n in range(13)
    ]
    for number, values in (doses or {}).items():
        for row in rows if number == "all" else [rows[number]]:
            row.update(values)
    return {
        "method": "rmg108",
        "base_height_mm": [2400] * 5,
        "neck_height_mm": [800] * 5,
        "dead_height_mm": [300, 302],
        "initial_level_mm": [400] * 5,
        "pulses_per_m3": 1000,
        "density_kg_m3": 857,
        "doses": rows,
        **changes,
    }


def codes(result):
    """Without those of the blanks that these protocols leave."""
    return {finding["code"] for finding in result["findings"]} - PRINTED_FINDINGS


def test_the_table_starts_at_the_origin_and_includes_the_initial_dose():
    result = calibrate(protocol())
    assert result["table"] == [[level, 40 + level / 10] for level in range(0, 1201, 10)]
    assert (result["table_origin_mm"], result["dead_height_mm"], codes(result)) == (400, 301, set())


def test_a_floating_roof_sets_the_limit_level():
    result = calibrate(protocol(roof_top_mm=1455, neck_height_mm=None))
    assert (result["limit_level_mm"], result["table"][-1]) == (1055, [1050, 145])


def test_the_table_is_not_extrapolated_past_the_last_dose():
    result = calibrate(protocol(neck_height_mm=[400] * 5))
    assert (result["limit_level_mm"], result["table"][-1][0]) == (1600, 1200)
    assert codes(result) == {"doses_end_below_limit"}


@pytest.mark.parametrize(
    ("dose", "volume"),
    [
        ({"meter_c": 20.5, "pressure_mpa": 0.3}, 10),
        ({"meter_c": 25, "pressure_mpa": 0.2}, 9.960),  # 10·(1 − 0.000832·5)·(1 + 0.0009·0.2)
        ({"pressure_mpa": 1}, 10.009),
    ],
)
def test_each_dose_decides_its_own_correction(dose, volume):
    assert [row["dose_m3"] for row in calibrate(protocol({3: dose}))["doses"][2:5]] == [10, volume, 10]


def test_the_initial_dose_is_corrected_for_pressure_alone():
    assert calibrate(protocol({0: {"meter_c": 30, "pressure_mpa": 1}}))["table"][0] == [0, 40.036]


@pytest.mark.parametrize(("temperature", "top"), [(10, 160), (9, 160.056), (31, 159.944)])  # 160·32e-6·11
def test_the_wall_is_corrected_only_more_than_ten_degrees_from_twenty(temperature, top):
    assert calibrate(protocol({"all": {"tank_c": temperature, "meter_c": temperature}}))["table"][-1][1] == top


def test_running_sums_equal_formula_16_written_out():
    random = np.random.default_rng(1)
    dose, beta, tank = random.uniform(5, 30, 50), random.uniform(7e-4, 9e-4, 50), random.uniform(5, 30, 50)
    literal = [sum(dose[j] * (1 + beta[j] * (tank[k] - tank[j])) for j in range(k + 1)) for k in range(50)]
    assert liquid_volumes(dose, beta, tank, np.zeros(50, bool)) == pytest.approx(literal, rel=1e-12)


def test_formula_18_takes_the_oil_below_a_sample_as_one_dose():
    volumes = liquid_volumes(np.full(4, 100.0), np.full(4, 1e-3), np.array([0, 5, 10, 20.0]), np.arange(4) == 1)
    assert volumes[2:] == pytest.approx([301.5, 301.5 * 1.01 + 100])


def test_temperatures_are_averaged_over_levels_and_interpolated_by_dose_number():
    result = calibrate(protocol({"all": {"tank_c": None}, 0: {"tank_c": [9, 10, 11]}, 10: {"tank_c": 12}}))
    assert [row["tank_c"] for row in result["doses"]] == pytest.approx([10 + n / 5 for n in range(11)] + [12, 12])
    assert "temperature_not_measured" in codes(result)


def test_density_is_renewed_after_each_half_degree():
    result = calibrate(protocol({n: {"tank_c": 20 + 0.3 * n} for n in range(13)}))
    assert [row["density_kg_m3"] for row in result["doses"][:3]] == [857, 857, 856.6]  # 857·(1 − 0.000832·0.6)


def test_a_periodic_verification_keeps_the_previous_initial_volume():
    cold = {"all": {"tank_c": 6, "meter_c": 6}}
    result = calibrate(protocol(cold, kind="periodic", dead_height_mm=None, initial_volume_m3=55.5))
    assert (result["table"][0][1], result["table"][-1][1]) == (55.5, 175.554)  # 55.5 + 120·(1 + 32e-6·14)
    from_zero = calibrate(protocol(kind="periodic"))
    assert (from_zero["table"][0][1], codes(from_zero)) == (0, {"initial_volume_unknown"})


@pytest.mark.parametrize(
    ("density", "temperature", "beta"),
    [(845, 15, 852e-6), (830, 5, 887e-6), (909.9, 49.9, 734e-6), (829.9, 20, None), (940, 20, None), (850, 4.9, None)],
)
def test_table_g1(density, temperature, beta):
    assert tabulated_beta(density, temperature) == beta


def test_outside_table_g1_beta_comes_from_the_density():
    result = calibrate(protocol({"all": {"tank_c": 15, "meter_c": 15}}, density_kg_m3=800))
    assert result["doses"][1]["beta_per_c"] == pytest.approx(613.9723 / 800**2)
    assert codes(result) == {"expansion_outside_table"}


def test_the_flow_rate_is_formula_6():
    result = calibrate(protocol(flow_tests=[{"pulses": 5000, "seconds": 180}], nominal_flow_m3_h=100))
    assert (result["flow_m3_h"], codes(result)) == ([100], set())


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"doses": {4: {"pulses": 70_000}}}, "doses[4].pulses"),
        ({"doses": {4: {"level_mm": 40}}}, "doses[4].level_mm"),
        ({"doses": {0: {"level_mm": 5}}}, "doses[0].level_mm"),
        ({"doses": {0: {"tank_c": None}}}, "doses[0].tank_c"),
        ({"doses": {2: {"meter_c": None}}}, "doses[2].meter_c"),
        ({"density_kg_m3": 0.857}, "density_kg_m3"),
        ({"initial_volume_m3": 40}, "initial_volume_m3"),
        ({"initial_level_mm": [1600] * 5}, "initial_level_mm"),
        ({"roof_top_mm": 2500}, "roof_top_mm"),
    ],
)
def test_a_refusal_names_the_value(changes, field):
    with pytest.raises(Refusal) as refused:
        calibrate(protocol(**changes))
    assert refused.value.field == field


def test_two_thousand_dynamic_doses_give_the_true_prism():
    result = calibrate(volumetric_protocol(3000, 20_800, step_mm=10))
    levels, volumes = np.array(result["table"]).T
    assert len(result["doses"]) == 2001
    assert volumes == pytest.approx(3 * (400 + levels), rel=5e-5)
    assert codes(result) == {"outlier_dropped", "temperature_corrected"}


def test_the_coefficient_beside_a_row_is_that_of_the_centimetre_above():
    assert capacity_coefficients([225.343, 234.550, 260.966]) == [0.921, 2.642]
