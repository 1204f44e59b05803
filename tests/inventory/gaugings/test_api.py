import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from inventory.gaugings.models import Gauging, GaugingResult
from tests.support.instruments import add_instrument
from tests.support.ledger import START, dip, gauge, hour

URL = "/api/v1/gaugings/"


@pytest.fixture
def tank(depot):
    return depot.add_tank()


def test_a_shift_from_opening_to_hand_over(depot, tank, api):
    client = api(depot.operator)
    body = {"tank": tank.pk, "taken_at": START, "readings": dip(5000), "instruments": [add_instrument(depot).pk]}
    assert client.post(URL + "preview/", body).json()["result"]["gross_t"] == 4250
    assert "No shift is open" in client.post(URL, body).text
    assert not Gauging.objects.exists()

    shift = client.post("/api/v1/shifts/").json()
    first = client.post(URL, body).json()
    assert (first["shift"], first["result"]["gross_t"], first["superseded_by"]) == (shift["id"], 4250, None)
    second = client.post(f"{URL}{first['id']}/correct/", {"readings": dip(6000), "reason": "Misread"}).json()
    assert (second["supersedes"], second["instruments"]) == (first["id"], body["instruments"])
    assert client.get(f"{URL}{first['id']}/").json()["superseded_by"] == second["id"]
    assert client.get(f"{URL}{second['id']}/calculation/").json()["result"]["gaugings"][0]["gross_t"] == 5100

    assert len(client.get(f"{URL}?shift={shift['id']}").json()["results"]) == 2

    handed = client.post(f"/api/v1/shifts/{shift['id']}/hand-over/", {"note": "Quiet"}).json()
    assert handed["tank_states"][0]["gross_t"] == 5100
    assert client.get("/api/v1/shifts/?open=true").json()["results"] == []
    assert client.post(f"{URL}{second['id']}/cancel/", {"reason": "Wrong tank"}).json()["cancels"]
    assert client.get(URL + "?live=true").json()["results"] == []


@pytest.mark.parametrize(
    "change",
    [
        {"readings": []},
        {"readings": dip(50000)},
        {"readings": dip(10**400)},
        {"readings": dip(5000, colour="black")},
        {"readings": {"level": {"by": ["dip"], "readings_mm": "x"}}},
        {"taken_at": "0001-01-01T00:00:00Z"},
        {"instruments": [0]},
        {"source": "automatic"},
    ],
)
def test_bad_input_is_refused_by_field(depot, tank, api, change):
    answer = api(depot.operator).post(URL, {"tank": tank.pk, "readings": dip(5000), "open_shift": True} | change)
    assert (answer.status_code, list(answer.json())) == (400, list(change))
    assert not Gauging.objects.exists()


def test_roles_and_sites(depot, other_depot, tank, api):
    gauging, body = gauge(depot, tank, START, 5000), {"tank": tank.pk, "readings": dip(5000)}
    assert api(depot.auditor).post(URL, body).status_code == 403
    assert api(depot.auditor).post(f"{URL}{gauging.pk}/cancel/", {"reason": "x"}).status_code == 403
    stranger = api(other_depot.operator)
    assert stranger.post(URL + "preview/", body).status_code == 400
    assert stranger.get(f"{URL}{gauging.pk}/").status_code == 404
    assert stranger.get(URL).json()["results"] == []


def test_pages_follow_one_another_with_no_count_and_fixed_queries(depot, tank, api):
    tape = add_instrument(depot)
    ids = [gauge(depot, tank, hour(number), 5000, instruments=[tape]).pk for number in range(4)]
    client, url, seen, counts = api(depot.auditor), f"{URL}?tank={tank.pk}&page_size=3", [], set()
    client.get(url)  # The site's approved tables are read once.
    while url:
        with CaptureQueriesContext(connection) as queries:
            answer = client.get(url).json()
        assert not any("COUNT(" in query["sql"] and "gaugings_gauging" in query["sql"] for query in queries)
        counts.add(len(queries))
        seen, url = seen + [each["id"] for each in answer["results"]], answer["next"]
    assert (seen, len(counts)) == (ids[::-1], 1)


def test_a_result_whose_task_is_queued_is_worked_out_for_the_reader(depot, tank, api):
    gauge(depot, tank, START, 5000)
    GaugingResult.objects.update(status="pending", gross_t=None, figures={})
    assert api(depot.auditor).get(URL).json()["results"][0]["result"]["gross_t"] == 4250
