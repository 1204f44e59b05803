from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from config import lookups
from inventory.gaugings import services
from inventory.operations.services import open_operation
from metrology.calc import calculate
from tests.support.instruments import add_instrument, fail_verification
from tests.support.ledger import START, dip, gauge, hour, sample


@pytest.fixture
def tank(depot):
    return depot.add_tank()


def test_the_page_shows_net_mass_budget_and_steps_and_its_input_gives_the_same(depot, tank, web):
    gauging = gauge(depot, tank, START, 5000)
    client = web(depot.auditor)
    assert "No tested sample" in client.get(gauging.get_absolute_url()).text
    sample(depot, tank, hour(30))
    page = client.get(gauging.get_absolute_url()).text
    # 4250 t less 0.35 %.
    for words in ("4\u00a0250.000", "4\u00a0235.125", "Error of gross mass", "Error of net mass", "Steps of the"):
        assert words in page
    assert calculate(client.get(f"/gaugings/{gauging.pk}/calc.json").json())["gaugings"][0]["net_t"] == 4235.125


def test_no_earlier_sample_stands_for_a_tank_that_is_being_filled(depot, tank, web):
    sample(depot, tank, START)
    open_operation(depot.operator, "receipt", [gauge(depot, tank, START, 1000)], contract=depot.contract)
    assert "No tested sample" in web(depot.auditor).get(gauge(depot, tank, hour(2), 3000).get_absolute_url()).text


def test_a_gauging_without_density_leads_to_a_prefilled_sample(depot, tank, web):
    gauging = gauge(depot, tank, START, 5000, density=None)
    link = f"/lab/samples/add/?tank={tank.pk}&amp;taken_at=2025-03-10T08%3A00"
    assert link in web(depot.operator).get(gauging.get_absolute_url()).text
    assert link in web(depot.laboratory).get("/").text
    assert link not in web(depot.auditor).get(gauging.get_absolute_url()).text
    sample(depot, tank, START, density=(850, 20))
    assert link not in web(depot.laboratory).get("/").text


def test_a_gauging_without_a_table_waits_for_the_metrologist_of_its_site(depot, other_depot, web):
    gauging = gauge(depot, depot.add_tank(rows=None), START, 5000)
    assert "Upload the table" in web(depot.metrologist).get(gauging.get_absolute_url()).text
    assert "wait for a calibration table" in web(depot.metrologist).get("/").text
    assert "wait for a calibration table" not in web(other_depot.metrologist).get("/").text
    assert web(other_depot.metrologist).get(gauging.get_absolute_url()).status_code == 404


def test_findings_say_what_they_do_to_an_act(depot, tank, web):
    tape = add_instrument(depot)
    gauging = gauge(depot, tank, START, 5000, instruments=[tape], base_height_mm=[12400])
    fail_verification(depot, tape, date(2025, 4, 1))
    page = web(depot.auditor).get(gauging.get_absolute_url()).text
    assert page.count("An act cannot be issued") == page.count("An act on this takes the site manager") == 1
    assert "base height did not agree" in web(depot.auditor).get(tank.get_absolute_url()).text


def test_corrected_and_cancelled_gaugings_link_both_ways(depot, tank, web):
    first = gauge(depot, tank, START, 5000)
    second = services.correct_gauging(depot.operator, first, dip(5100), "Misread <b>")
    third = services.cancel_gauging(depot.operator, second, "Wrong tank")
    client = web(depot.auditor)
    for one, other in [(first, second), (second, first), (second, third), (third, second)]:
        assert f'href="{other.get_absolute_url()}"' in client.get(one.get_absolute_url()).text
    assert "Misread &lt;b&gt;" in client.get(first.get_absolute_url()).text
    assert client.get("/gaugings/").text.count('<tr class="superseded') == 2


def test_the_list_filters_and_exports_in_a_fixed_number_of_queries(depot, tank, web):
    client, counts = web(depot.auditor), []
    client.get("/gaugings/")
    for number in range(3):
        gauge(depot, tank, hour(number), 5000 + number, density=None if number == 2 else 850)
        with CaptureQueriesContext(connection) as queries:
            client.get("/gaugings/")
        counts.append(len(queries))
    assert len(set(counts)) == 1
    lines = client.get("/gaugings/?status=ready&export=csv").content.decode("utf-8-sig").splitlines()
    assert len(lines) == 3
    assert "5001" in lines[1]


def test_daily_checks_come_newest_first_without_corrected_ones(depot, tank):
    logged = [gauge(depot, tank, hour(number), 5000, base_height_mm=[12490 + number]) for number in range(12)]
    gauge(depot, tank, hour(20), 5000)
    services.correct_gauging(depot.operator, logged[0], dip(5000, base_height_mm=[12500, 12500]), "Misread")
    expected = [(hour(number), 12490 + number) for number in range(11, 0, -1)]
    assert list(lookups.operators_base_heights(tank)) == [*expected, (START, 12500)]
