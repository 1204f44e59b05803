from inventory.acts.models import Act
from inventory.gaugings.services import correct_gauging
from metrology.calc import calculate
from tests.support.ledger import dip, move

URL = "/api/v1/acts/"


def test_draft_issue_correct_and_annul(depot, receipt, api):
    client, sent = api(depot.accountant), {"operations": [receipt.operation_id], "issued_on": "2025-03-11"}
    draft = client.post(f"{URL}draft/", sent).json()
    assert draft["lines"][0]["net_t"] == 6776.2 and not Act.objects.exists()
    act = client.post(URL, sent | {"previewed": draft["digest"], "parties": {"consignor_attorney": "№ 4"}}).json()
    assert (act["number"], act["state"], act["annulment"], act["head"]["consignor_attorney"]) == (
        "1/2025",
        "live",
        None,
        "№ 4",
    )
    assert client.post(URL, sent).status_code == 400
    url = f"{URL}{act['id']}/"
    [line] = client.get(f"{url}calculation/").json()
    assert calculate(line["case"]) == line["result"]
    assert [client.get(f"{url}{kind}/").content[:2] for kind in ("pdf", "xlsx")] == [b"%P", b"PK"]

    correct_gauging(depot.operator, receipt.closing, dip(10100), "misread")
    [marked] = client.get(f"{URL}?state=differs&operation={receipt.operation_id}").json()["results"]
    assert (marked["gross_t"], marked["lines"][0]["ledger_gross_t"]) == (6800, 6885)
    new = client.post(f"{url}correct/", {"reason": "Misread"}).json()
    assert (new["corrects"], new["gross_difference_t"]) == (act["id"], 85)
    assert client.post(f"{URL}{new['id']}/annul/", {"reason": "Refused"}).json()["annulment"]["reason"] == "Refused"


def test_reasons_roles_and_sites(depot, other_depot, tank, api):
    small = move(depot, tank, 8000, 10000)
    sent, reason = {"operations": [small.operation_id]}, {"operation": small.operation_id, "reason": "Agreed"}
    assert "reason is needed" in str(api(depot.accountant).post(URL, sent).json())
    assert api(depot.accountant).post("/api/v1/manager-reasons/", reason).status_code == 403
    assert api(other_depot.manager).post("/api/v1/manager-reasons/", reason).status_code == 400
    assert api(depot.manager).post("/api/v1/manager-reasons/", reason).status_code == 201
    assert api(depot.manager).post(URL, sent).status_code == 403
    assert api(other_depot.accountant).post(URL, sent).status_code == 400
    act = api(depot.accountant).post(URL, sent).json()
    assert act["lines"][0]["justification"]["reason"] == "Agreed"
    assert api(other_depot.accountant).get(f"{URL}{act['id']}/pdf/").status_code == 404
