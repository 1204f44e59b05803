from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from farm.models import Product
from labs import services
from labs.models import Indicator, Limit, Method
from metrology.calc import calculate
from metrology.examples import appendix_b_case
from tests.support.labs import approved_sample

DENSITY_800 = {"determinations": 800, "at_c": 20, "by": "meter"}


def test_the_mean_rounds_half_up_and_a_difference_of_exactly_r_passes(record):
    # In binary 0.4 − 0.3 is more than 0.1.
    results = record(water=["0,3", "0,4"], impurities=["0.0121", "0.0124"], approve=True).results
    assert (results["water"]["written"], results["water"]["repeatable"]) == ("0.35", True)
    assert results["impurities"]["written"] == "0.0123"


def test_determinations_too_far_apart_are_kept_as_a_draft_but_not_approved(depot, record, sample):
    draft = record(salts=[40, 43.1])
    with pytest.raises(ValidationError, match=r"differ by 3\.1, and the method allows 3\."):
        services.approve_analysis(depot.laboratory, draft)
    sample.refresh_from_db()
    assert (sample.state, sample.current) == ("draft", None)


def test_words_are_kept_with_the_value_used(record):
    analysis = record(water=["менее 0,03", "менее 0,03"], impurities="отсутствие", salts=["<10", 4])
    assert [analysis.results[code]["written"] for code in ("water", "impurities")] == ["менее 0,03", "отсутствие"]
    assert analysis.ballast == {"water_mass_pct": 0.03, "impurities_pct": 0, "salts_mg_dm3": 7}
    assert analysis.results["salts"]["repeatable"] is True


@pytest.mark.parametrize(("rule", "value"), [("half", 0.015), ("zero", 0)])
def test_the_method_says_what_less_than_counts_as(depot, record, rule, value):
    method = Method.objects.get(indicator__code="water")
    services.save_rule(depot.laboratory, depot.site, method, {"below_counts_as": rule})
    assert record(water="следы").results["water"]["value"] == value


def test_other_units_are_judged_through_the_density(record):
    # At 800 kg/m³, 0.44 % by volume is 0.55 % by mass, and 0.0125 % of salts is 100 mg/dm³.
    analysis = record(
        density=DENSITY_800,
        water={"determinations": 0.44, "unit": "volume_pct"},
        impurities=0.05,
        salts={"determinations": 0.0125, "unit": "mass_pct"},
    )
    judged = {code: (each["in_limit_unit"], each["verdict"]) for code, each in analysis.results.items()}
    assert judged == {
        "density": (None, None),
        "water": (0.55, "outside"),
        "impurities": (None, "within"),
        "salts": (100, "within"),
    }
    assert analysis.ballast == {"water_volume_pct": 0.44, "impurities_pct": 0.05, "salts_pct": 0.0125}
    assert analysis.errors["water_pct"] == {"r": 0.125, "R": 0.25}
    [finding] = analysis.findings
    assert finding["code"] == "quality_outside_limits"
    assert finding["message"] == "Water, 0.55 % by mass, is outside the quality limit (0.5)."


def test_with_no_density_a_verdict_must_hold_for_any(record):
    for salts, verdict in [(0.005, "within"), (0.012, "undecided"), (0.023, "outside")]:
        analysis = record(salts={"determinations": salts, "unit": "mass_pct"})
        assert (analysis.results["salts"]["verdict"], bool(analysis.findings)) == (verdict, verdict != "within")


def test_a_bound_above_the_limit_proves_nothing(record):
    assert record(water="менее 1").results["water"]["verdict"] == "undecided"


def test_density_read_at_two_temperatures_is_compared_at_one(record):
    # Crude of 830 kg/m³ loses 0.74 kg/m³ a degree, so these two readings agree.
    result = record(density={"determinations": [830.0, 828.5], "at_c": [12, 14], "by": "meter"}).results["density"]
    assert result["difference"] < 0.1
    assert (result["repeatable"], result["value"]) == (True, 824.1)


def test_a_hydrometer_is_corrected_for_its_glass(record):
    # 850·[1 − 25·10⁻⁶·(60 − 20)] = 849.15
    by_meter = record(density={"determinations": 849.15, "at_c": 60, "by": "meter"}).results["density"]
    analysis = record(density={"determinations": 850, "at_c": 60, "by": "hydrometer_20"})
    assert analysis.results["density"]["value"] == pytest.approx(by_meter["value"], abs=0.11)
    assert analysis.density == {"by": "hydrometer_20", "kg_m3": 850, "at_c": 60}
    assert (analysis.results["density"]["method"], by_meter["method"]) == ("ГОСТ 3900", "ГОСТ Р 57037")


def test_mazut_needs_no_salts(depot, sample):
    mazut = depot.save(Product, name="Ф5", group="fuel_oil", grade="F5")
    tank = depot.add_tank("М-1", "rgs", product=mazut, rows=None)
    analysis = approved_sample(depot, tank, sample.taken_at, density=(840, 50), pour_point="минус 4").current
    assert analysis.ballast == {"water_mass_pct": 0.3, "impurities_pct": 0.03}
    # ГОСТ Р 8.786, Appendix А
    assert analysis.results["density"]["density15_kg_m3"] == 864.8
    assert [each["params"]["indicator"] for each in analysis.findings] == ["pour_point"]
    case = appendix_b_case() | {"method": "gost8786", "ballast": analysis.ballast, "errors": analysis.errors}
    case["tank"] = {key: value for key, value in case["tank"].items() if key != "floating_roof"}
    case["gaugings"] = [
        {key: value for key, value in each.items() if key != "roof_gap_mm"} for each in case["gaugings"]
    ]
    assert calculate(case)["transfer"]["net_error_pct"] > 0


def test_bad_results_name_their_place_and_save_nothing(record, sample):
    cases = [
        ({"water": "много"}, "water.determinations"),
        ({"water": -0.1}, "water.determinations"),
        ({"water": [0.1, 0.1, 0.1]}, "water.determinations"),
        ({"water": "более 1"}, "water.determinations"),
        ({"water": {"determinations": 1, "unit": "mg_dm3"}}, "water.unit"),
        ({"water": {"determinations": 1, "method": 10**9}}, "water.method"),
        ({"impurities": "следы"}, "impurities.determinations"),
        ({"salts": {"determinations": 45, "unit": "mass_pct"}}, "salts.determinations"),
        ({"density": DENSITY_800 | {"determinations": 0.856}}, "density.determinations"),
        ({"density": DENSITY_800 | {"at_c": None}}, "density.at_c"),
        ({"density": DENSITY_800 | {"by": ["meter"]}}, "density.by"),
        ({"density": 850}, "density.by"),
        ({"gold": 1}, "gold.determinations"),
        ({"water": 0.1, "tested_on": date(2025, 3, 3)}, "tested_on"),
    ]
    for results, place in cases:
        with pytest.raises(ValidationError) as refusal:
            record(**results)
        assert list(refusal.value.message_dict) == [place]
    assert not sample.analyses.exists()


def test_the_method_follows_the_day_of_the_test(depot, record):
    values = {"indicator": Indicator.objects.get(code="water"), "name": "New", "valid_from": date(2025, 3, 6)}
    services.save_rule(
        depot.laboratory, depot.site, Method(), values | {"precision": [{"up_to": None, "r": 0.02, "R": 0.05}]}
    )
    before = record(water=[0.1, 0.15], tested_on=date(2025, 3, 5)).results["water"]
    after = record(water=[0.1, 0.15], tested_on=date(2025, 3, 6)).results["water"]
    assert [(each["method"], each["repeatable"]) for each in (before, after)] == [("ГОСТ 2477", True), ("New", False)]


def test_a_products_limit_of_the_day_of_sampling_comes_first(depot, record, tank):
    water = {"indicator": Indicator.objects.get(code="water"), "product": tank.product, "source": "Contract"}
    for day, maximum in [(date(2025, 3, 4), "0.2"), (date(2025, 3, 5), "0.9")]:
        services.save_rule(
            depot.laboratory, depot.site, Limit(), water | {"valid_from": day, "maximum": Decimal(maximum)}
        )
    result = record(water=0.3).results["water"]
    assert (result["limit"]["maximum"], result["verdict"]) == (0.2, "outside")
