import math

import pytest

from metrology.calc import calculate, prepare_tank
from metrology.errors import budget_rows
from metrology.messages import render
from tests.metrology.samples import case, codes, first, gauging, refusal

BALLAST = {"water_mass_pct": 0.3, "impurities_pct": 0.05, "salts_mg_dm3": 85}
PRECISION = {"water_pct": {"r": 0.1, "R": 0.2}, "impurities_pct": {"r": 0.005}, "salts_mg_dm3": {"r": 6}}
ROOF = {"diameter_mm": 20_000, "calibration_gap_mm": 600, "rests_below_mm": 1500, "afloat_from_mm": 1800}
PONTOON = {"mass_kg": 17_000, "calibration_density_kg_m3": 1000, "rests_below_mm": 1500, "afloat_from_mm": 1800}


def test_the_columns_of_the_journal():
    seen = gauging(water_mm=[100, 100], base_height_mm=[11_994], roof_gap_mm=610)
    figures = first(case(seen, tank={"floating_roof": ROOF}))
    assert (figures["base_height_mm"], figures["base_height_deviation_pct"]) == (11_994, -0.05)
    assert (figures["roof_gap_change_mm"], figures["roof_correction_m3"]) == (10, 3.142)
    assert (figures["table_volume_m3"], figures["corrected_volume_m3"]) == (4900, 4903.142)


@pytest.mark.parametrize(
    ("level_mm", "correction", "found"), [(1499, 0, []), (1500, 0, ["roof_not_afloat"]), (1800, 3, [])]
)
def test_a_pontoon_counts_once_afloat(level_mm, correction, found):
    given = case(gauging(level_mm), tank={"pontoon": PONTOON})
    assert (first(given)["roof_correction_m3"], codes(given)) == (correction, found)


def test_a_tank_of_water_holds_no_oil_whatever_its_roof():
    assert first(case(gauging(water_mm=[5000, 5000]), tank={"pontoon": PONTOON}))["gross_t"] == 0


def test_a_lone_gauging_has_a_net_mass_and_error():
    figures = first(case(ballast=BALLAST, errors=PRECISION))
    assert (figures["salts_pct"], figures["ballast_pct"]) == (0.01, 0.36)
    assert (figures["net_t"], figures["ballast_t"]) == (4234.7, 15.3)
    laboratory = (0.035 + 0.0000875 + 126 * (0.1 / 850) ** 2) / 2 / 0.9964**2
    assert figures["net_error_pct"] == round(math.sqrt(figures["gross_error_pct"] ** 2 + 1.21 * laboratory), 3)


def test_without_the_precision_of_every_method_there_is_no_net_error():
    figures = first(case(ballast=BALLAST, errors={"water_pct": {"r": 0.1}, "impurities_pct": {"r": 0.005}}))
    assert (figures["net_t"], figures["net_error_pct"], figures["net_budget"]) == (4234.7, None, None)


def test_the_budget_splits_the_error_by_source():
    errors = {"level_mm": 10, "density_kg_m3": 0, "temperature_c": 0, "processing_pct": 0}
    figures = first(case(errors=errors))
    assert figures["gross_error_pct"] == 0.246  # 1.1·√(0.1² + 0.2²)
    rows = [(row["source"], row["share_pct"], row["error_pct"]) for row in budget_rows(figures)]
    assert rows[:2] == [("level", 80, 0.22), ("table", 20, 0.11)]


def test_a_gaugings_own_errors_and_the_tables_by_level():
    own = gauging(errors={"level_mm": 0, "density_kg_m3": 0, "temperature_c": 0, "processing_pct": 0})
    tank = {"table_error_by_level": [[1000, 0.5], [5000, 0.3], [5001, 0.2]]}
    assert first(case(own, tank=tank, errors={"level_mm": 50}))["gross_error_pct"] == 0.33


def test_an_empty_tank_has_no_error_and_adds_none():
    result = calculate(case(gauging(0), gauging(5000)))
    assert (result["gaugings"][0]["gross_error_pct"], result["gaugings"][0]["budget"]) == (None, None)
    assert result["transfer"]["gross_error_pct"] == result["gaugings"][1]["gross_error_pct"]
    assert result["findings"] == []


def test_a_dry_tank_is_empty_though_its_table_starts_higher():
    tank = {"table": [[10, 10], [9000, 9000]]}
    assert first(case(gauging(0), tank=tank))["gross_t"] == 0
    assert refusal(case(gauging(5), tank=tank)).code == "level_outside_table"


@pytest.mark.parametrize(("method", "limit_pct"), [("rmg86", 0.65), ("gost8786", 0.5)])
def test_exactly_120_tonnes(method, limit_pct):
    heavy = gauging(125, density={"by": "meter", "kg_m3": 960, "at_c": 20})
    figures = first(case(heavy, method=method))
    assert (figures["gross_t"], figures["gross_limit_pct"]) == (120, limit_pct)


def test_ballast_is_converted_with_the_density_of_the_filled_tank():
    full = gauging(9000, density={"by": "meter", "kg_m3": 800, "at_c": 20})
    ballast = {"water_volume_pct": 0.4, "impurities_pct": 0, "salts_mg_dm3": 80}
    for ends, direction in (([full, gauging(2000)], "delivery"), ([gauging(2000), full], "receipt")):
        transfer = calculate(case(*ends, ballast=ballast))["transfer"]
        assert (transfer["direction"], transfer["gross_t"], transfer["ballast_pct"]) == (direction, 5500, 0.51)


def test_each_gauging_may_fall_under_its_own_table():
    newer = {"table": [[0, 0], [10_000, 10_100]]}
    for own in (newer, prepare_tank(case(tank=newer)["tank"])):
        result = calculate(case(gauging(2000), gauging(8000, tank=own)))
        assert [figures["volume_m3"] for figures in result["gaugings"]] == [2000, 8080]


@pytest.mark.parametrize(
    ("given", "found"),
    [
        (case(gauging(base_height_mm=[12_012])), []),
        (case(gauging(base_height_mm=[12_013])), ["base_height_drift"]),
        (case(tank={"dead_cavity_mm": 5000}), []),
        (case(tank={"dead_cavity_mm": 5001}), ["level_in_dead_cavity"]),
        (case(tank={"table_origin_mm": 5001}), ["level_below_origin"]),
        (case(gauging(300)), ["gauging_error_over_limit"]),
        (case(gauging(300), gauging(9000)), []),
        (case(gauging(8000), gauging(5000)), []),
        (case(gauging(7999), gauging(5000)), ["level_ratio"]),
        (case(gauging(8400), gauging(4000), tank={"table_error_pct": 0.15}), []),
        (case(gauging(8399), gauging(4000), tank={"table_error_pct": 0.15}), ["level_ratio"]),
        (case(gauging(5100), gauging(5000)), ["error_over_limit", "level_ratio"]),
        (case(gauging(), gauging()), ["no_movement"]),
        (case(gauging(2000), rounding="whole"), ["rounding_too_coarse"]),
        (case(gauging(2200), rounding="whole"), []),
        (case(method="gost8786", grade="F5"), []),
        (case(method="gost8786", grade="40"), ["temperature_out_of_range"]),
        (case(gauging(temperature_c=45), method="gost8786", grade="100_waxy"), ["temperature_out_of_range"]),
        (case(product_group="jet"), ["outside_standard_scope"]),
        (case(method="gost8786", tank={"shape": "vertical"}), ["outside_standard_scope"]),
    ],
)
def test_findings(given, found):
    assert codes(given) == found


def test_the_net_error_alone_may_be_over_its_limit():
    errors = PRECISION | {"water_pct": {"r": 0.5}}
    (finding,) = calculate(case(gauging(9000), gauging(1000), ballast=BALLAST, errors=errors))["findings"]
    assert (finding["code"], finding["params"]["limit_pct"]) == ("error_over_limit", 0.6)


def test_a_stored_finding_is_shown_in_another_language():
    (finding,) = calculate(case(gauging(9000), gauging(2000, base_height_mm=[12_030])))["findings"]
    assert (finding["gauging"], finding["params"]["by"]) == (1, "dip")
    assert render(finding, lambda _: "отклонение %(deviation_pct)s %%", ",") == "отклонение 0,25 %"


def test_a_gauging_waits_for_its_density():
    waiting = case(gauging(density=None, water_mm=[100, 100]), gauging(2000), tank={"pontoon": PONTOON})
    result = calculate(waiting, partial=True)
    figures = result["gaugings"][0]
    assert (figures["waiting_for"], figures["table_volume_m3"]) == (["density"], 4900)
    assert figures["roof_correction_m3"] is figures["gross_t"] is result["transfer"] is None
    assert "waiting_for" not in result["gaugings"][1]
    assert refusal(waiting).field == "gaugings[0].density"


def test_a_level_is_had_without_a_table():
    ullage = gauging(level={"by": "electronic_tape", "readings_mm": [2000, 2000]})
    given = case(ullage, tank={"table": None, "table_error_pct": None}, ballast=BALLAST)
    figures = first(given, partial=True)
    assert (figures["level_mm"], figures["waiting_for"], figures["net_t"]) == (10_000, ["table"], None)
    assert refusal(given).field == "tank.table"


def test_waiting_does_not_hide_a_fault():
    assert refusal(case(gauging(10_001, density=None)), partial=True).code == "level_outside_table"
    assert (
        refusal({"method": "rmg86", "gaugings": [gauging(water_mm=[6000] * 2)]}, partial=True).code
        == "water_above_level"
    )
