import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calibration.protocols.models import Protocol
from tests.support.protocols import STEEL_AREA_M2, add_protocol, nikon_raw, poured, shot


def test_from_a_draft_through_a_file_to_a_table(depot, api):
    client, tank = api(depot.metrologist), depot.add_tank(rows=None)
    body = {"tank": tank.pk, "verified_on": "2024-06-03", "measurements": shot(sections=None)}
    draft = client.post("/api/v1/protocols/", body, format="json").json()
    url = f"/api/v1/protocols/{draft['id']}/"
    assert (draft["method"], draft["result"], draft["table"]) == ("mp0074", None, None)
    assert draft["problem"] == "“Points of the sections (Б.4)” is required."
    file = SimpleUploadedFile("job.raw", nikon_raw(shot()["sections"]).encode())
    assert client.post(f"{url}import/", {"file": file}, format="multipart").json()["skipped"] == []
    assert client.patch(url, {"verifier": "П.", "version": 1}, format="json").status_code == 409
    assert client.patch(url, {"verifier": "П.", "version": 2}, format="json").status_code == 200
    finished = client.post(f"{url}finish/", {}, format="json").json()
    assert dict(finished["result"]["table"])[2000] == pytest.approx(2 * STEEL_AREA_M2, abs=0.005)
    assert (
        client.get("/api/v1/protocols/?status=fit").json()["results"][0]["table"]
        == finished["table"]
        == tank.tables.get().pk
    )
    assert client.get(f"{url}file/?name=table.pdf").content.startswith(b"%PDF")
    assert client.delete(url).status_code == 400
    copy = client.post(f"{url}correct/", {"reason": "A slip"}, format="json").json()
    assert client.delete(f"/api/v1/protocols/{copy['id']}/").status_code == 204


def test_a_draft_refuses_what_its_form_could_not_show(depot, api):
    client, protocol = api(depot.metrologist), add_protocol(depot, shot())
    for measurements in (
        {"doses": []},
        {"method": "rmg108"},
        {"base_height_mm": ["7810"]},
        {"bottom": {"radii_mm": [[0] * 9]}},
        {"sections": [{"course": 1.5, "section": "upper", "points": []}]},
        {"internals": [{"name": "a\0b"}]},
    ):
        answer = client.patch(f"/api/v1/protocols/{protocol.pk}/", {"measurements": measurements}, format="json")
        assert (answer.status_code, list(answer.json())) == (400, ["measurements"])
    assert Protocol.objects.get().version == 1


def test_roles_and_sites(depot, other_depot, api):
    url = f"/api/v1/protocols/{add_protocol(depot, poured()).pk}/"
    reader, stranger = api(depot.auditor), api(other_depot.metrologist)
    assert (reader.get(url).status_code, reader.post(f"{url}finish/").status_code) == (200, 403)
    assert (stranger.get(f"{url}file/?name=input.json").status_code, stranger.post(f"{url}finish/").status_code) == (
        404,
        404,
    )


def test_calibrate_answers_as_the_command_does(depot, api, client):
    auditor = api(depot.auditor)
    assert auditor.post("/api/v1/calibrate/", poured(), format="json").json()["limit_level_mm"] == 1200
    mixed = auditor.post("/api/v1/calibrate/", [poured(), {"method": "mp0074", "x": 1}], format="json")
    assert (mixed.status_code, mixed.json()[1]["refusal"]["field"]) == (400, "x")
    assert auditor.post("/api/v1/calibrate/", [{}] * 21, format="json").status_code == 400
    assert client.post("/api/v1/calibrate/", poured(), "application/json").status_code == 401
