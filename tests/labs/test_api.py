from pathlib import Path

from labs.models import Limit, Sample

JOURNAL = Path(__file__).parent / "files" / "journal.csv"


def test_from_a_sample_to_its_passport(depot, tank, api):
    client = api(depot.laboratory)
    sample = api(depot.operator).post("/api/v1/samples/", {"tank": tank.pk, "taken_at": "2025-03-04T08:00Z"}).data
    url = f"/api/v1/samples/{sample['id']}/"
    assert [each["number"] for each in client.get("/api/v1/samples/?queued=true").data["results"]] == ["1/2025"]
    results = {"water": ["0,12", 0.15], "impurities": "отсутствие", "salts": 41}
    draft = client.post(f"{url}results/", {"results": results}).data
    analysis = f"/api/v1/analyses/{draft['id']}/"
    assert client.get(f"{analysis}pdf/").status_code == 404
    assert client.post(f"{analysis}approve/", {"version": sample["results_version"]}).status_code == 409
    assert client.post(f"{analysis}approve/").data["approved_by"] == depot.laboratory.pk
    assert client.get(url).data["current"]["ballast"] == {
        "water_mass_pct": 0.14,
        "impurities_pct": 0,
        "salts_mg_dm3": 41,
    }
    assert client.get(f"{analysis}pdf/").content.startswith(b"%PDF")
    assert not client.get("/api/v1/samples/?queued=true").data["results"]
    water = client.get("/api/v1/samples/trends/", {"tank": tank.pk, "since": "2025-03-04"}).data[0]
    assert [(each["value"], each["maximum"]) for each in water["points"]] == [(0.14, 0.5)]
    draft = client.post(f"{url}results/", {"results": {"water": 0.2}}).data
    assert client.post(f"/api/v1/analyses/{draft['id']}/discard/").status_code == 204
    assert client.post(f"{url}cancel/", {"reason": "Wrong tank"}).data["state"] == "cancelled"


def test_refusals(depot, other_depot, sample, api):
    url, good = f"/api/v1/samples/{sample.pk}/results/", {"results": {"water": 0.1}}
    assert api(depot.operator).post(url, good).status_code == 403
    outsider, client = api(other_depot.laboratory), api(depot.laboratory)
    assert outsider.post(url, good).status_code == 404
    assert outsider.get("/api/v1/samples/trends/", {"tank": sample.tank_id}).status_code == 400
    assert client.post("/api/v1/samples/", {"tank": sample.tank_id, "taken_at": "0001-01-01T00:00"}).status_code == 400
    odd = [[], {}, [[1]], True, 1e300, "\x00", {"determinations": {"a": 1}}, {"determinations": 1, "unit": ["x"]}]
    for value in [*odd, {"determinations": 1, "method": {"a": 1}}, {"determinations": 1, "method": True}]:
        response = client.post(url, {"results": {"water": value}})
        assert (response.status_code, "water" in response.text) == (400, True), value


def test_rules_are_edited_and_confirmed(depot, api):
    client = api(depot.laboratory)
    values = {"site": depot.site.pk, "code": "wax", "name": "Парафин", "unit": "%"}
    rule = {"site": depot.site.pk, "indicator": client.post("/api/v1/quality-indicators/", values).data["id"]}
    rule["valid_from"] = "2025-01-01"
    method = client.post(
        "/api/v1/test-methods/", rule | {"name": "ГОСТ 11851", "precision": [{"up_to": None, "r": 1, "R": 2}]}
    )
    assert client.post(f"/api/v1/test-methods/{method.data['id']}/confirm/").data["confirmed_by"] == depot.laboratory.pk
    limit = client.post("/api/v1/quality-limits/", rule | {"grade": "crude_1", "maximum": 6, "source": "Contract"}).data
    assert api(depot.operator).patch(f"/api/v1/quality-limits/{limit['id']}/", {"maximum": 9}).status_code == 403
    client.patch(f"/api/v1/quality-limits/{limit['id']}/", {"maximum": 5, "version": 1})
    assert Limit.objects.get(pk=limit["id"]).maximum == 5


def test_import_is_a_preview_unless_committed(depot, tank, api):
    for commit, stored in [(False, 0), (True, 3)]:
        with JOURNAL.open("rb") as file:
            answer = api(depot.laboratory).post(
                "/api/v1/samples/import/", {"file": file, "commit": commit}, "multipart"
            )
        assert (answer.data["counts"]["new"], answer.data["faults"], Sample.objects.count()) == (3, [], stored)
