import pytest

from inventory.gaugings.models import Gauging
from metrology.examples import appendix_b_case
from tests.support.ledger import gauge, hour


@pytest.fixture
def tank(depot):
    tank = depot.add_tank(limit_level_mm=11000, dead_cavity_mm=400)
    gauge(depot, tank, hour(0), 10000)
    return tank


def test_the_planner_gives_the_level_and_says_what_does_not_fit(depot, tank, web):
    client = web(depot.operator)
    plan = client.get("/planner/", {"tank": tank.pk, "direction": "delivery", "gross_t": "5 100"}).context["plan"]
    assert (plan["fits"], plan["target"]["level_mm"], plan["most_t"]) == (True, 4000, 9600 * 0.85)
    assert plan["smallest"]["gross_error_pct"] <= 0.5
    assert plan["smallest_keeping_level_ratio"]["level_mm"] == 10000 / 1.6
    assert "room for 850 t" in client.get("/planner/", {"tank": tank.pk, "direction": "receipt", "gross_t": 851}).text


def test_the_planner_borrows_a_density_that_is_still_awaited(depot, tank, api):
    gauge(depot, tank, hour(9), 8000, density=None)
    plan = api(depot.auditor).post("/api/v1/calculate/plan/", {"tank": tank.pk, "direction": "receipt"}).json()
    assert plan["now"]["gross_t"] == 6800


def test_the_planner_says_what_is_missing(depot, web):
    assert "no gauging with a density" in web(depot.operator).get("/planner/", {"tank": depot.add_tank().pk}).text


def test_the_calculator_goes_both_ways_and_stores_nothing(depot, tank, web):
    client, known = (
        web(depot.auditor),
        {"tank": tank.pk, "temperature_c": 20, "density_kg_m3": "860,0", "water_mm": 100},
    )
    assert client.get("/calculator/", {**known, "level_mm": 5100}).context["level"]["gaugings"][0]["gross_t"] == 4300
    assert client.get("/calculator/", {**known, "gross_t": 4300}).context["level"]["gaugings"][0]["level_mm"] == 5100
    assert "outside the table" in client.get("/calculator/", {**known, "gross_t": 99999}).text
    assert "either the level or the mass" in client.get("/calculator/", known).text
    assert Gauging.objects.count() == 1


def test_density_by_page_and_api(depot, web, api):
    question = {"product_group": "fuel_oil", "by": "meter", "kg_m3": 830, "at_c": 50, "to_c": 15}
    assert "854.9" in web(depot.laboratory).get("/calculator/", question).text
    assert api(depot.laboratory).post("/api/v1/calculate/density/", question).json()["density_kg_m3"] == 854.9


def test_calc_by_the_api(depot, api):
    client = api(depot.auditor)
    assert client.post("/api/v1/calculate/", appendix_b_case()).json()["transfer"]["net_t"] == 28903
    mixed = client.post("/api/v1/calculate/", [appendix_b_case(), {"methd": "rmg86"}])
    assert mixed.status_code == 400
    assert "transfer" in mixed.json()[0] and "methd" in mixed.json()[1]["refusal"]["message"]
    assert client.post("/api/v1/calculate/", [{}] * 201).json() == {"detail": "A request holds at most 200 cases."}
