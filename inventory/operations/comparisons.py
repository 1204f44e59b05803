"""A measured mass against another figure for the same product: the waybill's, or the other tank's."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from inventory.operations.models import Movement
from inventory.tonnes import ZERO, combined_error_t, error_t

KILOGRAMS_FROM = 300


@dataclass(frozen=True)
class Comparison:
    sent_t: Decimal
    received_t: Decimal
    allowance_t: Decimal

    @property
    def difference_t(self) -> Decimal:
        """Below zero when less came than was sent."""
        return self.received_t - self.sent_t

    @property
    def beyond_allowance_t(self) -> Decimal:
        return max(abs(self.difference_t) - self.allowance_t, ZERO)

    @property
    def looks_like_kilograms(self) -> bool:
        """No loss on the way is this large, so the sent mass is in the wrong unit."""
        return self.sent_t > KILOGRAMS_FROM * self.received_t > 0

    @property
    def verdict(self) -> str:
        """`within`, `shortage` or `surplus`."""
        return "within" if not self.beyond_allowance_t else "shortage" if self.difference_t < 0 else "surplus"


def allowance_t(*measurements: tuple[Decimal, float]) -> Decimal:
    """What measuring error explains: each (mass, error %) in tonnes, independent ones added in quadrature."""
    return combined_error_t(error_t(mass_t, error_pct) for mass_t, error_pct in measurements)


def _measured(movement: Movement, is_net: bool = False) -> tuple[Decimal, float] | None:
    mass_t = movement.net_t if is_net else movement.gross_t
    error_pct = movement.figures.get("net_error_pct" if is_net else "gross_error_pct")
    return None if mass_t is None or error_pct is None or movement.is_cancelled else (mass_t, error_pct)


def against_waybill(movement: Movement) -> Comparison | None:
    """None without a waybill, and while the mass that it is to be compared with is unknown."""
    operation = movement.operation
    if operation.waybill_t is None or not (measured := _measured(movement, operation.waybill_is_net)):
        return None
    return Comparison(operation.waybill_t, measured[0], allowance_t(measured))


def between_tanks(movements: Sequence[Movement]) -> Comparison | None:
    """The gross mass that left one tank against what reached the other."""
    by_direction = {movement.direction: _measured(movement) for movement in movements}
    left = by_direction.get(Movement.Direction.OUT)
    reached = by_direction.get(Movement.Direction.IN)
    return Comparison(left[0], reached[0], allowance_t(left, reached)) if left and reached else None
