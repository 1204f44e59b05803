from decimal import Decimal

import pytest

from common.spreadsheets import read_grids
from inventory.balance.models import UnexplainedChange
from inventory.corrections.models import Recalculation
from inventory.corrections.services import confirm
from inventory.operations import services as operations
from tests.support.books import APRIL, close, figures, march, month, new_table
from tests.support.ledger import gauge, move, sample
from tests.support.needs import pdf_text


@pytest.fixture
def tank(depot):
    return depot.add_tank()


def alerts():
    return list(UnexplainedChange.objects.filter(state="open").values_list("change_t", flat=True))


def test_a_new_table_on_an_idle_tank_is_no_debt_and_no_alert(depot, tank, web, api):
    gauge(depot, tank, march(10), 10000)
    sample(depot, tank, march(10))
    new_table(depot, tank, 0.99, 20)
    gauge(depot, tank, march(31, 22), 10000)
    assert figures(month(depot).total) == {"taken_on": "8500", "revalued": "-85", "book": "8415", "measured": "8415"}
    net = month(depot, net=True).total
    assert (net.flows["revalued"], net.difference_t, alerts()) == (Decimal("-84.702"), 0, [])

    stocktaking = close(depot, APRIL)
    (crude,) = stocktaking.sheet["products"]
    assert (crude["revalued_t"], crude["shortage_t"], crude["chargeable_t"]) == (-85, 0, 0)
    assert "переоценка" in pdf_text(bytes(stocktaking.comparison_pdf.content)).lower()
    assert api(depot.auditor).get("/api/v1/books/balance/?day=2025-03-05").json()["total"]["revalued_t"] == -85
    rows = read_grids(web(depot.auditor).get("/balance/?day=2025-03-05&export=xlsx").content)[0].rows
    assert ["Total", 0, 8500, 0, 0, 0, 0, 0, 0, 8415, 8415, 0, -85] in rows


def test_a_loss_beside_a_new_table_is_still_seen(depot, tank):
    gauge(depot, tank, march(10), 10000)
    new_table(depot, tank, 1.01, 20)
    # The two cancel out in the measured mass, all but 0.85 t.
    gauge(depot, tank, march(21), 9900)
    assert (alerts(), month(depot).total.difference_t) == ([-85], -85)


def test_an_operation_across_two_tables_is_revalued_at_its_end(depot, tank):
    new_table(depot, tank, 1.01, 11)
    move(depot, tank, 5000, 11000, march(10, 20), hours=8)
    expected = {"taken_on": "4250", "received": "5100", "revalued": "93.5", "book": "9443.5", "measured": "9443.5"}
    assert figures(month(depot).total) == expected


def test_a_back_dated_table_revalues_once_it_is_recalculated(depot, tank):
    for day in (10, 20, 25):
        gauge(depot, tank, march(day), 10000)
    new_table(depot, tank, 0.99, 15)
    assert month(depot).total.flows["revalued"] == 0
    waiting = Recalculation.objects.get()
    confirm(depot.accountant, waiting, waiting.preview)
    assert [(each.at, each.mass_t) for each in month(depot).entries[1:]] == [(march(20), -85)]
    assert alerts() == []


def test_a_level_above_the_old_table_is_revalued_by_the_gauging_before_it(depot, tank):
    gauge(depot, tank, march(10), 12000)
    depot.add_table(tank, [[0, 0], [13000, 12870]], valid_from=march(15).date())
    gauge(depot, tank, march(20), 12001)
    assert month(depot).total.flows["revalued"] == -102


def test_oil_lost_in_draining_is_an_alert_and_a_difference(depot, tank):
    ends = gauge(depot, tank, march(10), 2010, water_mm=[10, 10]), gauge(depot, tank, march(10, 1), 1010)
    operations.open_operation(depot.operator, "drain", ends[:1], closings=ends[1:])
    assert (alerts(), month(depot).total.difference_t) == ([Decimal("-841.5")], Decimal("-841.5"))
