"""The base height from tape readings, and its yearly change: РМГ 108 10.2, МП 0074 10.1."""

from collections.abc import Sequence
from dataclasses import dataclass

from metrology.messages import N_, Finding, Refusal, Step
from metrology.reading import number, numbers
from metrology.rounding import round_half_away
from metrology.verification.repeats import (
    FEWEST_TESTED_READINGS,
    LONGEST_MM,
    MOST_READINGS,
    Quantity,
    Repeated,
    within_tolerance,
    without_outliers,
)

CHANGE_LIMIT_PCT = 0.1
STEEL_TOLERANCE_MM = 2.0

CONCRETE_BASE_HEIGHT = Quantity(N_("Base height"), "Hб", "РМГ 108 (Г.1)")
STEEL_BASE_HEIGHT = Quantity(N_("Base height"), "Hб", "МП 0074 10.1")


@dataclass(frozen=True)
class BaseHeightCheck:
    """A yearly measurement against the base height of the last verification. `change_pct` is signed, to 0.001."""

    base_height_mm: int
    kept_mm: tuple[float, ...]
    dropped_mm: tuple[float, ...]
    change_mm: float
    change_pct: float
    within_limit: bool
    findings: tuple[Finding, ...]
    steps: tuple[Step, ...]


def measure_base_height(readings_mm: Sequence[float], *, concrete: bool) -> Repeated:
    """Five or more readings with the outlier test for concrete; two or more within 2 mm for steel.

    Refuses with `more_readings_needed` when there are too few, or when those of a steel tank disagree.
    """
    readings = numbers(list(readings_mm), "readings_mm", 1, LONGEST_MM, longest=MOST_READINGS)
    fewest = FEWEST_TESTED_READINGS if concrete else 2
    if len(readings) < fewest:
        template = N_("The base height needs at least %(fewest)s readings; given: %(count)s.")
        raise Refusal("more_readings_needed", template, {"fewest": fewest, "count": len(readings)}, "readings_mm")
    if concrete:
        return without_outliers(readings, CONCRETE_BASE_HEIGHT)
    measured = within_tolerance(readings, STEEL_BASE_HEIGHT, STEEL_TOLERANCE_MM)
    for finding in measured.findings:
        raise Refusal("more_readings_needed", finding.template, finding.params, "readings_mm")
    return measured


def base_height_change_pct(measured_mm: float, verified_mm: float, roof_top_mm: float | None = None) -> float:
    """РМГ 108 (4), over the floating roof's top position when there is one, otherwise (5). Not rounded."""
    return (measured_mm - verified_mm) / (roof_top_mm or verified_mm) * 100


def is_within_limit(change_pct: float) -> bool:
    """Exactly 0.1 % passes; the rounding only removes binary noise."""
    return abs(round(change_pct, 10)) <= CHANGE_LIMIT_PCT


def check_base_height(
    readings_mm: Sequence[float], verified_mm: float, *, concrete: bool, roof_top_mm: float | None = None
) -> BaseHeightCheck:
    """The yearly check of РМГ 108 10.2.4. Past 0.1 % it carries the finding `base_height_drift`."""
    measured = measure_base_height(readings_mm, concrete=concrete)
    inputs = {"Hк": measured.value_mm, "Hп": number(verified_mm, "verified_mm", 1, LONGEST_MM)}
    clause = "РМГ 108 (5)"
    formula = "δHб = (Hк − Hп)/Hп·100"
    if roof_top_mm is not None:
        clause = "РМГ 108 (4)"
        formula = "δHб = (Hк − Hп)/hв·100"
        inputs["hв"] = number(roof_top_mm, "roof_top_mm", 1, LONGEST_MM)
    exact_pct = base_height_change_pct(measured.value_mm, verified_mm, roof_top_mm)
    change_pct = float(round_half_away(exact_pct, 3))
    within_limit = is_within_limit(exact_pct)
    findings = measured.findings
    if not within_limit:
        template = N_("The base height has changed by %(change_pct)s %%, more than the 0.1 %% allowed.")
        findings += (Finding("base_height_drift", template, {"change_pct": change_pct}),)
    step = Step(clause, N_("Relative change of the base height"), formula, inputs, change_pct, "%")
    return BaseHeightCheck(
        base_height_mm=measured.value_mm,
        kept_mm=measured.kept_mm,
        dropped_mm=measured.dropped_mm,
        change_mm=measured.value_mm - verified_mm,
        change_pct=change_pct,
        within_limit=within_limit,
        findings=findings,
        steps=(*measured.steps, step),
    )
