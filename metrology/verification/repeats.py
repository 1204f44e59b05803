"""One length from repeated readings: the outlier test of РМГ 108 10.2.1, and the tolerance between two readings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metrology.messages import N_, Finding, Step
from metrology.rounding import round_half_away, round_half_even
from metrology.verification.conditions import readings
from metrology.verification.conditions.condition import findings_on
from metrology.verification.conditions.readings import Pair, Series
from metrology.verification.standards import MP0074, RMG108

_TABLE_3 = {3: 1.15, 4: 1.46, 5: 1.67, 6: 1.82, 7: 1.94, 8: 2.03, 9: 2.11, 10: 2.18}
# Table 3 of РМГ 108 ends at ten readings. It is Grubbs's one-sided limit at 0.95, which goes on like this.
_BEYOND_TABLE_3 = {11: 2.23, 12: 2.28, 13: 2.33, 14: 2.37, 15: 2.41, 16: 2.44, 17: 2.47, 18: 2.50, 19: 2.53, 20: 2.56}
OUTLIER_LIMITS = _TABLE_3 | _BEYOND_TABLE_3
MOST_READINGS = max(OUTLIER_LIMITS)
FEWEST_TESTED_READINGS = readings.FEWEST_TESTED_READINGS
LONGEST_MM = 250_000.0


@dataclass(frozen=True)
class Quantity:
    """What was measured: its name, its symbol and the clause that averages it."""

    title: str
    symbol: str
    clause: str


@dataclass(frozen=True)
class Repeated:
    """The mean of the kept readings, to 1 mm, and how it was reached."""

    value_mm: int
    kept_mm: tuple[float, ...]
    dropped_mm: tuple[float, ...]
    findings: tuple[Finding, ...]
    steps: tuple[Step, ...]


def without_outliers(readings_mm: Sequence[float], quantity: Quantity) -> Repeated:
    """РМГ 108 (1)–(3): drops the farthest reading while |v| reaches table 3 and more than three readings remain."""
    kept = list(readings_mm)
    dropped = []
    steps = []
    while len(kept) > 3 and max(kept) > min(kept):
        mean = float(np.mean(kept))
        deviation = float(np.std(kept, ddof=1))
        farthest = max(kept, key=lambda reading: round(abs(reading - mean), 9))
        statistic = abs(farthest - mean) / deviation
        limit = OUTLIER_LIMITS[len(kept)]
        steps.append(
            Step(
                "РМГ 108 (3)",
                N_("Outlier test of %(reading_mm)s mm among %(count)s readings; the limit is %(limit)s"),
                "v = |H − Hср|/S",
                {"H": farthest, "Hср": round_half_away(mean, 3), "S": round_half_away(deviation, 3)},
                round_half_away(statistic, 3),
                params={"reading_mm": farthest, "count": len(kept), "limit": limit},
            )
        )
        if statistic < limit:
            break
        kept.remove(farthest)
        dropped.append(farthest)
    findings = findings_on(Series(quantity.symbol, len(readings_mm), dropped), readings.ON_SERIES, RMG108)
    return _averaged(kept, dropped, quantity, findings, steps)


def within_tolerance(readings_mm: Sequence[float], quantity: Quantity, tolerance_mm: float) -> Repeated:
    """The mean of readings that should differ by no more than the tolerance; a finding when they do."""
    # Both methods have these conditions, and their messages name no clause.
    findings = findings_on(Pair(quantity.symbol, readings_mm, tolerance_mm), readings.ON_PAIR, MP0074)
    return _averaged(list(readings_mm), [], quantity, findings, [])


def _averaged(
    kept: list[float], dropped: list[float], quantity: Quantity, findings: list[Finding], steps: list[Step]
) -> Repeated:
    value_mm = int(round_half_even(np.mean(kept)))
    inputs = {"ΣH": round_half_away(sum(kept), 6), "n": len(kept)}
    mean = Step(quantity.clause, quantity.title, f"{quantity.symbol} = ΣH/n", inputs, value_mm, N_("mm"))
    return Repeated(value_mm, tuple(kept), tuple(dropped), tuple(findings), (*steps, mean))
