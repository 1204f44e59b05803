from datetime import date, timedelta
from decimal import Decimal

import pytest

from inventory.balance import charts
from inventory.balance.periods import Period
from inventory.balance.stock import stock
from inventory.gaugings.services import correct_gauging
from inventory.operations import services as operations
from inventory.stocktaking.verifying import Verdict, verify_books
from tests.support.books import APRIL, close, figures, march, month, transfer
from tests.support.ledger import dip, gauge, sample

ONE_AM = APRIL + timedelta(hours=1)


@pytest.fixture
def tanks(depot):
    found = depot.add_tank("A"), depot.add_tank("B")
    for tank in found:
        sample(depot, tank, march(31, 15))
    return found


def differences(stocktaking):
    return [each["difference_t"] for each in stocktaking.sheet["accounts"]]


def deliver(depot, opening, level_mm):
    closing = gauge(depot, opening.tank, march(31, 23), level_mm)
    operations.open_operation(depot.operator, "delivery", [opening], closings=[closing])


def test_a_delivery_after_the_sources_gauging_is_no_surplus_and_then_no_shortage(depot, tanks, api):
    a, b = tanks
    moved = transfer(depot, a, (10000, 8000), b, (1000, 3000), march(31, 16), march(31, 20), ONE_AM)
    deliver(depot, moved.movements.get(tank=a).closing, 3000)  # 4250 t

    first = close(depot, APRIL)
    assert differences(first) == [0, 0, 0]
    transit = first.sheet["accounts"][-1]
    assert (transit["in_transit"], transit["gross_t"], transit["net_t"]) == (True, 1700, 1694.05)
    assert figures(month(depot).total) == {"taken_on": "9350", "delivered": "4250", "book": "5100", "measured": "5100"}
    rows = api(depot.auditor).get("/api/v1/books/balance/?day=2025-03-31").json()["tanks"]
    assert [(row["tank"], row["in_transit"], row["transferred_t"]) for row in rows] == [
        (a.pk, False, -1700),
        (b.pk, False, 0),
        (None, True, 1700),
    ]

    gauge(depot, a, ONE_AM, 3000)
    assert differences(close(depot, ONE_AM)) == [0, 0]
    assert figures(month(depot, 4).lines[-1]) == {"opening": "1700", "transferred": "-1700"}
    assert figures(month(depot, 4).total) == {"opening": "5100", "book": "5100", "measured": "5100"}
    assert charts.series(Period(depot.site, "day", date(2025, 4, 1)), None, None)[:2] == [
        (APRIL, 5100, 5100),
        (ONE_AM, 5100, 5100),
    ]
    depot.site.refresh_from_db()
    assert verify_books(depot.site) == Verdict()


def test_a_target_gauged_first_takes_what_reached_it_and_the_gap_when_the_source_is_gauged(depot, tanks):
    a, b = tanks
    moved = transfer(depot, a, (10000, 8000), b, (4000, 5990), march(31, 16), ONE_AM, march(31, 20))
    deliver(depot, moved.movements.get(tank=b).closing, 990)
    assert differences(close(depot, APRIL)) == [0, 0, 0]
    closed = [list(map(figures, month(depot, net=net).lines)) for net in (False, True)]
    assert closed[0][-1] == {"transferred": "-1691.5", "book": "-1691.5", "measured": "-1691.5"}

    correct_gauging(depot.operator, moved.movements.get(tank=a).closing, dip(8004), "Misread")
    assert [list(map(figures, month(depot, net=net).lines)) for net in (False, True)] == closed
    assert [line.difference_t for line in month(depot, 4).lines] == [0, Decimal("-5.1"), 0]
    assert month(depot, 4).total.flows["transferred"] == 0


def test_stock_does_not_count_twice_what_the_target_already_shows(depot, tanks):
    a, b = tanks
    transfer(depot, a, (10000, 8000), b, (1000, 3000), march(31, 16), march(31, 20), ONE_AM)
    assert [line.gross_t for line in stock(depot.site, APRIL).lines] == [6800, 850, 1700]
    gauge(depot, b, march(31, 19), 2500)
    assert [line.gross_t for line in stock(depot.site, APRIL).lines] == [6800, 2125, 425]
