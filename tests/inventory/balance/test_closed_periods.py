"""Nothing that comes after a closing changes what the closed period shows."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

import pytest

from farm.services import save_site
from inventory.balance import book
from inventory.balance.periods import Period
from inventory.balance.stock import stock
from inventory.operations import services as operations
from inventory.operations.models import Movement
from inventory.stocktaking.services import reopen_stocktaking
from inventory.stocktaking.verifying import verify_books
from tests.support.books import APRIL, close, figures, march, month
from tests.support.labs import approved_sample
from tests.support.ledger import gauge, move, sample


@pytest.fixture
def tank(depot):
    return depot.add_tank()


def shown(depot):
    depot.site.refresh_from_db()
    periods = [Period(depot.site, "day", date(2025, 3, day)) for day in (10, 11, 31)]
    periods += [Period(depot.site, "shift", date(2025, 3, 31), 1), Period(depot.site, "month", date(2025, 3, 1))]
    balances = [book.balance(depot.site, *each.span, net=net) for each in periods for net in (False, True)]
    stocks = [stock(depot.site, each.span[1]).total for each in periods]
    return [(each.start, each.end, figures(each.total)) for each in balances], stocks


def test_a_sample_approved_later_leaves_the_net_stock(depot, tank):
    gauge(depot, tank, march(10), 9990)
    sample(depot, tank, march(10))
    gauge(depot, tank, march(31, 22), 9990)
    stocktaking, before = close(depot, APRIL), shown(depot)
    for moment in (march(10, 0, 1), march(31, 22)):
        sample(depot, tank, moment, water_mass_pct="5")
    assert shown(depot) == before
    assert stock(depot.site, APRIL).total.net_t == Decimal("8461.780")

    reopen_stocktaking(depot.manager, stocktaking, "To take the sample in")
    assert stock(depot.site, APRIL).total.net_t == Decimal("8062.679")


def test_what_was_unknown_at_the_closing_stays_so(depot, tank):
    receipt = move(depot, tank, 1000, 3000, march(10), tested=False)
    gauge(depot, tank, march(11, 8), 3000, density=None)
    gauge(depot, tank, march(31, 22), 3000)
    close(depot, APRIL)
    before = shown(depot)
    approved_sample(depot, tank, march(11, 8), density=(850, 20))
    assert Movement.objects.get(pk=receipt.pk).net_t
    assert shown(depot) == before


def test_the_books_keep_a_mass_that_the_ledger_changes_and_verify_says_so(depot, tank):
    move(depot, tank, 1000, 3000, march(31))
    close(depot, APRIL)
    before = shown(depot)
    Movement.objects.update(gross_t=1750)
    assert shown(depot) == before
    assert verify_books(depot.site).warnings == [
        "Stocktaking № 1/2025: Receipt № 1/2025 was closed with 1700.000 t gross, and the ledger has 1750.000 t."
    ]


def test_cancelling_an_operation_that_ran_across_the_closing(depot, tank):
    operation = operations.open_operation(depot.operator, "receipt", [gauge(depot, tank, march(31, 10), 1000)])
    gauge(depot, tank, march(31, 19), 4000)
    close(depot, APRIL)
    before = shown(depot)
    operations.cancel_operation(depot.operator, operation, "Wrong kind")
    assert shown(depot) == before


@pytest.mark.parametrize(
    "settings",
    [
        {"reporting_zone": "Asia/Kamchatka"},
        {"time_zone": "America/Adak"},
        {"day_ends_hour": 6},
        {"day_ends_hour": 12},
        {"shift_starts": "06:00, 14:00, 22:00"},
        {"rounding": "whole"},
    ],
)
def test_new_settings_begin_after_it_with_no_gap(depot, tank, settings):
    move(depot, tank, 1001, 3000, march(31, 16))
    close(depot, march(31, 23))
    before = shown(depot)
    site = save_site(depot.admin, depot.site, settings)
    assert shown(depot) == before

    for length in ("shift", "day"):
        periods = [Period(site, length, date(2025, 3, 30))]
        for _ in range(9):
            periods.append(periods[-1].neighbour(1))
        assert all(earlier.span[1] == later.span[0] <= later.span[1] for earlier, later in pairwise(periods))
        assert [each.neighbour(-1) for each in periods[1:]] == periods[:-1]
        for each in periods:
            middle = each.span[0] + (each.span[1] - each.span[0]) / 2
            found = site.shift_at(middle) if length == "shift" else (site.reporting_day(middle), 1)
            assert found == (each.day, each.shift) or each.span[0] == each.span[1]


def test_open_days_follow_the_new_hour_and_reopened_ones_follow_the_next_change(depot, tank):
    move(depot, tank, 1000, 3000, march(31, 16))
    stocktaking = close(depot, APRIL)
    depot.site = save_site(depot.admin, depot.site, {"day_ends_hour": 20})
    assert (month(depot, 4).start, month(depot, 4).end) == (APRIL, APRIL + timedelta(days=29, hours=20))
    reopen_stocktaking(depot.manager, stocktaking, "The hour was wrong all along")
    depot.site = save_site(depot.admin, depot.site, {"day_ends_hour": 18})
    assert month(depot).end == march(31, 18)
