from datetime import date, timedelta
from decimal import Decimal
from math import hypot

import pytest
from django.core.exceptions import ValidationError

from farm.models import Product
from inventory.gaugings.services import correct_gauging
from inventory.stocktaking import layout, loss, services
from inventory.stocktaking.selectors import findings_of
from inventory.stocktaking.sheet import DIVISION
from tests.support.books import (
    APRIL,
    add_norm,
    add_pipe,
    change_product,
    close,
    draft,
    figures,
    march,
    month,
    work_through_march,
)
from tests.support.ledger import dip, gauge, move, sample


def gauging_error_t(level_mm):
    """РМГ 86 Appendix В with the default instruments; β15 of 853.6 kg/m³ is 0.000843."""
    parts_pct = (0.1, 300 / level_mm, 50 / 850, 2**0.5 * 100 * 0.000843 * 0.2, 0.05)
    return 0.85 * level_mm * 1.1 * hypot(*parts_pct) / 100


def test_the_stocktaking_of_the_month_worked_out_by_hand(depot):
    a, _b = work_through_march(depot)
    add_norm(depot, "receipt", "0.2")
    add_norm(depot, "storage", "0.31", season="autumn_winter")
    add_norm(depot, "storage", "9", season="spring_summer")
    # It is entered late, after April's work has begun.
    move(depot, a, 3970, 9000, APRIL + timedelta(days=1))
    stocktaking = draft(depot, APRIL)
    add_pipe(depot, stocktaking)
    sheet = services.approve_stocktaking(depot.accountant, stocktaking).sheet

    # A held 8500 t for 9 days, 4258.5 for 5, 3408.5 for 10 and 3406 for 7: 155 719.5 / 31 = 5023.210.
    # B held 1700 t for 14 days, 2550 for 5, 2465 for 1 and 2463.3 for 11: 66 111.3 / 31 = 2132.623.
    allowances = [(each["name"], each["base_t"], each["loss_t"]) for each in sheet["allowances"]]
    assert allowances == [("A", 5100, 1.02), ("A", 5023.21, 1.557), ("B", 2132.623, 0.661)]
    (crude,) = sheet["products"]
    assert [crude[key] for key in ("book_t", "gross_t", "shortage_t", "natural_loss_t")] == [
        5869.3,
        5838.7,
        30.6,
        3.238,
    ]
    error_t = hypot(gauging_error_t(3970), gauging_error_t(2894))
    assert crude["within_error_t"] == pytest.approx(error_t, abs=0.03)
    assert crude["remainder_t"] == pytest.approx(27.362 - error_t, abs=0.03)
    assert crude["chargeable_t"] == 27.362
    assert [each["natural_loss_t"] for each in sheet["accounts"]] == [2.923, 0.315, 0]  # As 31.5 is to 3.4.

    assert figures(month(depot).total) == {
        "opening": "5100",
        "received": "5100",
        "delivered": "4241.5",
        "own_use": "85",
        "losses": "7.438",
        "adjusted": "-27.362",
        "book": "5838.7",
        "measured": "5838.7",
    }
    april = {"opening": "5838.7", "received": "4275.5", "book": "10114.2", "measured": "10114.2"}
    assert figures(month(depot, 4).total) == april
    assert month(depot, 4, net=True).total.opening_t == Decimal("5813.979") + Decimal("4.285")


@pytest.mark.parametrize(
    ("difference", "offsets", "expected"),
    [
        (5, False, (5, 0, 0, 4, 1, 0)),  # No loss on a surplus.
        (-2, False, (0, 2, 2, 0, 0, 0)),  # Never beyond the shortage.
        (-5, False, (0, 5, 3, 2, 0, 2)),
        (-5, True, (0, 5, 3, 2, 0, 0)),
        (-10, False, (0, 10, 3, 4, 3, 7)),
        (-10, True, (0, 10, 3, 4, 3, 3)),
    ],
)
def test_a_difference_divides_with_3_t_of_norm_and_4_t_of_error(difference, offsets, expected):
    assert loss.divide(Decimal(difference), Decimal(3), Decimal(4), offsets) == dict(
        zip(DIVISION, expected, strict=True)
    )


def test_shares_of_a_loss_add_up_to_the_kilogram():
    shares = loss.share_out(Decimal("0.010"), [Decimal(1), Decimal(0), Decimal(1), Decimal(1)])
    assert list(map(str, shares)) == ["0.004", "0.000", "0.003", "0.003"]


def test_each_day_takes_the_most_particular_norm_in_force(depot):
    tank = depot.add_tank()
    gauge(depot, tank, march(1, 1), 2000)
    gauge(depot, tank, APRIL + timedelta(days=30), 2000)
    add_norm(depot, "storage", "1")
    add_norm(depot, "storage", "7", tank_kind="rgs")
    add_norm(depot, "storage", "2", tank_kind="rvs", season="spring_summer", valid_until=date(2025, 4, 15))
    add_norm(depot, "storage", "3", valid_from=date(2025, 4, 25))
    sheet = findings_of(draft(depot, APRIL + timedelta(days=30))).sheet
    # 1700 t for all March and 9/30 of April, for 15/30 of April, and for 6/30 of it.
    assert [(each["kg_per_t"], each["base_t"]) for each in sheet["allowances"]] == [(1, 2210), (2, 850), (3, 340)]


def test_pipework_that_was_always_full_is_opening_stock_and_carries_on(depot):
    tank = depot.add_tank()
    gauge(depot, tank, march(10), 2000)
    first = draft(depot, march(10, 1))
    add_pipe(depot, first, is_opening=True)
    assert services.approve_stocktaking(depot.accountant, first).sheet["products"][0]["difference_t"] == 0
    gauge(depot, tank, march(20), 2000)
    second = close(depot, march(20, 1))
    assert [(each["book_t"], each["gross_t"]) for each in second.sheet["accounts"]] == [(1700, 1700), (4.3, 4.3)]
    assert figures(month(depot).total) == {"taken_on": "1704.3", "book": "1704.3", "measured": "1704.3"}


def test_the_commission_may_choose_its_own_gauging_over_a_later_one(depot, api):
    tank = depot.add_tank()
    delivery = move(depot, tank, 3000, 2000, march(10))
    own, _later = gauge(depot, tank, march(10, 8), 2004), gauge(depot, tank, march(10, 9), 2001)
    stocktaking, client = draft(depot, march(10, 10)), api(depot.accountant)
    url = f"/api/v1/stocktakings/{stocktaking.pk}/gaugings/"
    assert "cannot count" in client.post(url, {"gaugings": [delivery.opening_id]}).json()["gaugings"][0]
    assert client.post(url, {"gaugings": [own.pk]}).status_code == 200
    correct_gauging(depot.operator, own, dip(2002), "Misread")
    assert findings_of(stocktaking).sheet["products"][0]["surplus_t"] == 1.7


def test_a_carried_over_pipe_is_not_taken_on_again(depot):
    tank = depot.add_tank()
    gauge(depot, tank, march(10), 2000)
    first = draft(depot, march(10, 1))
    add_pipe(depot, first, is_opening=True)
    services.approve_stocktaking(depot.accountant, first)
    gauge(depot, tank, march(20), 2000)
    second = draft(depot, march(20, 1))
    for values in ({"is_opening": True}, {"is_opening": True, "name": "Renamed"}):
        with pytest.raises(ValidationError, match="on the books already"):
            services.save_pipe(depot.accountant, second, second.pipes.get(), values)

    # As a draft of version 1.0.0 may have it.
    second.pipes.update(is_opening=True, counted_as="")
    assert findings_of(second).sheet["products"][0]["difference_t"] == 0
    services.delete_pipe(depot.accountant, second.pipes.get())
    assert "“Header” held 4.300 t" in findings_of(second).cautions[0].label
    with pytest.raises(ValidationError, match="on the books already"):
        add_pipe(depot, second, name=" header", is_opening=True)

    add_pipe(depot, second)
    add_pipe(depot, second, name="Forgotten line", is_opening=True)
    assert services.approve_stocktaking(depot.accountant, second).sheet["products"][0]["difference_t"] == 0
    assert figures(month(depot).total) == {"taken_on": "1708.6", "book": "1708.6", "measured": "1708.6"}


def test_the_totals_of_a_surplus_and_of_a_shortage_stay_apart(depot):
    a, b = depot.add_tank("A"), depot.add_tank("B", product=depot.save(Product, name="Blend"))
    for tank, level_mm in ((a, 4002), (b, 3996)):
        gauge(depot, tank, march(10), 4000)
        gauge(depot, tank, march(11), level_mm)
    sheet = close(depot, march(11, 1)).sheet
    assert sheet["totals"] == {
        "surplus": {"within_error_t": 1.7, "remainder_t": 0},
        "shortage": {"within_error_t": 3.4, "remainder_t": 0},
    }
    assert layout.tanks(sheet).values()[0][3:5] == [3996, None]  # The water was not measured.
    report = layout.comparison(sheet)
    column = report.exported_header().index("Within the error")
    assert [(row[0], row[column]) for row in report.values()[2:]] == [
        ("Total", ""),
        ("Of the surplus", Decimal("1.7")),
        ("Of the shortage", Decimal("3.4")),
    ]


def test_pipework_of_a_product_that_no_tank_holds_takes_its_last_sample(depot):
    tank = depot.add_tank()
    sample(depot, tank, march(1))
    gauge(depot, change_product(depot, tank, depot.save(Product, name="Blend"), march(5)), march(10), 2000)
    add_pipe(depot, stocktaking := draft(depot, march(10, 1)), is_opening=True)
    # 4.3 t less 0.35 %.
    assert findings_of(stocktaking).sheet["accounts"][-1]["net_t"] == 4.285
