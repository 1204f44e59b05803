"""Arithmetic on masses that may be unknown. It is decimal and done here: SQLite's own sums are binary."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from common.numbers import exact, fixed

Mass = Decimal | None
ZERO = Decimal("0.000")
KILOGRAM = Decimal("0.001")


def to_kilogram(mass_t: Decimal | float) -> Decimal:
    return fixed(mass_t, 3)


def total(masses: Iterable[Mass]) -> Mass:
    """Unknown if any part is."""
    found = ZERO
    for mass in masses:
        if mass is None:
            return None
        found += mass
    return found


def minus(first: Mass, second: Mass) -> Mass:
    return None if first is None or second is None else first - second


def share_of(mass_t: Mass, part_t: Mass, whole_t: Mass) -> Mass:
    """`mass_t` times `part_t` over `whole_t`."""
    return None if mass_t is None or part_t is None or not whole_t else to_kilogram(mass_t * part_t / whole_t)


def as_text(mass_t: Mass) -> str | None:
    """For JSON, which has no decimals."""
    return None if mass_t is None else str(mass_t)


def from_text(text: str | None) -> Mass:
    return None if text is None else Decimal(text)


class WasAndIs:
    """For whatever has `gross_t` and `net_t` beside `was_gross_t` and `was_net_t`."""

    @property
    def gross_difference_t(self: Any) -> Mass:
        return minus(self.gross_t, self.was_gross_t)

    @property
    def net_difference_t(self: Any) -> Mass:
        return minus(self.net_t, self.was_net_t)


def error_t(gross_t: Decimal, error_pct: float | None) -> Decimal:
    """An empty tank has no relative error, and adds none."""
    return gross_t * exact(error_pct or 0) / 100


def combined_error_t(errors_t: Iterable[Decimal]) -> Decimal:
    """Independent errors add in squares, as in РМГ 86 (В.1)."""
    return to_kilogram(sum((each * each for each in errors_t), ZERO).sqrt())
