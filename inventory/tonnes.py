"""Arithmetic on masses that may be unknown. It is decimal and done here: SQLite's own sums are binary."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal

from common.numbers import exact

Mass = Decimal | None
ZERO = Decimal("0.000")
KILOGRAM = Decimal("0.001")


def to_kilogram(mass_t: Decimal | float) -> Decimal:
    return exact(mass_t).quantize(KILOGRAM, ROUND_HALF_UP)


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


def error_t(gross_t: Decimal, error_pct: float | None) -> Decimal:
    """An empty tank has no relative error, and adds none."""
    return gross_t * exact(error_pct or 0) / 100


def combined_error_t(errors_t: Iterable[Decimal]) -> Decimal:
    """Independent errors add in squares, as in РМГ 86 (В.1)."""
    return to_kilogram(sum((each * each for each in errors_t), ZERO).sqrt())
