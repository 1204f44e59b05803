import pytest
from hypothesis import given
from hypothesis import strategies as st

from metrology.calc import calculate
from metrology.messages import Refusal
from metrology.planner import Planner, convert_density
from tests.metrology.samples import COMPUTED, case, codes, gauging, seeded


def test_level_and_mass_in_a_tank_of_known_shape():
    planner = Planner(case(gauging(water_mm=[100, 100])))
    assert planner.mass_at(1100) == 850
    assert planner.level_for(850.3) == 1100
    assert planner.plan("receipt", 1700)["target"]["level_mm"] == 7000
    assert planner.plan("delivery", 1700)["target"]["level_mm"] == 3000
    assert planner.most_t("delivery") == 4165


def test_a_parcel_fits_between_the_dead_cavity_and_the_highest_level():
    planner = Planner(case(tank={"max_level_mm": 9000, "dead_cavity_mm": 1000}))
    assert planner.plan("receipt", 3400)["fits"]
    too_much = planner.plan("receipt", 3485)
    assert (too_much["fits"], too_much["most_t"], too_much["target"]["level_mm"]) == (False, 3400, 9100)
    assert planner.plan("receipt", 5000)["target"] is None
    too_low = planner.plan("delivery", 3485)
    assert (too_low["fits"], too_low["target"]["findings"][0]["code"]) == (False, "level_in_dead_cavity")


def test_the_smallest_parcel_is_the_first_within_the_limit():
    planner = Planner(case())
    level_mm = planner.smallest_parcel()["level_mm"]
    assert "error_over_limit" not in codes(case(gauging(), gauging(level_mm)))
    assert "error_over_limit" in codes(case(gauging(), gauging(level_mm + 1)))
    assert planner.smallest_parcel(keep_level_ratio=True)["level_mm"] == 5000 / 1.6


def test_a_poor_table_allows_no_parcel():
    assert Planner(case(tank={"table_error_pct": 1})).smallest_parcel() is None


@pytest.mark.parametrize(
    "ask",
    [
        lambda planner: planner.mass_at(10_001),
        lambda planner: planner.level_for(8501),
        lambda planner: planner.plan("receipt", float("nan")),
        lambda planner: planner.plan("sideways", 1),
    ],
)
def test_questions_with_no_answer_are_refused(ask):
    with pytest.raises(Refusal):
        ask(Planner(case()))


@seeded(40)
@given(st.sampled_from(COMPUTED), st.sampled_from(["receipt", "delivery"]), st.floats(0.05, 1))
def test_the_planner_inverts_the_calculation(known, direction, share):
    now = known["input"]["gaugings"][0]
    planner = Planner({**known["input"], "gaugings": [now]})
    wanted_t = share * planner.most_t(direction)
    if not wanted_t:
        return
    target = planner.plan(direction, wanted_t)["target"]
    level = {"by": "gauge"} if now["level"]["by"] != "dip" else now["level"]
    later = now | {"level": level | {"readings_mm": [target["level_mm"]] * 2}}
    transfer = calculate({**known["input"], "gaugings": [now, later]})["transfer"]
    assert transfer["direction"] == direction
    assert (transfer["gross_t"], transfer["gross_error_pct"]) == (target["gross_t"], target["gross_error_pct"])
    assert transfer["gross_t"] == pytest.approx(wanted_t, abs=planner.now["gross_t"] / 1000 + 2)
    assert planner.mass_at(planner.level_for(target["tank_gross_t"])) == target["tank_gross_t"]


def test_density_at_another_temperature():
    assert convert_density(830, 12, 20)["density_kg_m3"] == 824.1
    assert convert_density(833, 50.3, 15, "fuel_oil")["density_kg_m3"] == 858.1
    assert convert_density(900, 60, 60, by="hydrometer_20")["density_kg_m3"] == 899.1
    with pytest.raises(Refusal, match="out of range"):
        convert_density(0.83, 12, 20)
