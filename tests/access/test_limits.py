"""Past a limit the refusal comes before the memory is spent."""

import http.client
import io
import threading
import tracemalloc
import zipfile
from contextlib import closing

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.wsgi import get_wsgi_application
from waitress.server import create_server

from calibration.instruments.models import Instrument
from common.spreadsheets import Sheet, write_xlsx

pytestmark = pytest.mark.exhaustive

MB = 2**20
JSON_ENDPOINTS = ["api:gauging-list", "api:calculate-list", "api:calibrate-list", "api:journalimport-confirm"]


def with_peak_mb(work):
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1] / MB
    finally:
        tracemalloc.stop()


class Unreadable(io.RawIOBase):
    def read(self, size=-1):
        raise AssertionError("The body was read.")


@pytest.mark.parametrize(
    ("url", "kind", "size_mb"),
    [
        ("/api/v1/gaugings/", "application/json", 5),
        ("/api/v1/telemetry/batches/", "application/json", 5),
        ("/api/v1/journal-imports/", "multipart/form-data; boundary=b", 21),
        ("/login/", "application/x-www-form-urlencoded", 5),
        ("/tables/add/", "multipart/form-data; boundary=b", 21),
    ],
)
def test_an_oversized_body_is_refused_unread(world, client, url, kind, size_mb):
    declared = {"CONTENT_TYPE": kind, "CONTENT_LENGTH": str(size_mb * MB + 1), "wsgi.input": Unreadable()}
    answer = client.generic("POST", url, **declared)
    assert answer.status_code == 413
    assert f"larger than {min(size_mb, 20)} MB" in answer.text


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"[" * 100_000, "nested at most 20"),
        (b"[" * 21 + b"]" * 21, "nested at most 20"),
        (b"[" + b"[]," * 1_500_000 + b"[]]", "at most 500000 values"),
        (b'{"note": NaN}', "not JSON"),
        (b'{"note": -Infinity}', "not JSON"),
        (b'{"tank": ' + b"9" * 100_000 + b"}", "not JSON"),
        (b'{"note": "\xff"}', "not JSON"),
    ],
    ids=lambda value: value if isinstance(value, str) else len(value),
)
def test_json_past_a_limit_is_refused_in_little_memory(world, body, cause):
    visitor = world.visitors["all_roles"]
    for name in JSON_ENDPOINTS:
        url = world.farm.url(name)
        answer, peak_mb = with_peak_mb(lambda url=url: visitor.send("post", url, body))
        assert (answer.status_code, name) == (400, name)
        assert cause in answer.json()["detail"]
        assert peak_mb < 30
    device = {"Authorization": f"Bearer {world.farm.device_token}"}
    assert cause in visitor.send("post", "/api/v1/telemetry/batches/", body, **device).json()["detail"]


@pytest.mark.parametrize("value", [b"1e999", b"-1" + b"0" * 18, rb'"a\u0000"', rb'"\ud800"'])
def test_a_bad_value_is_named_by_its_path(world, value):
    body = b'{"tank": %d, "readings": {"level": {"readings_mm": [5, %s]}}}' % (world.farm.records["tank"].pk, value)
    answer = world.visitors["operator"].send("post", "/api/v1/gaugings/", body)
    assert answer.status_code == 400
    assert answer.json()["readings"][0].startswith("level.readings_mm.1: ")


@pytest.mark.parametrize("readings", ["[" * 100_000, '{"temperature_c": 1e999}', r'{"level": "\u0000"}'], ids=len)
def test_json_inside_a_multipart_form_is_held_to_the_same(world, api, readings):
    body = {"tank": world.farm.records["tank"].pk, "readings": readings}
    assert api(world.farm.depot.operator).post("/api/v1/gaugings/", body, "multipart").status_code == 400


@pytest.mark.parametrize("url", ["/tanks/?search=a%00", "/api/v1/tanks/?name=%00", "/protocols/1/files/a%00"])
def test_nul_in_an_address_is_refused(world, url):
    assert world.visitors["auditor"].send("get", url).status_code == 400


def test_a_chunked_body_is_measured_too(world, client):
    assert client.generic("POST", "/api/v1/gaugings/", headers={"Transfer-Encoding": "chunked"}).status_code == 411
    server = create_server(get_wsgi_application(), host="127.0.0.1", port=0, threads=1)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()

    def status(*chunks):
        with closing(http.client.HTTPConnection("127.0.0.1", int(server.effective_port), timeout=60)) as connection:
            headers = {"Content-Type": "application/json", **world.visitors["auditor"].headers}
            connection.request("POST", "/api/v1/calculate/density/", iter(chunks), headers, encode_chunked=True)
            return connection.getresponse().status

    try:
        assert status(b'{"kg_m3": 850, ', b'"at_c": 20, "to_c": 15}') == 200
        assert status(*[b" " * MB] * 6) == 413
    finally:
        server.task_dispatcher.shutdown()
        server.trigger.pull_trigger(server.close)
        thread.join(30)


def _workbook_that_unpacks_to(size_mb):
    sound, packed = zipfile.ZipFile(io.BytesIO(write_xlsx([Sheet("1", ["mm", "m3"], [[0, 0]])]))), io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name in sound.namelist():
            with book.open(name, "w") as member:
                member.write(sound.read(name))
                for _megabyte in range(size_mb if name.endswith("sheet1.xml") else 0):
                    member.write(b" " * MB)
    return packed.getvalue()


def test_every_import_refuses_a_small_workbook_that_unpacks_past_the_limit(world):
    farm, content = world.farm, _workbook_that_unpacks_to(121)
    tank, site = {"tank": farm.records["tank"].pk}, {"site": farm.depot.site.pk}
    imports = {"calibration-table-upload": tank, "lossnorm-import-file": site}
    imports |= {name: {} for name in ("protocol-import-file", "instrument-import-register", "sample-import-results")}
    for name, fields in imports.items():
        body, url = fields | {"file": SimpleUploadedFile("big", content)}, farm.url(f"api:{name}")
        answer, peak_mb = with_peak_mb(lambda url=url, body=body: world.visitors["all_roles"].send("post", url, body))
        assert (name, answer.status_code, "120 MB" in answer.text) == (name, 400, True), answer.text
        assert peak_mb < 50, name


def test_a_file_of_millions_of_rows_is_not_read_to_its_end(world):
    body, url = {"file": SimpleUploadedFile("big", b"1;1\n" * 4_000_000)}, world.farm.url("api:sample-import-results")
    answer, peak_mb = with_peak_mb(lambda: world.visitors["laboratory"].send("post", url, body))
    assert (answer.status_code, "100000 rows" in answer.text) == (400, True), answer.text
    # The client's own copies of the 16 MB are counted too.
    assert peak_mb < 200


@pytest.mark.parametrize(
    ("name", "content", "served_as"),
    [
        ("scan.pdf", b"<html><script>alert(1)</script>", None),
        ("scan.svg", b"<svg xmlns='http://www.w3.org/2000/svg'/>", None),
        ("scan.html", b"%PDF-1.4 <script>alert(1)</script>", ("application/pdf", "scan.pdf")),
        ("..\\..\\a\u202egnp.exe", b"\x89PNG\r\n", ("image/png", "agnp.png")),
    ],
)
def test_an_attachment_is_a_pdf_or_picture_by_content_and_is_only_downloaded(world, api, name, content, served_as):
    client, url = api(world.farm.depot.metrologist), "/api/v1/instrument-verifications/"
    body = {"instrument": world.farm.record(Instrument).pk, "verified_on": world.farm.depot.site.local_date()}
    answer = client.post(url, body | {"passed": True, "attachment": SimpleUploadedFile(name, content)}, "multipart")
    if not served_as:
        assert answer.json() == {"attachment": ["Attach a PDF, PNG or JPEG file."]}
        return
    scan = client.get(f"{url}{answer.json()['id']}/scan/")
    assert (scan["Content-Type"], scan["Content-Disposition"]) == (
        served_as[0],
        f'attachment; filename="{served_as[1]}"',
    )
