"""What a condition's test gives: for each breach, the values that its message names."""

from collections.abc import Iterator
from typing import Any

from metrology.messages import Json
from metrology.rounding import round_half_away

Breaches = Iterator[Json]


def breach_if(broken: Any, **params: Any) -> Breaches:
    if broken:
        yield params


def rounded(value: Any, digits: int = 3) -> float:
    return float(round_half_away(value, digits))
