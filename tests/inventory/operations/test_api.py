from metrology.calc import calculate
from tests.support.ledger import gauge, hour, move, sample

URL = "/api/v1/operations/"


def test_an_operation_from_opening_to_cancelling(depot, tank, api):
    client = api(depot.operator)
    opening, closing = gauge(depot, tank, hour(0), 2000), gauge(depot, tank, hour(6), 10000)
    opened = client.post(URL, {"kind": "receipt", "openings": [opening.pk], "waybill_t": 6900})
    assert (opened.status_code, opened.json()["movements"][0]["state"]) == (201, "running")
    url = f"{URL}{opened.json()['id']}/"
    closed = client.post(f"{url}close/", {"closings": [closing.pk]}).json()
    assert (closed["movements"][0]["waiting_for"], closed["against_waybill"]["difference_t"]) == (["ballast"], -100)
    assert client.get(f"{url}discrepancy/").content.startswith(b"%PDF")

    named = client.post(f"{url}sample/", {"sample": sample(depot, tank, hour(-40)).pk, "reason": "Same oil"}).json()
    assert [named["movements"][0][name] for name in ("gross_t", "ballast_t", "net_t")] == [6800, 23.8, 6776.2]
    [worked] = client.get(f"{url}calculation/").json()
    assert calculate(worked["case"]) == worked["result"]

    assert client.patch(url, {"contract": depot.contract.pk, "version": 1}).json()["waybill_t"] == 6900
    assert client.patch(url, {"note": "Late", "version": 1}).status_code == 409
    assert client.post(f"{url}cancel/", {"reason": "Twice"}).json()["cancelled_at"]


def test_filters_roles_and_sites(depot, other_depot, tank, api):
    receipt = move(depot, tank, 2000, 10000)
    loss = {"tank": tank.pk, "moment": "2025-04-01T10:00:00Z", "gross_t": 1.5, "reason": "A spill"}
    assert api(depot.operator).post(f"{URL}write-off/", loss).status_code == 403
    assert api(depot.manager).post(f"{URL}write-off/", loss).status_code == 201
    reader = api(depot.auditor)
    for query, kinds in {
        f"tank={tank.pk}": ["write_off", "receipt"],
        "state=awaits_act": ["receipt"],
        "since=2025-03-11": ["write_off"],
    }.items():
        assert [each["kind"] for each in reader.get(f"{URL}?{query}").json()["results"]] == kinds
    outsider = api(other_depot.operator)
    assert outsider.get(f"{URL}{receipt.operation_id}/").status_code == 404
    assert outsider.post(URL, {"kind": "delivery", "openings": [receipt.closing_id]}).status_code == 400
