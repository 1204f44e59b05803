from decimal import Decimal

import pytest

from inventory.operations.comparisons import against_waybill, between_tanks
from inventory.operations.models import Movement, Operation


def receipt(sent_t, *, is_net=False, gross_t="49.800", net_t=None):
    operation = Operation(waybill_t=Decimal(sent_t), waybill_is_net=is_net)
    figures = {"gross_error_pct": 0.56, "net_error_pct": 0.6}
    return Movement(operation=operation, gross_t=Decimal(gross_t), net_t=net_t and Decimal(net_t), figures=figures)


@pytest.mark.parametrize(
    ("sent_t", "verdict", "beyond_t"),
    [("50.000", "within", "0"), ("50.079", "within", "0"), ("50.080", "shortage", "0.001"), ("49", "surplus", "0.521")],
)
def test_49800_kg_measured_to_056_percent_allows_279_kg(sent_t, verdict, beyond_t):
    found = against_waybill(receipt(sent_t))
    assert (found.allowance_t, found.verdict, found.beyond_allowance_t) == (
        Decimal("0.279"),
        verdict,
        Decimal(beyond_t),
    )


def test_a_net_waybill_is_held_against_net_mass_and_waits_for_it():
    assert against_waybill(receipt("50", is_net=True)) is None
    found = against_waybill(receipt("50", is_net=True, net_t="49.5"))
    assert (found.difference_t, found.allowance_t) == (Decimal("-0.5"), Decimal("0.297"))


def test_the_errors_of_two_tanks_add_in_quadrature():
    left = Movement(direction="out", gross_t=Decimal(1000), figures={"gross_error_pct": 0.3})
    reached = Movement(direction="in", gross_t=Decimal(800), figures={"gross_error_pct": 0.5})
    found = between_tanks([left, reached])
    assert (found.difference_t, found.allowance_t, found.verdict) == (-200, 5, "shortage")
