from pathlib import Path

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from calibration.tables import services
from calibration.tables.models import CalibrationTable

FILES = Path(__file__).with_name("files")
MISTYPED = (FILES / "plain.csv").read_text().replace("529.932", "529.392")
API = "/api/v1/calibration-tables/"
PARTICULARS = {"certificate": "С-7", "valid_from": "2024-03-01", "valid_until": "2099-02-28", "base_height_mm": 1500}


def test_the_api_goes_from_a_file_to_a_table_in_force(depot, api):
    client, tank = api(depot.metrologist), depot.add_tank(rows=None)

    def upload(**options):
        file = SimpleUploadedFile("Р-1.csv", ("Title\n" + MISTYPED.replace("volume_m3", "volume")).encode())
        return client.post(f"{API}upload/", {"tank": tank.pk, "file": file, **options}, format="multipart")

    assert list(upload().json()) == ["volume_unit"]
    url = f"{API}{upload(volume_unit='m3').json()['id']}/"
    review = client.get(f"{url}review/").json()
    (issue,) = review["issues"]
    assert (issue["blocking"], issue["likely_volume_m3"], review["skipped"][0]["text"]) == (False, 529.932, "Title")
    mend = {"action": "mend", "index": issue["index"], "level_mm": 500, "volume_m3": 529.932}
    assert client.post(f"{url}decide/", mend).json()["open_issues"] == 0
    approval = PARTICULARS | {"error_pct": 0.2}
    assert client.post(f"{url}approve/", approval | {"version": review["version"]}).status_code == 409
    scan = SimpleUploadedFile("scan.pdf", b"%PDF-1.4")
    table = client.post(f"{url}approve/", approval | {"certificate_scan": scan}, format="multipart").json()
    assert (table["status"], table["rows"][49]) == ("in_force", [500, 529.932])
    assert client.get(f"{url}file/?kind=certificate").content == b"%PDF-1.4"
    assert client.delete(url).status_code == 400
    draft = client.post(f"{url}correct/", {"reason": "Wrong height"}).json()
    assert [each["id"] for each in client.get(f"{API}?status=draft").json()["results"]] == [draft["id"]]
    assert client.delete(f"{API}{draft['id']}/").status_code == 204


def test_the_api_refuses_bad_rows(depot, api):
    client, tank = api(depot.metrologist), depot.add_tank(rows=None)
    for rows in ([[0, 0]], [[0, 0], [1, "NaN"]], [[0, 0], [1, 1e300]], [[0, 0], [1]]):
        assert client.post(API, {"tank": tank.pk, "rows": rows}).status_code == 400
    assert client.post(API, {"tank": tank.pk, "rows": [[0, 5], [10, 1]]}).json()["open_issues"] == 1


def test_others_may_look_and_outsiders_may_not(depot, other_depot, web, api):
    table = services.upload_table(depot.metrologist, depot.add_tank(), MISTYPED)
    url = table.get_absolute_url()
    assert '<form class="row-issue"' in web(depot.auditor).get(url).text
    assert web(depot.auditor).post(f"{url}row/49/", {"action": "confirm"}).status_code == 403
    assert web(other_depot.metrologist).get(f"{url}file/source/").status_code == 404
    assert api(other_depot.metrologist).post(f"{API}upload/", {"tank": table.tank_id, "text": "x"}).status_code == 400


def test_the_preview_speaks_the_readers_language_and_keeps_text_as_text(depot, web):
    table = services.upload_table(depot.metrologist, depot.add_tank(), "Tank <b>7</b>\n" + MISTYPED)
    page = web(depot.metrologist).get(table.get_absolute_url(), headers={"Accept-Language": "ru"}).text
    assert "вероятно, 529,932 м³" in page
    assert "заголовок, примечание или подпись" in page
    assert "номинальная вместимость резервуара" in page
    assert "Tank &lt;b&gt;7" in page


def test_every_page_opens_for_a_draft_with_or_without_rows(depot, web):
    client, tank = web(depot.metrologist), depot.add_tank()
    for text in (MISTYPED, "1;5\n2;7\n3;10"):
        url = services.upload_table(depot.metrologist, tank, text, ask_later=True).get_absolute_url()
        for path in ("", "rows/", "read/", "row/", "confirm/", "discard/", "approve/", "file/xlsx/", "file/source/"):
            assert client.get(url + path).status_code == 200
    assert "Waiting for a choice" in client.get("/").text


def test_a_doubtful_roof_diameter_is_questioned_once(depot, web):
    tank = depot.add_tank(kind="rvspk", rows=None)
    table = services.upload_table(depot.metrologist, tank, (FILES / "plain.csv").read_text())
    typed = PARTICULARS | {"error_pct": "0,1", "origin_mm": 0, "dead_cavity_mm": 0, "ullage_correction_mm": 0}
    typed |= {"roof_diameter_mm": "17 900", "calibration_gap_mm": 5, "rests_below_mm": 1, "afloat_from_mm": 2}
    typed |= {"roof_openings_mm": "500; 1 200,5"}
    client, url = web(depot.metrologist), f"{table.get_absolute_url()}approve/"
    assert "not the radius" in client.post(url, typed).text
    assert client.post(url, typed | {"roof_checked": "on"}).status_code == 302
    assert CalibrationTable.objects.get().roof_openings_mm == [500, 1200.5]


def test_lists_take_as_many_queries_for_many_tables_as_for_one(depot, web, api):
    def queries():
        clients = web(depot.metrologist), api(depot.metrologist)
        with CaptureQueriesContext(connection) as captured:
            for client, url in zip(clients, ("/tables/", API), strict=True):
                assert client.get(url).status_code == 200
        return len(captured)

    depot.add_tank()
    few = queries()
    for name in "ABC":
        depot.add_tank(name)
    assert queries() == few


def test_approval_offers_no_zero_where_the_last_table_had_a_height(depot, web):
    draft = services.upload_table(depot.metrologist, depot.add_tank(dead_cavity_mm=150), MISTYPED)
    form = web(depot.metrologist).get(f"/tables/{draft.pk}/approve/").context["form"]
    assert (form["dead_cavity_mm"].value(), form["origin_mm"].value()) == (None, 0)


def test_only_a_first_table_with_nothing_in_doubt_goes_straight_to_approval(depot, web):
    depot.add_tank("Р-1")
    tank, client = depot.add_tank("Р-2", rows=None), web(depot.metrologist)
    assert client.get("/tables/add/").context["form"].initial["tank"] == tank.pk

    def upload(m3_per_cm):
        cells = "Level, cm\tVolume, m3\n" + "".join(f"{cm}\t{cm * m3_per_cm}\n" for cm in range(200))
        return client.post("/tables/add/", {"tank": tank.pk, "pasted": cells}, follow=True).resolver_match.url_name

    assert (upload(60), upload(6)) == ("approve", "table")
    depot.add_table(tank)
    assert upload(60) == "table"
