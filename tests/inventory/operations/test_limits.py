"""Losses, waybills and old gaugings that cannot be, or are doubtful."""

from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from farm.models import Product
from inventory.acts import discrepancy
from inventory.gaugings.services import correct_gauging
from inventory.operations import services
from tests.support import books
from tests.support.ledger import dip, gauge, hour, move, sample


def drain(depot, tank, to_mm):
    ends = [gauge(depot, tank, hour(0), 10000, water_mm=[10, 10]), gauge(depot, tank, hour(1), to_mm, water_mm=[0])]
    return services.open_operation(depot.operator, "drain", ends[:1], closings=ends[1:]).movements.get()


def write_off(depot, tank, at, mass_t):
    return services.write_off(depot.accountant, tank, hour(at), Decimal(mass_t), "A spill")


def test_draining_books_no_more_oil_than_measuring_error_explains(depot, tank, web):
    drained = drain(depot, tank, 9000)
    [finding] = drained.findings
    assert (drained.gross_t, finding["code"], finding["params"]["mass_t"]) == (0, "oil_lost_in_draining", 841.5)
    assert "The oil fell by 841.5 t" in web(depot.auditor).get(drained.get_absolute_url()).text


def test_draining_books_a_change_within_the_error_as_measured(depot, tank):
    drained = drain(depot, tank, 9988)
    assert (drained.gross_t, drained.findings) == (Decimal("1.7"), [])


def test_no_more_is_written_off_than_the_tank_held(depot, tank):
    gauge(depot, tank, hour(0), 2000)
    with pytest.raises(ValidationError, match=r"held at most 1\S*700\.000 t"):
        write_off(depot, tank, 2, 999_999)
    write_off(depot, tank, 2, 1000)
    for at in (1, 3):
        with pytest.raises(ValidationError, match=r"held at most 700\.000 t"):
            write_off(depot, tank, at, 1000)


def test_a_loss_can_be_written_off_after_the_gauging_that_showed_it(depot, tank):
    gauge(depot, tank, hour(0), 2000)
    gauge(depot, tank, hour(1), 0)
    assert write_off(depot, tank, 2, 1700).movements.get().gross_t == 1700


def test_a_write_off_and_a_measured_operation_never_share_a_time(depot, tank):
    move(depot, tank, 10000, 5000)
    with pytest.raises(ValidationError, match="booked twice"):
        write_off(depot, tank, 3, 50)
    write_off(depot, tank, 12, 50)
    with pytest.raises(ValidationError, match="booked twice"):
        move(depot, tank, 5000, 2000, hour(10))


def test_a_waybill_larger_than_the_tank_is_refused_as_kilograms(depot):
    tank = depot.add_tank(rows=[[0, 0], [7000, 700]])
    with pytest.raises(ValidationError, match=r"If it is in kilograms, enter 181\.100"):
        move(depot, tank, 1000, 3200, waybill_t=Decimal(181100))
    receipt = move(depot, tank, 1000, 3200, hour(10))
    with pytest.raises(ValidationError, match="kilograms"):
        services.change_papers(depot.operator, receipt.operation, waybill_t=Decimal(181100))


def test_kilograms_that_would_fit_the_tank_offer_no_claim(depot, tank, web):
    operation = move(depot, tank, 2000, 2010, waybill_t=Decimal(8500)).operation
    page = web(depot.accountant).get(operation.get_absolute_url()).text
    assert "Enter it in tonnes" in page and "Issue the discrepancy act" not in page
    with pytest.raises(ValidationError, match="looks like kilograms"):
        discrepancy.download(operation)


def test_a_waybill_cannot_change_in_a_closed_period(depot, tank):
    receipt = move(depot, tank, 2000, 10000)
    books.close(depot, hour(7))
    with pytest.raises(ValidationError, match="books are closed"):
        services.change_papers(depot.accountant, receipt.operation, waybill_t=Decimal(6800))


def test_an_old_opening_gauging_is_questioned_when_a_program_asks(depot, tank, api, time_machine):
    time_machine.move_to(hour(46), tick=False)
    body = {"kind": "delivery", "openings": [gauge(depot, tank, hour(0), 9000).pk]}
    client = api(depot.operator)
    assert "gauged 46 h ago" in client.post("/api/v1/operations/", body | {"confirmed": False}).json()["confirmed"][0]
    assert client.post("/api/v1/operations/", body).status_code == 201


def test_a_late_record_takes_the_product_of_its_time(depot, tank):
    other = depot.save(Product, name="Light crude", group="crude")
    gauge(depot, tank, hour(0), 2000)
    tank = books.change_product(depot, tank, other, hour(10))
    early, late = gauge(depot, tank, hour(5), 2000), gauge(depot, tank, hour(15), 2000)
    assert (early.product, late.product) == (depot.crude, other)
    assert write_off(depot, tank, 6, 1).movements.get().product == depot.crude
    assert correct_gauging(depot.operator, late, dip(2000), "The wrong day", taken_at=hour(7)).product == depot.crude


def test_a_drain_gets_its_net_mass_from_a_sample_approved_later(depot, tank):
    drained = drain(depot, tank, 9988)
    assert drained.net_t is None
    sample(depot, tank, hour(0))
    drained.refresh_from_db()
    assert drained.net_t == round(Decimal("1.7") * Decimal("0.9965"), 3)
