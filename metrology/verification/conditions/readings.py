"""Conditions on the repeated readings of one length."""

from collections.abc import Sequence
from dataclasses import dataclass

from metrology.messages import N_
from metrology.verification.conditions.condition import Breaches, Condition, Effect, breach_if, rounded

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


# fmt: off
ON_SERIES: tuple[Condition[Series], ...] = (
    Condition(
        "few_readings", series_is_short, Effect.NEEDS_CONCLUSION,
        N_("%(symbol)s needs at least five readings; the protocol has %(count)s."),
        {"rmg108": "10.2.1, 10.4.1, 10.6.5"},
    ),
    Condition(
        "outlier_dropped", outlier_dropped, Effect.NOTE,
        N_("Dropped from the readings of %(symbol)s by the outlier test: %(dropped_mm)s mm."),
        {"rmg108": "10.2.1"},
    ),
)

ON_PAIR: tuple[Condition[Pair], ...] = (
    Condition(
        "few_readings", one_reading, Effect.NEEDS_CONCLUSION,
        N_("%(symbol)s needs two readings; the protocol has one."),
        {"rmg108": "10.3.1", "mp0074": "10.1.1, 10.4.2"},
    ),
    Condition(
        "readings_disagree", pair_disagrees, Effect.NEEDS_CONCLUSION,
        N_("The readings of %(symbol)s differ by %(spread_mm)s mm; at most %(limit_mm)s mm is allowed."),
        {"rmg108": "10.3.2", "mp0074": "10.1.1, 10.4.2"},
    ),
)
# fmt: on
