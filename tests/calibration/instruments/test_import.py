from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calibration.instruments.importing import cells
from calibration.instruments.importing.reader import read_register
from calibration.instruments.models import Instrument, InstrumentVerification
from common.spreadsheets import CellError, SpreadsheetError, read_grids
from tests.support.instruments import add_instrument, fail_verification

REGISTER = (Path(__file__).parent / "files/register.csv").read_bytes()
FACTS = ["kind", "model_name", "type_number", "serial", "level_error_mm", "temperature_error_c", "density_error_kg_m3"]
FACTS += ["range_from", "range_to", "interval_months", "place", "material", "tank__name", "retired_on", "is_electronic"]


def preview(client, content):
    return client.post("/instruments/import/", {"file": SimpleUploadedFile("register", content)})


def load(client, content):
    page = preview(client, content)
    assert not page.context["preview"].errors
    return client.post("/instruments/import/", page.context["form"].initial)


def test_a_depots_register_is_previewed_then_saved_once(depot, web):
    client = web(depot.metrologist)
    page = preview(client, REGISTER)
    assert "Манометр" in page.context["preview"].skipped.lines[-1]
    assert not Instrument.objects.exists()

    for _attempt in range(2):
        assert load(client, REGISTER).status_code == 302
    assert list(Instrument.objects.order_by("id").values_list(*FACTS[:10])) == [
        ("tape", "Р20У3Г", "55464-13", "0042", 3, None, None, 0, 20000, 12),
        ("thermometer", "ТЛ-4", "303-91", "0042", None, Decimal("0.2"), None, -30, 20, 36),
        ("hydrometer", "АНТ-1", "22756-09", "917", None, None, Decimal("0.5"), 830, 890, 60),
        ("electronic_tape", "ЭР-30", "10001-20", "21-004", 2, Decimal("0.1"), None, None, None, 12),
    ]
    assert list(InstrumentVerification.objects.order_by("id").values_list("valid_until", "certificate")) == [
        (date(2025, 2, 24), "С-ВЯ/25-02-2024/303716224"),
        (date(2026, 6, 14), "1187/23"),
        (date(2027, 11, 19), ""),
    ]


def test_pasted_cells_with_a_bad_row_come_back_to_be_mended(depot, web):
    cells = "Instrument\tSerial number\tType-approval number\tLimits of error\nTape\t7\t1-20\t3 inches"
    page = web(depot.metrologist).post("/instruments/import/", {"pasted": cells})
    assert "Errors in the file: 1." in page.text and cells in page.text and 'name="rows"' not in page.text


def test_a_preview_is_confirmed_only_as_it_was_and_at_its_own_site(depot, other_depot, web):
    rows = preview(web(depot.metrologist), REGISTER).context["form"].initial["rows"]
    for site, sent in ((depot, rows[1:]), (other_depot, rows)):
        page = web(site.metrologist).post("/instruments/import/", {"rows": sent})
        assert "Upload the file again" in page.text and 'type="file"' in page.text
    assert not Instrument.objects.exists()


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("±3 мм", "±3 дюйма", "Row 2"),
        ("±3 мм", "±3 °С", "does not measure"),
        ("14.06.2026", "14.06.2029", "interval is 36 months"),
        ("22756-09", "", "Type-approval number"),
        ("303-91", "55464-13", "belong to Tape"),
        ("20.11.2022,,", ",19.11.2027,", "needs the date of verification"),
    ],
)
def test_one_bad_row_is_named_and_nothing_is_saved(depot, api, old, new, expected):
    upload = SimpleUploadedFile("register.csv", REGISTER.decode().replace(old, new).encode())
    answer = api(depot.metrologist).post("/api/v1/instruments/import/", {"file": upload}, format="multipart")
    [error] = answer.json()["file"]
    assert answer.status_code == 400 and expected in error
    assert not Instrument.objects.exists()


@pytest.mark.parametrize(("language", "kind"), [("ru", "xlsx"), ("ru", "csv"), ("en", "xlsx")])
def test_the_exported_register_imports_at_another_site(depot, other_depot, web, language, kind):
    other_depot.add_tank()
    add_instrument(depot, "radar", verified_on=None, tank=depot.add_tank(), place="Roof", retired_on=date(2030, 1, 15))
    rod = add_instrument(depot, "rod", verified_on=None, material="aluminium", range_from=0, range_to=3300)
    add_instrument(depot, "thermometer", verified_on=None, is_electronic=True)
    fail_verification(depot, rod, date(2024, 1, 20))
    client = web(depot.metrologist)
    load(client, REGISTER)
    exported = client.get("/instruments/", {"export": kind}, headers={"Accept-Language": language}).content
    load(web(other_depot.metrologist), exported)
    history = ["verifications__verified_on", "verifications__valid_until", "verifications__passed"]
    here, there = (
        Instrument.objects.filter(site=each.site).values_list(*FACTS, *history) for each in (depot, other_depot)
    )
    assert len(here) == 7 and list(there) == list(here)


@pytest.mark.parametrize("language", ["ru", "en"])
def test_every_column_of_the_blank_spreadsheet_is_read(depot, web, language):
    blank = web(depot.metrologist).get("/instruments/import/blank.xlsx", headers={"Accept-Language": language})
    header = read_grids(blank.content)[0].rows[0]
    register = read_register("\t".join(header) + "\nРулетка\tР\t1-20\t05\t\t\t3")
    assert register.notes == register.errors == []
    assert register.rows[0]["instrument"]["level_error_mm"] == "3.0"


def test_the_limit_counts_only_the_instruments_that_would_be_saved():
    rows = "Наименование\tЗав. №\n" + "Манометр\t1\n" * 300 + "Рулетка\t1\n" * 500
    register = read_register(rows)
    assert (len(register.rows), register.notes[-1]) == (500, "Not shown: 100 more.")
    with pytest.raises(SpreadsheetError, match="at most 500"):
        read_register(rows + "Рулетка\t2")


def test_a_class_of_accuracy_is_not_taken_for_millimetres():
    register = read_register("Наименование\tЗав. №\tКласс точности\nРулетка\t1\t2\nРулетка\t2\tКТ 3")
    assert [row["instrument"] for row in register.rows] == [{"kind": "tape", "serial": each} for each in "12"]
    assert len(register.notes) == 2


@pytest.mark.parametrize(
    ("cell", "heading", "months"), [("1 год", "МПИ", 12), (2.0, "МПИ, лет", 24), ("24", "МПИ", 24), (3, "МПИ, мес", 3)]
)
def test_an_interval_is_read_with_its_unit(cell, heading, months):
    assert cells.months(cell, heading) == months


def test_what_could_be_read_two_ways_is_refused():
    for read in (
        lambda: cells.months("2", "МПИ"),
        lambda: cells.identifier(date(3491, 12, 1)),
        lambda: cells.span("0…3,300", "level_error_mm"),
    ):
        with pytest.raises(CellError):
            read()


def test_the_electronic_mark_is_yes_or_no():
    rows = [
        "Вид СИ;Госреестр;Зав. №;Электронный",
        *(f"Термометр;1-20;{mark}1;{mark}" for mark in ("Да", "нет", "", "вроде")),
    ]
    register = read_register("\n".join(rows))
    assert [row["instrument"].get("is_electronic") for row in register.rows] == ["True", "False", None]
    [error] = register.errors
    assert "вроде" in error
