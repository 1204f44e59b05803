"""On the test tank, at 20 °C and 850 kg/m³, a level of N mm is 0.85·N t."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal as D

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone, translation

from common.spreadsheets import Sheet, read_grids, write_csv, write_xlsx
from farm import registry
from farm.models import Site
from inventory.acts.selectors import awaiting_act
from inventory.balance.book import balance
from inventory.balance.models import UnexplainedChange
from inventory.corrections.models import Recalculation
from inventory.corrections.services import confirm as confirm_recalculation
from inventory.gaugings.models import Gauging
from inventory.gaugings.services import correct_gauging
from inventory.imports import columns, parsing, services, storing, tasks
from inventory.imports.models import JournalImport
from inventory.journal.columns import columns_of
from inventory.operations.models import Movement, Operation
from tests.support.farm import make_depot
from tests.support.ledger import dip, gauge, hour, move

HEADER = "Резервуар;Дата;Время;Уровень, мм;Температура;Плотность;Масса, т;Принято, т;Сдано, т;Wм.в;Wм.п;Wх.с;Оператор"
ROWS = [
    "Р-1;01.02.2025;08:00;2000;20;850,0;1700;;;;;;Иванов И.",
    "Р-1;02.02.2025;08:00;6000;20;850,0;5200;;;;;;Иванов И.",
    "P1;03.02.2025;08:00;10000;20;850,0;8500;6801;;0,3;0,03;0,02;Петров П.",
    "Р-1;03.02.2025;24:00;3000;20;850,0;2550;;5950;;;;Петров П.",
]


@pytest.fixture
def tank(depot):
    return depot.add_tank()


def text_of(*rows, header=HEADER):
    return "\n".join([header, *rows]).encode()


def check(depot, content, **options):
    upload = services.upload_journal(depot.accountant, depot.site, SimpleUploadedFile("old", content), **options)
    return JournalImport.objects.get(pk=upload.pk)


def confirm(depot, upload):
    services.confirm(depot.accountant, upload, upload.preview)
    return JournalImport.objects.get(pk=upload.pk)


def load(depot, content, **options):
    upload = check(depot, content, **options)
    assert upload.state == "ready", upload.report
    return confirm(depot, upload)


def test_a_plain_list_is_previewed_and_then_imported(depot, tank):
    upload = check(depot, text_of(*ROWS, ";;;-;-;-", "Итого;;;;;;;6801;5950"))
    counts = [upload.report[f"{name}_count"] for name in ("gauging", "operation", "skipped", "notable", "without_net")]
    assert counts == [4, 2, 1, 1, 1] and not Gauging.objects.exists()

    assert confirm(depot, upload).state == "done"
    gaugings = list(Gauging.objects.order_by("taken_at"))
    assert [each.result.gross_t for each in gaugings] == [1700, 5100, 8500, 2550]
    assert {(each.source, each.operator_name) for each in gaugings} == {
        ("imported", "Иванов И."),
        ("imported", "Петров П."),
    }
    assert gaugings[-1].taken_at == datetime(2025, 2, 4, tzinfo=UTC)
    receipt, delivery = Movement.objects.order_by("ended_at")
    # The second row was gauged while the tank was being filled.
    assert (receipt.opening, receipt.closing, delivery.opening) == (gaugings[0], gaugings[2], gaugings[2])
    assert (receipt.gross_t, receipt.net_t, delivery.gross_t, delivery.net_t) == (6801, D("6777.197"), 5950, None)
    assert move(depot, tank, 3000, 9000).operation.number == "3/2025"


def test_old_months_balance_and_leave_no_work(depot, tank, time_machine, web):
    time_machine.move_to(datetime(2025, 2, 10, tzinfo=UTC))
    both = "Р-1;05.02.2025;08:00;4000;20;850,0;3400;1700;850;;;;"
    load(depot, text_of(*ROWS, both))

    (line,) = balance(depot.site, datetime(2025, 2, 1, 8, tzinfo=UTC), timezone.now()).lines
    assert (line.book_t, line.measured_t) == (1700 + 6801 - 5950 + 1700 - 850, 3400)
    assert not awaiting_act(depot.site) and not UnexplainedChange.objects.exists()
    for user, role in ((depot.accountant, "accountant"), (depot.laboratory, "laboratory")):
        links = [link.url for provider in registry.work.for_roles([role]) for link in provider(user, depot.site)]
        assert not [url for url in links if "operation" in url or "gauging" in url or "act" in url]
    for record in [*Operation.objects.all(), Gauging.objects.first()]:
        assert "From an imported journal" in web(depot.auditor).get(record.get_absolute_url()).text


def test_imported_operations_keep_their_masses_through_a_recalculation(depot, tank):
    load(depot, text_of(*ROWS))
    depot.add_table(tank, [[0, 0], [12000, 12120]], valid_from=date(2025, 1, 1))
    waiting = Recalculation.objects.get()
    confirm_recalculation(depot.accountant, waiting, waiting.preview)
    assert Gauging.objects.earliest("taken_at").result.gross_t == 1717
    assert list(Movement.objects.order_by("ended_at").values_list("gross_t", "status")) == [
        (6801, "ready"),
        (5950, "ready"),
    ]


def test_a_second_upload_adds_only_what_is_new_even_after_a_correction(depot, tank):
    load(depot, text_of(*ROWS[:3]))
    correct_gauging(depot.accountant, Gauging.objects.earliest("taken_at"), dip(2010), "Typo")
    again = check(depot, text_of(*ROWS[:3]))
    assert (again.state, again.report["gauging_count"], again.report["known_count"]) == ("ready", 0, 3)
    with pytest.raises(ValidationError, match="new rows"):
        confirm(depot, again)

    load(depot, text_of(*ROWS, ROWS[-1]))
    assert (Gauging.objects.live().count(), Movement.objects.count()) == (4, 2)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("Р-1;10.03.2025;08:00;5001;20;850,0", "5 000 there, 5 001 here"),
        ("Р-1;10.03.2025;08:00;5000;20;850,0;;300", "no operation of 300.000 t"),
        ("Р-1;03.02.2025;24:00;3001;20;850,0", "row 5 is for the same tank and time"),
        ("Р-9;05.02.2025;08:00;3000;20;850,0", "no tank “Р-9”"),
        ("Р-1;05.02.2025;;3000;20;850,0", "the time is missing"),
        ("Р-1;05.02.2025;08:00;abc;20;850,0", "“abc” is not a number"),
        ("Р-1;05.02.2025;08:00;13000;20;850,0", "“Уровень, мм”"),
        ("Р-1;05.02.2025;08:00;3000;20;", "no density"),
        ("Р-1;05.02.2025;08:00;3000;20;0,85", "“Плотность”"),
        ("Р-1;05.02.2019;08:00;3000;20;850,0", "no calibration table in force"),
        ("Р-1;05.02.2150;08:00;3000;20;850,0", "in the future"),
        ("Р-1;05.02.2025;08:00;2000;20;850,0;;850", "went the other way"),
        ("Р-1;05.02.2025;08:00;2000;20;850,0;;;-850", "cannot be negative"),
        ("Р-1;05.02.2025;08:00;2000;20;850,0;;;99999999999", "too large"),
    ],
)
def test_one_bad_row_refuses_the_file(depot, tank, row, said):
    gauge(depot, tank, hour(0), 5000)
    upload = check(depot, text_of(*ROWS, row))
    (error,) = upload.report["errors"]
    assert upload.state == "refused" and error.startswith("Row 6") and said in error.replace("\u00a0", " ")
    with pytest.raises(ValidationError):
        confirm(depot, upload)


def test_faults_of_the_whole_file_are_named(depot, tank, monkeypatch):
    other, bare = depot.add_tank("Р-2"), "Дата;Время;Уровень;Температура;Плотность"
    row = "01.02.2025;08:00;2000;20;850,0"

    def said(content, **options):
        return check(depot, content, **options).report["errors"][0]

    assert "which tank" in said(text_of(row, header=bare))
    assert "different tanks" in said(text_of(row, header=f"Резервуар № Р-1\n{bare}"), tank=other)
    assert "different tanks" in said(text_of(row, header=f"Резервуар № Р-77\n{bare}"), tank=other)
    assert "another tank" in said(text_of(row, "Резервуар Р-2", row, header=bare), tank=tank)
    assert "no time of day" in said(text_of("01.02.2025;2000;20", header="Дата;Уровень;Температура"), tank=tank)
    assert "columns were not found" in said(b"a;b\n1;2")
    sheets = [Sheet("Р-1", bare.split(";"), [row.split(";")]), Sheet("Р-2", ["Дата", "Уровень"], [["01.02.2025", 5]])]
    assert "“Р-2”: These columns" in said(write_xlsx(sheets))
    monkeypatch.setattr(parsing, "MOST_ROWS", 3)
    assert "at most 3 rows" in said(text_of(*ROWS))


def test_times_are_the_sites_and_a_repeated_hour_is_not_guessed(db, depot):
    moscow = make_depot("Moscow", "m_", time_zone="Europe/Moscow")
    moscow.add_tank(valid_from=date(2000, 1, 1))
    assert "clocks were changed" in check(moscow, text_of("Р-1;26.10.2014;01:30;2000;20;850,0")).report["errors"][0]
    load(moscow, text_of(ROWS[0]))
    assert Gauging.objects.get().taken_at == datetime(2025, 2, 1, 5, tzinfo=UTC)


def test_a_closed_period_takes_nothing_until_it_is_reopened(depot, tank):
    upload = check(depot, text_of(*ROWS))
    Site.objects.update(closed_until=datetime(2025, 2, 1, 12, tzinfo=UTC))
    upload = confirm(depot, upload)
    assert "books are closed" in upload.report["errors"][0] and not Gauging.objects.exists()
    Site.objects.update(closed_until=None)
    services.check_again(depot.manager, upload)
    assert confirm(depot, JournalImport.objects.get()).state == "done"


def test_a_preview_that_no_longer_holds_is_shown_again(depot, tank):
    upload = check(depot, text_of(*ROWS))
    depot.add_table(tank, [[0, 0], [12000, 12120]], valid_from=date(2025, 1, 1))
    upload = confirm(depot, upload)
    assert (upload.state, upload.report["has_moved"], Gauging.objects.count()) == ("ready", True, 0)


def test_a_dead_worker_leaves_nothing_and_the_sweep_starts_again(depot, tank, monkeypatch, time_machine):
    upload = check(depot, text_of(*ROWS))
    with monkeypatch.context() as dying, pytest.raises(ZeroDivisionError):
        dying.setattr(storing, "_store_operations", lambda *args: 1 / 0)
        confirm(depot, upload)
    monkeypatch.setattr(tasks, "enqueue", lambda task, pk, slow: task(pk))
    tasks.resume_imports()
    assert not Gauging.objects.exists()

    time_machine.move_to(timezone.now() + timedelta(minutes=6))
    tasks.resume_imports()
    tasks.work_on(upload.pk)
    assert (Gauging.objects.count(), JournalImport.objects.get().state) == (4, "done")


def test_our_own_export_comes_back_as_it_was(depot, other_depot, tank, web):
    move(depot, tank, 2000, 10000)
    move(depot, tank, 10000, 3000, hour(24) + timedelta(seconds=20))
    exported = web(depot.auditor).get(f"/journal/?tank={tank.pk}&export=xlsx").content
    other_depot.add_tank()

    same = check(depot, exported).report
    assert (same["known_count"], same["gauging_count"], same["errors"]) == (4, 0, [])
    assert load(other_depot, exported).report["notable_count"] == 0
    imported = Movement.objects.filter(site=other_depot.site).order_by("ended_at")
    assert list(imported.values_list("gross_t", "net_t")) == [(6800, D("6776.2")), (5950, D("5929.175"))]


@pytest.mark.parametrize(("language", "write"), [("ru", "xlsx"), ("ru", "csv"), ("en", "xlsx")])
def test_form_a2_with_a_floating_roof(depot, language, write):
    roof = {"roof_diameter_mm": 35700, "calibration_gap_mm": 655, "rests_below_mm": 1000, "afloat_from_mm": 1200}
    tank = depot.add_tank("Р-4", "rvspk", **roof)
    with translation.override(language):
        own = columns_of("А.2", 15)
    values = {"date": date(2025, 2, 1), "time": "08:00", "base_height_mm": 12501, "base_height_deviation_pct": 0.01}
    values |= {"temperature_c": 20, "level_mm": 5000, "water_mm": 100, "density_kg_m3": 850, "roof_gap_change_mm": -5}
    values |= {"standard_density_kg_m3": 853.6, "roof_correction_m3": -5, "gross_t": 4161, "operator": "Иванов И."}
    row = [values.get(each.key) for each in own]
    if write == "csv":
        content = write_csv(
            [each.group or each.title for each in own], [[each.group and each.title for each in own], row]
        )
    else:
        header = [(each.group, each.title) if each.group else each.title for each in own]
        content = write_xlsx([Sheet("1", header, [row], column_numbers=True)])

    upload = load(depot, content, tank=tank)

    gauging = Gauging.objects.get()
    assert (gauging.readings["roof_gap_mm"], gauging.readings["base_height_mm"]) == (650, [12501, 12501])
    # (5000 − 100 − π/4 · 35.7² · 0.005) m³ at 0.85 t/m³.
    assert (float(gauging.result.gross_t), gauging.operator_name) == (pytest.approx(4160.746, abs=0.002), "Иванов И.")
    assert len(upload.report["columns"]) == 18


@pytest.mark.parametrize("language", ["ru", "en"])
def test_the_blank_list_is_read_column_for_column(depot, tank, language):
    with translation.override(language):
        (header,) = read_grids(columns.blank_workbook())[0].rows
        row = ["Р-1", date(2025, 2, 1), "08:00", 2000, None, 20, None, 850]
        upload = load(depot, write_xlsx([Sheet("1", header, [row])]))
        assert {columns.label_of(key): heading for key, heading in upload.report["columns"]} == {
            each: each for each in header
        }
    assert Gauging.objects.get().result.gross_t == 1700


def test_pages_and_who_may_use_them(depot, other_depot, tank, web):
    client = web(depot.accountant)
    page = client.post("/journal-imports/add/", {"file": SimpleUploadedFile("old.csv", text_of(*ROWS))}, follow=True)
    upload = JournalImport.objects.get()
    url, sent = upload.get_absolute_url(), {"preview": upload.preview}
    assert "−100.000" in page.text and "Import the journal" in page.text
    assert read_grids(client.get(url + "?export=xlsx").content)[0].rows[2][-3:] == [5200, 5100, -100]
    assert web(depot.operator).get("/journal-imports/add/").status_code == 403
    assert web(depot.auditor).post(url, sent).status_code == 403
    assert web(other_depot.accountant).get(url + "?export=original").status_code == 404
    with pytest.raises(PermissionDenied):
        services.upload_journal(depot.operator, depot.site, SimpleUploadedFile("a", b"a"))

    client.post(url, sent)
    client.post(url, sent)
    assert Gauging.objects.count() == 4 and "old.csv" in client.get("/journal-imports/").text


def test_the_api_uploads_previews_and_imports(depot, tank, api):
    client, file = api(depot.manager), SimpleUploadedFile("old.csv", text_of(*ROWS))
    upload = client.post("/api/v1/journal-imports/", {"file": file}, format="multipart").json()
    url = f"/api/v1/journal-imports/{upload['id']}/"
    assert [each["difference_t"] for each in client.get(url + "rows/").json()["results"]] == [0, -100, 0, 0]
    assert client.post(url + "confirm/", {"preview": "other"}, format="json").status_code == 400
    assert client.post(url + "confirm/", {"preview": upload["preview"]}, format="json").json()["state"] == "done"
