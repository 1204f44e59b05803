from datetime import date

from inventory.acts import traces
from inventory.gaugings.services import correct_gauging
from inventory.operations import services as operations
from inventory.operations.models import Movement
from labs.services import register_sample
from tests.support.acts import issue
from tests.support.instruments import add_instrument, fail_verification
from tests.support.ledger import dip, gauge, hour, move, sample


def test_a_sample_names_what_used_it_and_what_waits_for_it(depot, tank, receipt, api, web):
    act, tested = issue(depot, receipt), receipt.analysis.sample
    delivery = move(depot, tank, 10000, 2000, hour(24), tested=False)
    later = move(depot, tank, 2000, 9000, hour(48), tested=False)
    waiting = gauge(depot, tank, hour(55), 9000, density=None)
    untested = register_sample(depot.laboratory, tank, hour(54))
    client = api(depot.auditor)
    assert client.get(f"/api/v1/samples/{tested.pk}/trace/").json() == {
        "gaugings": [],
        "operations": [receipt.operation_id, delivery.operation_id],
        "acts": [{"id": act.pk, "number": "1/2025", "state": "live"}],
    }
    found = client.get(f"/api/v1/samples/{untested.pk}/trace/").json()
    assert found == {"gaugings": [waiting.pk], "operations": [later.operation_id], "acts": []}
    assert act.get_absolute_url() in web(depot.laboratory).get(tested.get_absolute_url()).content.decode()


def test_a_corrected_gauging_still_names_the_act_that_was_issued_on_it(depot, other_depot, receipt, api, web):
    act = issue(depot, receipt)
    correct_gauging(depot.operator, receipt.closing, dip(10100), "misread")
    url = f"/api/v1/gaugings/{receipt.closing_id}/trace/"
    assert api(depot.auditor).get(url).json()["acts"] == [{"id": act.pk, "number": "1/2025", "state": "differs"}]
    assert api(other_depot.auditor).get(url).status_code == 404
    assert act.get_absolute_url() in web(depot.auditor).get(receipt.closing.get_absolute_url()).content.decode()


def test_a_failed_instrument_names_what_relied_on_it_since_its_last_good_verification(depot, tank, api, web):
    tape = add_instrument(depot, verified_on=date(2025, 3, 10))
    _before, *ends, _after = (
        gauge(depot, tank, hour(at), mm, instruments=[tape])
        for at, mm in [(-9, 2000), (0, 2000), (39, 9000), (40, 9000)]
    )
    gauge(depot, tank, hour(1), 2500)
    sample(depot, tank, hour(39))
    operation = operations.open_operation(depot.operator, "receipt", ends[:1], closings=ends[1:])
    act = issue(depot, operation.movements.get(), contract=depot.contract)
    client, url = api(depot.metrologist), f"/api/v1/instruments/{tape.pk}/trace/"
    assert client.get(url).json() == {"gaugings": [], "operations": [], "acts": []}
    fail_verification(depot, tape, date(2025, 3, 11))
    found = client.get(url).json()
    assert (found["gaugings"], found["acts"][0]["id"]) == ([each.pk for each in ends], act.pk)
    browser = web(depot.metrologist)
    assert act.get_absolute_url() in browser.get(tape.get_absolute_url()).content.decode()
    assert "has come into doubt" in browser.get(act.get_absolute_url()).content.decode()
    assert (
        browser.get(f"/instruments/{tape.pk}/doubtful-gaugings/?export=csv").content.decode().count("Act № 1/2025") == 2
    )


def test_an_operation_that_is_still_being_computed_stands_on_its_sample(depot, receipt):
    Movement.objects.update(status="pending", analysis=None)
    assert list(traces.of_sample(receipt.analysis.sample).movements) == [receipt]
