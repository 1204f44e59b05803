from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from django.db import connection
from django.test.utils import CaptureQueriesContext

from farm.models import Product
from farm.services import save_site
from inventory.balance import book, charts
from inventory.balance.periods import Period
from inventory.balance.stock import stock
from inventory.gaugings.services import cancel_gauging, correct_gauging
from inventory.operations import services as operations
from tests.support.books import APRIL, change_product, close, figures, march, month, transfer, work_through_march
from tests.support.labs import approved_sample
from tests.support.ledger import dip, gauge, move, sample


def test_a_month_worked_out_by_hand(depot):
    work_through_march(depot)
    balance = month(depot)
    a, b = map(figures, balance.lines)
    assert a == {
        "opening": "3400",
        "received": "5100",
        "delivered": "4241.5",
        "losses": "2.5",
        "transferred": "-850",
        "book": "3406",
        "measured": "3374.5",
    }
    assert b == {
        "opening": "1700",
        "own_use": "85",
        "losses": "1.7",
        "transferred": "850",
        "book": "2463.3",
        "measured": "2459.9",
    }
    assert figures(balance.total) == {
        "opening": "5100",
        "received": "5100",
        "delivered": "4241.5",
        "own_use": "85",
        "losses": "4.2",
        "book": "5869.3",
        "measured": "5834.4",
    }
    assert balance.total.difference_t == Decimal("-34.9")
    (moved,) = balance.transfers
    assert (moved.left_t, moved.reached_t, moved.difference_t) == (850, Decimal("846.6"), Decimal("-3.4"))
    # The receipt that ran over midnight is not in February, where its tank counts as it was before.
    assert figures(month(depot, 2).total) == {"taken_on": "5100", "book": "5100", "measured": "5100"}
    # Each mass less 0.35 % of ballast, to the kilogram.
    assert figures(month(depot, net=True).total) == {
        "opening": "5082.15",
        "received": "5082.15",
        "delivered": "4226.655",
        "own_use": "84.703",
        "losses": "4.185",
        "book": "5848.757",
        "measured": "5813.979",
    }
    points = {
        moment: masses for moment, *masses in charts.series(Period(depot.site, "month", march(1).date()), None, None)
    }
    assert points[march(1)] == [5100, 5100]
    assert points[march(11)] == [Decimal("5958.5"), 5950]
    assert points[APRIL] == [Decimal("5869.3"), Decimal("5834.4")]


def test_half_past_one_on_the_first_at_utc_plus_5_is_the_old_month_by_moscow_time(depot):
    zones = {"time_zone": "Asia/Yekaterinburg", "reporting_zone": "Europe/Moscow"}
    depot.site = save_site(depot.admin, depot.site, zones)
    tank, local = depot.add_tank(), ZoneInfo("Asia/Yekaterinburg")
    move(depot, tank, 1000, 3000, datetime(2025, 3, 31, 19, 30, tzinfo=local), hours=6)
    move(depot, tank, 3000, 2000, datetime(2025, 4, 1, 1, 45, tzinfo=local), hours=0.5)
    assert figures(month(depot).total) == {"taken_on": "850", "received": "1700", "book": "2550", "measured": "2550"}
    assert figures(month(depot, 4).total) == {"opening": "2550", "delivered": "850", "book": "1700", "measured": "1700"}


def test_an_operation_that_ends_on_a_boundary_is_in_the_period_that_it_ends(depot):
    move(depot, depot.add_tank(), 1000, 2000, march(10, 14), hours=6)
    shifts = [Period(depot.site, "shift", date(2025, 3, 10), 1)]
    shifts.append(shifts[0].neighbour(1))
    assert [book.balance(depot.site, *each.span).total.flows["received"] for each in shifts] == [850, 0]
    assert shifts[1].span == (march(10, 20), march(11, 8))
    assert shifts[1].neighbour(1) == Period(depot.site, "shift", date(2025, 3, 11), 1)


def test_a_transfer_gauged_on_either_side_of_midnight_nets_to_zero_in_both_months(depot):
    a, b = depot.add_tank("A"), depot.add_tank("B")
    transfer(depot, a, (5000, 4000), b, (1000, 1990), march(31, 18), march(31, 23), APRIL + timedelta(hours=1))
    lines = month(depot).lines
    assert [(figures(line)["measured"], line.in_transit) for line in lines] == [
        ("3400", False),
        ("850", False),
        ("850", True),
    ]
    assert figures(month(depot).total) == {"taken_on": "5100", "book": "5100", "measured": "5100"}
    assert figures(month(depot, 4).total) == {"opening": "5100", "book": "5100", "measured": "5091.5"}


def test_a_mass_that_waits_is_unknown_and_not_zero(depot):
    tank, other = depot.add_tank("A"), depot.add_tank("B", rows=None)
    opening, closing = gauge(depot, tank, march(10), 1000), gauge(depot, tank, march(10, 6), 3000, density=None)
    operations.open_operation(depot.operator, "receipt", [opening], closings=[closing])
    gauge(depot, other, march(10), 1000)
    first, second = map(figures, month(depot).lines)
    assert first == {"taken_on": "850", "received": None, "book": None, "measured": None}
    assert second == {"opening": None, "book": None, "measured": None}
    assert month(depot, 4).total.opening_t is None
    approved_sample(depot, tank, march(10, 6), density=(850, 20))
    depot.add_table(other)
    assert figures(month(depot, 4).total) == {"opening": "3400", "book": "3400", "measured": "3400"}


def test_the_book_starts_with_the_earliest_mass_whenever_that_is_entered(depot):
    tank = depot.add_tank()
    first = gauge(depot, tank, march(10), 3000)
    correct_gauging(depot.operator, first, dip(2990), "Mistyped")
    assert figures(month(depot).total)["taken_on"] == "2541.5"
    earlier = move(depot, tank, 1000, 3000, datetime(2025, 2, 5, tzinfo=UTC))
    assert figures(month(depot).total) == {"opening": "2550", "book": "2550", "measured": "2541.5"}
    operations.cancel_operation(depot.accountant, earlier.operation, "Wrong tank")
    for gauging in (earlier.opening, earlier.closing):
        cancel_gauging(depot.accountant, gauging, "Wrong tank")
    # A write-off from before the first mass is already in that mass.
    operations.write_off(depot.accountant, tank, march(2), Decimal(5), "Spill")
    assert figures(month(depot).total) == {"taken_on": "2541.5", "book": "2541.5", "measured": "2541.5"}


def test_a_change_of_product_carries_the_heel_over_and_leaves_the_shortage_with_the_old_product(depot):
    tank, diesel = depot.add_tank(), depot.save(Product, name="Diesel", group="fuel_oil")
    gauge(depot, tank, march(1, 8), 1010)
    move(depot, tank, 1000, 100, march(2))
    tank = change_product(depot, tank, diesel, march(2, 12))
    move(depot, tank, 100, 2100, march(3), tested=False)
    crude, new = map(figures, month(depot).by_product)
    assert crude == {"taken_on": "773.5", "delivered": "765", "book": "8.5"}
    assert new == {"taken_on": "85", "received": "1700", "book": "1785", "measured": "1785"}
    close(depot, march(3, 12))
    assert [line.product for line in month(depot, 4).lines] == [diesel]


def test_stock_has_net_mass_and_the_part_in_the_dead_cavity(depot):
    tank, low = depot.add_tank("A", dead_cavity_mm=300), depot.add_tank("B", dead_cavity_mm=300)
    idle = depot.add_tank("C")
    gauge(depot, tank, march(10), 2100, water_mm=[100, 100])
    gauge(depot, low, march(10), 200)
    sample(depot, tank, march(10, 1))
    found = stock(depot.site, march(11))
    masses = [(line.gross_t, line.net_t, line.unpumpable_t, line.available_t) for line in found.lines]
    assert masses == [(1700, Decimal("1694.05"), 170, 1530), (170, None, 170, 0)]
    assert (found.total.gross_t, found.total.net_t, found.never_gauged) == (1870, None, [idle])
    # The sample no longer stands for the contents once more has been pumped in.
    move(depot, tank, 2100, 4000, march(12), tested=False)
    assert stock(depot.site, march(13)).lines[0].net_t is None
    assert stock(depot.site, march(9)).lines == []


def test_sums_are_exact_to_the_kilogram(depot):
    tank = depot.add_tank()
    gauge(depot, tank, march(1, 1), 11000)
    for minute in range(30):
        operations.write_off(depot.accountant, tank, march(2, 0, minute), Decimal("0.101"), "Drip")
    assert str(month(depot).total.book_t) == "9346.970"


def test_the_queries_of_a_balance_do_not_grow_with_the_farm(depot, web):
    client = web(depot.accountant)

    def queries():
        counts = []
        for url in ("/balance/?day=2025-04-01&basis=net", "/balance/?day=2025-03-01", "/stock/"):
            client.get(url)
            with CaptureQueriesContext(connection) as captured:
                assert client.get(url).status_code == 200
            counts.append(len(captured))
        return counts

    def add_pair(names, day):
        a, b = (depot.add_tank(name) for name in names)
        move(depot, a, 1000, 5000, day)
        transfer(depot, a, (5000, 4000), b, (1000, 2000), day + timedelta(hours=7), day + timedelta(hours=9))

    add_pair("AB", march(10))
    close(depot, march(10, 12))
    few = queries()
    add_pair("CD", march(20))
    add_pair("EF", APRIL)
    assert queries() == few
    assert max(few) < 45


def test_a_gauging_entered_after_a_change_of_product_keeps_the_product_of_its_time(depot):
    tank, diesel = depot.add_tank(), depot.save(Product, name="Diesel", group="fuel_oil")
    gauge(depot, tank, march(1, 8), 1000)
    gauge(depot, tank, march(3, 8), 1000)
    tank = change_product(depot, tank, diesel, march(10))
    gauge(depot, tank, march(2, 8), 1000)
    assert [(line.product, line.measured_t) for line in month(depot).lines] == [(depot.crude, 850)]
    assert len(month(depot).entries) == 1


def test_what_was_written_off_does_not_pass_to_the_new_product(depot):
    tank, diesel = depot.add_tank(), depot.save(Product, name="Diesel", group="fuel_oil")
    gauge(depot, tank, march(1, 8), 100)
    operations.write_off(depot.accountant, tank, march(2), Decimal(68), "Sludge taken out")
    gauge(depot, change_product(depot, tank, diesel, march(3)), march(4), 20)
    assert [(line.book_t, line.difference_t) for line in month(depot).lines] == [(0, 0), (17, 0)]
