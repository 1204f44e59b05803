"""Rounding of binary floats that gives what decimal arithmetic gives, ties included.

A float cannot hold 1.005, and a few operations move it a little further. So a value that lies within such noise of a
tie is taken as the tie. That is exact while the true result has at most 14 significant digits; a formula whose result
can be longer goes through `round_exactly`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
# One number, or one for each gauging.
Numbers = Floats | float

_RELATIVE_NOISE = 2.0**-48
# In units of the last kept digit: a difference of two larger numbers carries their noise, not its own.
_ABSOLUTE_NOISE = 1e-10
_NEAR_TIE = 1e-5


def round_half_away(value: ArrayLike, digits: int = 0) -> Any:
    """Rounds a number or an array to `digits` decimals, ties away from zero. NaN stays NaN; there is no −0."""
    values = np.asarray(value, dtype=float)
    scale = 10.0**digits
    units = np.trunc(values * (scale * (1 + _RELATIVE_NOISE)) + np.copysign(0.5 + _ABSOLUTE_NOISE, values))
    return units / scale + 0.0


def round_half_even(value: ArrayLike, digits: int = 0) -> Floats:
    """Rounds a number or an array to `digits` decimals, ties to the even digit: 1030.5 gives 1030."""
    scale = 10.0**digits
    units = np.asarray(value, dtype=float) * scale
    halves = np.rint(units * 2) / 2
    on_half = np.abs(units - halves) <= np.abs(units) * _RELATIVE_NOISE + _ABSOLUTE_NOISE
    return np.rint(np.where(on_half, halves, units)) / scale + 0.0


def round_exactly(formula: Callable[..., object], digits: int, *operands: ArrayLike) -> Floats:
    """`formula(*operands)` rounded half away from zero, however many digits its true value has.

    The few elements that land near a tie go through the same formula again as exact fractions, so the formula may
    use only +, −, ×, ÷ and whole constants.
    """
    arrays = [np.asarray(operand, dtype=float) for operand in operands]
    values = np.asarray(formula(*arrays))
    rounded = np.array(round_half_away(values, digits))
    scale = 10**digits
    doubtful = np.flatnonzero(np.abs(values - rounded) > (0.5 - _NEAR_TIE) / scale)
    if doubtful.size:
        columns = np.broadcast_arrays(*arrays)
        for index in doubtful:
            exact = formula(*(Fraction(repr(float(column.flat[index]))) for column in columns)) * scale
            rounded.flat[index] = int(exact + Fraction(1 if exact > 0 else -1, 2)) / scale
    return rounded[()]


@dataclass(frozen=True)
class Rounding:
    """Decimals kept in table volumes and the roof correction, in actual and standard volumes, and in masses."""

    name: str
    table_digits: int
    volume_digits: int
    mass_digits: int


ROUNDINGS = {rounding.name: rounding for rounding in (Rounding("precise", 3, 3, 3), Rounding("whole", 1, 0, 0))}
