from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from inventory.gaugings.services import cancel_gauging, correct_gauging
from inventory.operations import results, services
from inventory.operations.models import Movement, Operation
from metrology.calc import calculate
from tests.support.acts import issue
from tests.support.ledger import dip, gauge, hour, move, sample


def stored(movement):
    return Movement.objects.get(pk=movement.pk)


def test_gross_ballast_and_net(depot, tank):
    movement = move(depot, tank, 2000, 10000)
    assert (movement.status, movement.gross_t, movement.net_t) == ("ready", 6800, Decimal("6776.2"))


def test_it_waits_for_ballast_from_the_filled_tank(depot, tank):
    movement = move(depot, tank, 2000, 10000, tested=False)
    sample(depot, tank, hour(0))
    assert (stored(movement).waiting_for, stored(movement).gross_t, stored(movement).net_t) == (["ballast"], 6800, None)
    sample(depot, tank, hour(6), water_mass_pct="0.45")
    assert stored(movement).net_t == 6766


def test_a_delivery_takes_the_sample_of_the_receipt_that_filled_the_tank(depot, tank):
    move(depot, tank, 2000, 10000)
    assert move(depot, tank, 10000, 2000, hour(48), tested=False).net_t == Decimal("6776.2")
    move(depot, tank, 2000, 10000, hour(72), tested=False)
    assert move(depot, tank, 10000, 2000, hour(96), tested=False).waiting_for == ["ballast"]


def test_a_transfer_has_a_movement_for_each_tank(depot, tank):
    other = depot.add_tank("Р-2")
    openings = [gauge(depot, tank, hour(0), 9000), gauge(depot, other, hour(0), 1000)]
    transfer = services.open_operation(depot.operator, "transfer", openings)
    services.close_operation(
        depot.operator, transfer, [gauge(depot, other, hour(5), 5998), gauge(depot, tank, hour(5), 4000)]
    )
    assert dict(transfer.movements.values_list("direction", "gross_t")) == {"out": 4250, "in": Decimal("4248.3")}


def test_impossible_operations_are_refused_whole(depot, tank):
    first, second, third = (gauge(depot, tank, hour(at), level) for at, level in [(0, 5000), (5, 4000), (9, 3000)])
    with pytest.raises(ValidationError, match="nothing came in"):
        services.open_operation(depot.operator, "receipt", [first], closings=[second])
    with pytest.raises(ValidationError, match="must be later"):
        services.open_operation(depot.operator, "receipt", [second], closings=[first])
    assert not Operation.objects.exists()
    delivery = services.open_operation(depot.operator, "delivery", [first], closings=[third])
    assert delivery.number == "1/2025"
    with pytest.raises(ValidationError, match="cannot overlap"):
        services.open_operation(depot.operator, "delivery", [second])
    assert services.open_operation(depot.operator, "receipt", [third]).number == "2/2025"


def test_a_receipt_whose_volume_fell_is_refused_before_its_density_is_known(depot, tank):
    first, second = gauge(depot, tank, hour(0), 5000), gauge(depot, tank, hour(5), 4000, density=None)
    with pytest.raises(ValidationError, match="nothing came in"):
        services.open_operation(depot.operator, "receipt", [first], closings=[second])


def test_an_operation_follows_a_corrected_gauging(depot, tank):
    movement = move(depot, tank, 2000, 10000)
    with pytest.raises(ValidationError, match="stands on this gauging"):
        cancel_gauging(depot.operator, movement.closing, "mistake")
    with pytest.raises(ValidationError, match="nothing came in"):
        correct_gauging(depot.operator, movement.closing, dip(1000), "mistake")
    right = correct_gauging(depot.operator, movement.closing, dip(10010), "misread")
    assert (stored(movement).closing, stored(movement).gross_t) == (right, Decimal("6808.5"))


def test_both_ends_use_the_table_of_the_opening_and_the_calc_input_gives_the_same(depot, tank, web):
    depot.add_table(tank, [[0, 0], [12000, 12120]], valid_from=date(2025, 3, 11), certificate="С-2")
    movement = move(depot, tank, 5000, 11000, hours=20)
    assert (movement.gross_t, movement.closing.result.gross_t) == (5100, Decimal("9443.5"))
    assert calculate(results.case_of(stored(movement)))["transfer"]["gross_t"] == 5100
    assert issue(depot, movement).lines.get().facts["certificates"] == ["С-1"]
    page = web(depot.auditor).get(movement.get_absolute_url()).text
    assert "table of its opening" in page and "443.5" not in page


def test_short_settling_and_an_expired_table_are_findings(depot):
    tank = depot.add_tank(valid_until=date(2025, 3, 9))
    movement = move(depot, tank, 2000, 10000, pumping_ended_at=hour(5.5))
    found = {each["code"]: each["params"] for each in movement.findings}
    assert found["short_settling"] == {"minutes": 30} and "table_out_of_verification" in found


def test_draining_books_only_the_oil_that_went_with_the_water(depot, tank):
    first = gauge(depot, tank, hour(0), 5000, water_mm=[300, 300])
    second = gauge(depot, tank, hour(1), 4749, water_mm=[50, 50])
    drained = services.open_operation(depot.operator, "drain", [first], closings=[second]).movements.get()
    assert (drained.status, drained.gross_t) == ("ready", Decimal("0.85"))


def test_a_cancelled_operation_frees_its_tank(depot, tank):
    movement = move(depot, tank, 2000, 10000)
    services.cancel_operation(depot.operator, movement.operation, "wrong contract")
    again = services.open_operation(depot.operator, "receipt", [movement.opening], closings=[movement.closing])
    assert list(Movement.objects.live()) == [again.movements.get()]
