from decimal import Decimal

import pytest

from common.spreadsheets import read_grids
from inventory.operations import services as operations
from inventory.stocktaking.selectors import findings_of
from tests.support.books import draft, march
from tests.support.labs import approved_sample
from tests.support.ledger import gauge, move, sample

BALANCE = "/api/v1/books/balance/?day=2025-03-05"


@pytest.fixture
def waiting(depot):
    """A receipt of 2000 m³ whose closing gauging has no density, beside a tank that waits for nothing."""
    move(depot, depot.add_tank("B"), 1000, 2000, march(10))
    tank = depot.add_tank("A")
    sample(depot, tank, march(9))
    opening, closing = gauge(depot, tank, march(10), 1000), gauge(depot, tank, march(10, 6), 3000, density=None)
    return operations.open_operation(depot.operator, "receipt", [opening], closings=[closing]).movements.get()


def test_the_api_keeps_its_nulls_and_adds_the_best_known_figures(depot, waiting, api):
    client = api(depot.auditor)
    answer = client.get(BALANCE).json()
    total, best = answer["total"], answer["total"]["provisional"]
    assert [total[key] for key in ("received_t", "book_t", "measured_t")] == [None] * 3
    assert [best[key] for key in ("received_t", "book_t", "measured_t", "difference_t")] == [2550, 4250, 4250, 0]
    assert [row["provisional"] is None for row in answer["tanks"]] == [False, True]
    assert [(each["operation"], each["gauging"], each["needs"]) for each in answer["waits_for"]] == [
        (waiting.operation_id, None, ["density"]),
        (None, waiting.closing_id, ["density"]),
    ]
    # 2550 t less 0.35 %.
    assert client.get(f"{BALANCE}&basis=net").json()["total"]["provisional"]["received_t"] == 2541.075
    stock = client.get("/api/v1/books/stock/").json()["total"]
    assert (stock["gross_t"], stock["provisional"]["gross_t"], stock["provisional"]["net_t"]) == (None, 4250, 4235.125)

    approved_sample(depot, waiting.tank, march(10, 6), density=(860, 20))
    answer = client.get(BALANCE).json()
    assert (answer["total"]["book_t"], answer["total"]["provisional"], answer["waits_for"]) == (4280, None, [])


def test_the_page_marks_them_and_a_workbook_keeps_them_apart(depot, waiting, web):
    client = web(depot.auditor)
    page = client.get("/balance/?day=2025-03-05").text
    assert all(text in page for text in ("≈\xa04\xa0250.000", "marks a provisional figure", "no density"))
    assert "≈\xa04\xa0250.000" in client.get("/stock/").text
    sheets = read_grids(client.get("/balance/?day=2025-03-05&export=xlsx").content)
    exact, best = (next(row for row in sheet.rows if row[:1] == ["Total"]) for sheet in (sheets[0], sheets[-2]))
    assert (4250 in exact, 4250 in best) == (False, True)


def test_a_stocktaking_takes_none(depot, waiting):
    findings = findings_of(draft(depot, march(10, 8)))
    assert findings.sheet["products"][0]["gross_t"] is None
    assert "has no mass yet" in findings.obstacles[0].label


def test_a_tank_with_no_table_is_left_out_and_named(depot, waiting, web, api):
    gauge(depot, depot.add_tank("C", rows=None), march(10), 1000)
    gauge(depot, depot.add_tank("D"), march(10), 100, density=None)
    assert api(depot.auditor).get(BALANCE).json()["total"]["provisional"]["book_t"] == Decimal(4250 + 85)
    page = web(depot.auditor).get("/balance/?day=2025-03-05").text
    assert "cannot be estimated: C." in page and "no calibration table" in page
