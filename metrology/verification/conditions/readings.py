"""Tests of the repeated readings of one length."""

from collections.abc import Sequence
from dataclasses import dataclass

from metrology.verification.conditions.breaches import Breaches, breach_if, rounded

FEWEST_TESTED_READINGS = 5


@dataclass(frozen=True)
class Series:
    """Readings that went through the outlier test."""

    symbol: str
    count: int
    dropped_mm: list[float]


@dataclass(frozen=True)
class Pair:
    """Readings that should agree within a tolerance."""

    symbol: str
    readings_mm: Sequence[float]
    tolerance_mm: float


def series_is_short(series: Series) -> Breaches:
    return breach_if(series.count < FEWEST_TESTED_READINGS, symbol=series.symbol, count=series.count)


def outlier_dropped(series: Series) -> Breaches:
    return breach_if(series.dropped_mm, symbol=series.symbol, dropped_mm=series.dropped_mm)


def one_reading(pair: Pair) -> Breaches:
    return breach_if(len(pair.readings_mm) < 2, symbol=pair.symbol)


def pair_disagrees(pair: Pair) -> Breaches:
    spread_mm = rounded(max(pair.readings_mm) - min(pair.readings_mm))
    return breach_if(spread_mm > pair.tolerance_mm, symbol=pair.symbol, spread_mm=spread_mm, limit_mm=pair.tolerance_mm)
