import io
import re
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from farm.models import Product, Tank
from inventory.gaugings import services
from inventory.journal import entries
from inventory.journal.columns import form_of
from inventory.journal.entries import Journal, as_text
from inventory.journal.handover import states_of
from tests.support.ledger import START, dip, gauge, hour, move
from tests.support.needs import pdf_text

ROOF = {"roof_diameter_mm": 10000, "calibration_gap_mm": 650, "rests_below_mm": 1700, "afloat_from_mm": 2000}
# РМГ 86, table А.1: the lowest heading of each column.
A1 = [
    *("Номер п.п.", "Дата", "Время", "Hб.изм, мм", "δHб.изм, %", "Температура нефти в резервуаре, °С"),
    *("жидкости", "подтоварной воды", "Объем нефти по градуировочной таблице, м³"),
    *("к условиям измерения объема", "к стандартной температуре (20 °С)"),
    *("в резервуаре на текущий момент", "принятой в резервуар", "сданной из резервуара", "Wм.в", "Wм.п", "Wх.с"),
    *("принятой в резервуар", "сданной из резервуара", "Фамилия, инициалы оператора, личная подпись"),
]
A2 = [*A1[:11], "Δh", "ΔV", "Объем нефти с учетом поправки, м³", *A1[11:]]


@pytest.fixture
def tank(depot):
    return depot.add_tank()


def sheet_of(answer):
    """The lowest headings, and the rows under the column numbers."""
    rows = CalamineWorkbook.from_filelike(io.BytesIO(answer.content)).get_sheet_by_index(0).to_python()
    at = next(index for index, row in enumerate(rows) if row[:3] == [1, 2, 3])
    return [lower or upper for upper, lower in zip(rows[at - 2], rows[at - 1], strict=True)], rows[at + 1 :]


def test_the_form_follows_the_tank_type():
    assert [kind for kind in Tank.Kind.values if form_of(Tank(kind=kind)) == "А.2"] == ["rvsp", "rvspk", "zhbrpk"]


def test_form_a1_in_russian_for_an_english_reader(depot, tank, web):
    move(depot, tank, 1000, 5000)
    move(depot, tank, 5000, 3000, hour(8))
    client = web(depot.auditor)
    headings, rows = sheet_of(client.get(f"/journal/?tank={tank.pk}&export=xlsx"))
    assert headings == A1
    # 4000 and 2000 m³ at 850 kg/m³, with 0.35 % of ballast.
    assert rows[1][3:11] == ["", "", 20, 5000, "—", 5000, 850, 850]
    assert rows[1][11:] == [4250, 3400, "", 0.3, 0.03, 0.02, 3388.1, "", "Operator A."]
    assert rows[3][11:19] == [2550, "", 1700, 0.3, 0.03, 0.02, "", 1694.05]
    text = pdf_text(client.get(f"/journal/?tank={tank.pk}&export=pdf").content)
    assert "Форма А.1" in text
    assert "3 388,100" in text


def test_form_a2_holds_the_roof_correction(depot, web):
    tank = depot.add_tank(kind="rvspk", **ROOF)
    gauge(depot, tank, START, 5000, roof_gap_mm=660, base_height_mm=[12495])
    headings, rows = sheet_of(web(depot.auditor).get(f"/journal/?tank={tank.pk}&export=xlsx"))
    assert headings == A2
    # π/4 · 10² m² · 10 mm = 0.785 m³.
    assert (rows[0][3], abs(rows[0][4]), rows[0][8], rows[0][11:14]) == (12495, 0.04, 5000, [10, 0.785, 5000.785])


def test_a_corrected_row_stays_on_screen_and_only_its_correction_prints(depot, tank, web):
    services.correct_gauging(depot.operator, gauge(depot, tank, START, 5555), dip(5000), "Misread #<b>")
    client = web(depot.auditor)
    page = client.get(f"/journal/?tank={tank.pk}").text
    assert "5\u00a0555" in re.search(r'<tr class="superseded">.*?</tr>', page)[0]
    assert "Misread #&lt;b&gt;" in page
    text = pdf_text(client.get(f"/journal/?tank={tank.pk}&export=pdf").content)
    assert "5 555" not in text
    assert "Misread #<b>" in text


def test_a_mass_that_is_awaited_is_not_left_blank(depot, tank, web):
    move(depot, tank, 1000, 5000, tested=False)
    assert sheet_of(web(depot.auditor).get(f"/journal/?tank={tank.pk}&export=xlsx"))[1][1][17] == "…"


def test_a_midnight_gauging_ends_its_day(depot, tank):
    for number in (-8, 0, 16, 17):
        gauge(depot, tank, hour(number), 5000)
    rows = Journal.of(tank, date(2025, 3, 10), date(2025, 3, 10)).rows()
    assert [row.gauging.taken_at for row in rows] == [hour(0), hour(16)]


def test_queries_do_not_grow_with_the_rows(depot, tank, web):
    client, counts = web(depot.auditor), set()
    client.get("/journal/")
    for day in range(3):
        move(depot, tank, 1000 * (day + 1), 1000 * (day + 2), hour(24 * day))
        with CaptureQueriesContext(connection) as queries:
            client.get(f"/journal/?tank={tank.pk}")
        counts.add(len(queries))
    assert len(counts) == 1


def test_periods_that_cannot_be_shown_are_refused(depot, tank, web, monkeypatch):
    move(depot, tank, 1000, 5000)
    client = web(depot.auditor)
    assert "cannot end before" in client.get("/journal/?since=2025-03-02&until=2025-03-01").text
    assert list(client.get("/journal/?until=9999-12-31").context["form"].errors) == ["until"]
    monkeypatch.setattr(entries, "MOST_ROWS", 1)
    assert "shorter period" in client.get("/journal/?export=pdf").text


def test_by_api_and_only_for_the_site(depot, other_depot, tank, api, web):
    movement = move(depot, tank, 1000, 5000)
    query = f"?tank={tank.pk}&standard_c=15"
    journal = api(depot.auditor).get("/api/v1/journal/" + query).json()
    assert (journal["form"], len(journal["columns"])) == ("А.1", 20)
    row = journal["rows"][1]
    assert (row["net_in_t"], row["operation"], row["standard_density_kg_m3"]) == (3388.1, movement.operation_id, 853.6)
    assert api(depot.auditor).get("/api/v1/journal/pdf/" + query).content.startswith(b"%PDF")
    assert api(other_depot.auditor).get("/api/v1/journal/xlsx/" + query).status_code == 400
    assert web(other_depot.auditor).get("/journal/" + query).status_code == 404


@pytest.mark.parametrize(("grade", "word", "by_analogy"), [("", "нефтепродукта", True), ("100", "мазута", False)])
def test_it_names_what_the_tank_held(depot, web, grade, word, by_analogy):
    tank = depot.add_tank(product=depot.save(Product, name="Fuel", group="fuel_oil", grade=grade))
    gauge(depot, tank, hour(0), 2000)
    text = pdf_text(web(depot.operator).get(f"/journal/?tank={tank.pk}&export=pdf").content)
    assert (f"массы {word} в резервуаре" in text, "нефти" in text, "по аналогии" in text) == (True, False, by_analogy)


def test_water_that_was_not_measured_is_a_dash(depot, web, api):
    tank = depot.add_tank()
    gauge(depot, tank, hour(0), 2000, water_mm=[0, 0])
    last = gauge(depot, tank, hour(1), 2000)
    rows = Journal.of(tank).rows()
    assert [as_text(row.shown_values()["water_mm"]) for row in rows] == ["0", "—"]
    assert "it was not measured" in web(depot.operator).get(f"/journal/?tank={tank.pk}").text
    answer = api(depot.auditor).get(f"/api/v1/journal/?tank={tank.pk}").json()
    assert [row["water_measured"] for row in answer["rows"]] == [True, False]
    assert [state["measured_water_mm"] for state in states_of(last.shift)] == [None]
