"""Figures that method version 1 stored are offered for recalculation, and never change unseen."""

from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from unittest import mock

import pytest
from django.core.exceptions import ValidationError

from calibration.instruments.services import gauges
from common.models import Notification
from inventory.acts import drafts
from inventory.acts.lines import lines_of
from inventory.acts.verifying import verify_act
from inventory.corrections.models import Recalculation
from inventory.corrections.services import confirm
from inventory.corrections.upgrading import offer_newer_method
from inventory.gaugings import services as gaugings
from inventory.operations import services as operations
from tests.support.acts import correct, issue
from tests.support.instruments import add_instrument
from tests.support.ledger import dip, gauge, hour, move, sample

VERSIONED = [
    "metrology.case",
    "inventory.gaugings.results",
    "inventory.operations.computing",
    "inventory.operations.results",
]
# 100 m³ lie under the origin.
RAISED = {"rows": [[0, 100], [12000, 12100]], "origin_mm": 400}


@contextmanager
def version_1():
    with pytest.MonkeyPatch.context() as patch:
        for module in VERSIONED:
            patch.setattr(f"{module}.METHOD_VERSION", "1")
        patch.setattr(drafts, "lines_of", lambda movements: lines_of(movements, "1"))
        yield


def wet_delivery(depot, tank, tested=True):
    """Version 1 took the 100 m³ under the origin for oil that left: 4101 m³ in place of 4001."""
    ends = [
        gauge(depot, tank, hour(0), 5000, water_mm=[400, 400]),
        gauge(depot, tank, hour(6), 1000, water_mm=[401, 401]),
    ]
    if tested:
        sample(depot, tank, hour(0))
    opened = operations.open_operation(depot.operator, "delivery", ends[:1], closings=ends[1:], contract=depot.contract)
    return opened.movements.get()


def confirm_the_offer(depot):
    offered = Recalculation.objects.get()
    assert (offered.cause, offered.state) == ("method", "waiting")
    confirm(depot.accountant, offered, offered.preview)


def test_a_wrong_mass_is_offered_once_and_its_act_still_verifies(depot, web):
    with version_1():
        delivery = wet_delivery(depot, depot.add_tank(**RAISED))
        act = issue(depot, delivery)
    move(depot, depot.add_tank("Р-2"), 2000, 10000)
    offer_newer_method()
    offer_newer_method()
    delivery.refresh_from_db()
    assert delivery.gross_t == act.gross_t == Decimal("3485.85")
    assert "A newer version of the method" in web(depot.accountant).get("/", follow=True).text

    confirm_the_offer(depot)
    delivery.refresh_from_db()
    assert (delivery.gross_t, delivery.method_version, delivery.claim.differs) == (Decimal("3400.85"), "2", True)
    assert delivery.opening.result.gross_t == 4600 * Decimal("0.85")
    assert correct(depot, act).gross_difference_t == -85 and verify_act(act) == []


def test_a_sample_that_comes_after_the_upgrade_changes_no_gross_mass(depot):
    tank = depot.add_tank(**RAISED)
    with version_1():
        delivery = wet_delivery(depot, tank, tested=False)
    sample(depot, tank, hour(0))
    delivery.refresh_from_db()
    assert (delivery.status, delivery.gross_t) == ("ready", Decimal("3485.85"))
    with pytest.raises(ValidationError, match="Recalculate it first"):
        issue(depot, delivery)


def test_an_operation_on_two_tables_is_offered(depot):
    tank = depot.add_tank()
    depot.add_table(tank, [[0, 0], [12000, 12120]], valid_from=date(2025, 3, 11))
    with version_1():
        receipt = move(depot, tank, 5000, 11000, hours=20)
    assert receipt.gross_t == Decimal("5193.5")
    offer_newer_method()
    confirm_the_offer(depot)
    receipt.refresh_from_db()
    assert receipt.gross_t == 5100


def test_oil_booked_as_drained_is_offered(depot):
    tank = depot.add_tank()
    with version_1():
        ends = [gauge(depot, tank, hour(0), 10000, water_mm=[10, 10]), gauge(depot, tank, hour(1), 9000, water_mm=[0])]
        operations.open_operation(depot.operator, "drain", ends[:1], closings=ends[1:])
    offer_newer_method()
    assert list(Recalculation.objects.get().changes.values_list("was_gross_t", "gross_t")) == [(Decimal("841.5"), 0)]


def test_a_mass_that_stays_the_same_goes_onto_an_act_by_the_newest_method(depot):
    with version_1():
        receipt = move(depot, depot.add_tank(), 2000, 10000)
    offer_newer_method()
    assert not Recalculation.objects.exists()
    assert issue(depot, receipt).lines.get().case["method_version"] == "2"


def test_gaugings_that_lost_their_gauges_zero_are_offered_for_correction(depot):
    tank = depot.add_tank()
    gauges.record_zero(depot.metrologist, add_instrument(depot, "gauge", tank=tank), 400, hour(-5))
    readings = dip(0) | {"level": {"by": "gauge", "readings_mm": [9600]}}
    with mock.patch.object(gaugings, "with_mounted_gauge", return_value=[]):
        old = gaugings.sign_gauging(depot.operator, tank, hour(0), readings, open_shift=True)
    offer_newer_method()
    assert Notification.objects.filter(user=depot.accountant, key=f"gauge-settings:{tank.pk}").exists()
    assert gaugings.correct_gauging(depot.operator, old, readings, "The gauge's zero").result.level_mm == 10000
