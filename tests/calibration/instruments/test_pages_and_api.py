from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from calibration.instruments.models import Instrument
from tests.support.instruments import add_instrument

SCAN = b"%PDF-1.4 a certificate"


def test_the_metrologist_adds_an_instrument_and_its_verification_with_a_scan(depot, other_depot, web):
    client = web(depot.metrologist)
    facts = {"kind": "thermometer", "type_number": "303-91", "serial": "007", "material": "steel"}
    client.post("/instruments/add/", facts | {"temperature_error_c": "0,5", "interval_months": "36"})
    thermometer = Instrument.objects.get(serial="007")
    outcome = {"passed": "yes", "verified_on": "2024-02-05", "certificate": "С-ВЯ/05-02-2024/503716224"}
    url = f"/instruments/{thermometer.pk}/verify/"
    refused = client.post(url, outcome | {"attachment": SimpleUploadedFile("scan.pdf", b"<html>")})
    assert "attachment" in refused.context["form"].errors and not thermometer.verifications.exists()

    page = client.post(url, outcome | {"attachment": SimpleUploadedFile("scan.pdf", SCAN)}, follow=True).text
    verification = thermometer.verifications.get()
    assert verification.valid_until == date(2027, 2, 4)
    assert "results/1-503716224" in page and "more than the ±0.2 °C allowed" in page
    scan = f"/instruments/verifications/{verification.pk}/scan/"
    assert web(depot.auditor).get(scan).content == SCAN
    assert web(other_depot.metrologist).get(scan).status_code == 404
    assert web(depot.operator).post(url, outcome).status_code == 403
    assert client.get("/search/", {"q": "503716224"}).url == thermometer.get_absolute_url()


def test_the_api_keeps_the_register(depot, other_depot, api):
    client = api(depot.metrologist)
    facts = {"site": depot.site.pk, "kind": "gauge", "type_number": "1-20", "serial": "01", "level_error_mm": 5}
    gauge = client.post("/api/v1/instruments/", facts).json()
    assert (gauge["standing"], len(gauge["warnings"])) == ("never", 1)
    url = f"/api/v1/instruments/{gauge['id']}/"
    assert client.patch(url, {"level_error_mm": 2, "version": 1}).json()["warnings"] == []
    assert client.patch(url, {"level_error_mm": 3, "version": 1}).status_code == 409

    verifications, outcome = (
        "/api/v1/instrument-verifications/",
        {"instrument": gauge["id"], "verified_on": "2024-02-29"},
    )
    assert list(client.post(verifications, outcome, format="multipart").json()) == ["passed"]
    assert list(api(other_depot.metrologist).post(verifications, outcome | {"passed": True}).json()) == ["instrument"]
    passed = client.post(verifications, outcome | {"passed": True}).json()
    assert passed["valid_until"] == "2025-02-28"
    upload = {"attachment": SimpleUploadedFile("scan.pdf", SCAN)}
    assert client.post(f"{verifications}{passed['id']}/attach/", upload, format="multipart").json()["has_scan"]
    assert client.get(f"{verifications}{passed['id']}/scan/").content == SCAN
    counts = [
        client.get("/api/v1/instruments/", {"valid_on": day}).json()["count"] for day in ("2025-02-28", "2025-03-01")
    ]
    assert counts == [1, 0]

    assert client.post(f"{url}zero/", {"offset_mm": 150}).json()["value_mm"] == 150
    assert (
        client.post(f"{url}comparison/", {"tape_readings_mm": [900, 900], "gauge_level_mm": 748}).json()["value_mm"]
        == 152
    )
    for bad in ("NaN", "1e999", 1e30):
        assert (
            client.post(f"{url}comparison/", {"tape_readings_mm": [bad, bad], "gauge_level_mm": 7}).status_code == 400
        )
    repair = {"instrument": gauge["id"], "finished_on": "2024-06-01", "description": "New float"}
    repaired = client.post("/api/v1/repairs/", repair).json()
    assert client.get(url).json()["standing"] == "repaired"
    assert client.post(f"/api/v1/repairs/{repaired['id']}/withdraw/", {"reason": "Not this one"}).json()["withdrawn_at"]
    client.post(verifications, outcome | {"verified_on": "2024-07-01", "passed": False})
    assert client.get(f"{url}doubtful-periods/").json() == [{"since": "2024-02-29", "until": "2024-07-01"}]
    assert api(depot.accountant).post("/api/v1/repairs/", repair).status_code == 403


def test_the_register_filters_by_standing(depot, web):
    add_instrument(depot, serial="GOOD")
    add_instrument(depot, serial="LAPSED", valid_until=date(2020, 12, 31))
    page = web(depot.operator).get("/instruments/", {"standing": "expired"}).text
    assert "LAPSED" in page and "GOOD" not in page
