"""From determinations to a result: the mean, the check of repeatability and the verdict."""

from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

from django.utils.translation import gettext

from common.numbers import exact
from farm.models import Product
from labs import indicators
from labs.indicators import DENSITY, SALTS
from labs.models import Limit, Method
from labs.models.precision import precision_at
from labs.results import notation
from labs.results.entries import BadEntry, Entry
from labs.results.rulebook import Rulebook
from labs.results.stored import CORRECTION, AppliedLimit, Repeatability, Result, Wording
from metrology import density as densities
from metrology.messages import Refusal, render
from metrology.planner import convert_density

WITHIN = "within"
OUTSIDE = "outside"
UNDECIDED = "undecided"
_SHARE_OF_BOUND = {"bound": Decimal(1), "half": Decimal("0.5"), "zero": Decimal(0)}
_UNBOUNDED = Decimal("Infinity")
# An import asks for each reading several times.
_convert_density = lru_cache(maxsize=2048)(convert_density)


@dataclass(frozen=True)
class Circumstances:
    book: Rulebook
    product: Product
    taken_on: date
    tested_on: date


def _rounded(value: Decimal, decimals: int) -> Decimal:
    """Half away from zero, and only if there are more decimals than that."""
    if -int(value.as_tuple().exponent) <= decimals:
        return value
    return value.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP) + 0


def _six_figures(value: Decimal) -> float:
    return float(f"{value:.6g}")


def _bound(found: notation.Determination, method: Method | None) -> Decimal:
    if found.kind != notation.TRACES:
        return found.number if found.number is not None else Decimal(0)
    if not method or not method.traces_below:
        raise BadEntry("determinations", gettext("The method does not say what “traces” means. Write “less than …”."))
    return method.traces_below.normalize()


def _value_used(found: notation.Determination, method: Method | None) -> Decimal:
    bound = _bound(found, method)
    if found.kind in (notation.BELOW, notation.TRACES) and method and method.below_counts_as != Method.Below.BOUND:
        return (bound * _SHARE_OF_BOUND[method.below_counts_as]).normalize()
    return bound


def _span(found: notation.Determination, method: Method | None) -> tuple[Decimal, Decimal]:
    """Where the true result of a determination may lie."""
    bound = _bound(found, method)
    if found.kind in (notation.BELOW, notation.TRACES):
        return -_UNBOUNDED, bound
    return bound, _UNBOUNDED if found.kind == notation.ABOVE else bound


def _glass_factor(by: str, at_c: float) -> float:
    return float(densities.glass_factor(at_c, int(by[-2:]))) if by.startswith("hydrometer") else 1.0


def _at_first_temperature(entry: Entry, readings: list[Decimal], group: str) -> list[Decimal]:
    """Each reading of density as the same instrument would show it at the temperature of the first."""

    def shown_per_true(at_c: float) -> float:
        return 1 / _glass_factor(entry.by, at_c)

    first_c = float(entry.at_c[0])
    brought = []
    for reading, at_c in zip(readings, map(float, entry.at_c), strict=True):
        _converted(reading, at_c, entry.by, group)
        if at_c != first_c:
            density15 = densities.to_density15(float(reading) / shown_per_true(at_c), at_c, group)
            reading = _rounded(exact(densities.density_at(density15, first_c, group) * shown_per_true(first_c)), 2)
        brought.append(reading)
    return brought


def _converted(
    reading: Decimal, at_c: float, by: str, group: str, correction: Decimal = Decimal(0)
) -> dict[str, float]:
    try:
        return _convert_density(float(reading), at_c, 20, group, indicators.calculation_by(by), float(correction))
    except Refusal:
        fault = densities.out_of_range([float(reading + correction)], group, "")
        raise BadEntry("determinations", render(fault.as_json(), gettext)) from None


def _repeatability(
    entry: Entry, method: Method | None, values: list[Decimal], mean: Decimal, rho: Decimal
) -> Repeatability:
    """r and R are given in the unit of the result. Only salts in % have a method whose ranges are in another."""
    factor = indicators.to_limit_unit(SALTS, entry.unit, rho) if entry.indicator.code == SALTS else Decimal(1)
    precision = precision_at(method.precision if method else [], mean * factor)
    found: Repeatability = {"difference": None, "r": None, "R": None, "precision_scaled": False, "repeatable": None}
    if precision:
        own = precision.times(1 / factor)
        found |= {
            "r": _six_figures(own.repeatability),
            "R": _six_figures(own.reproducibility),
            "precision_scaled": own.scaled,
        }
    if len(values) == 2:
        spans = [_span(each, method) for each in entry.determinations]
        # «менее 0,03» agrees with anything under 0.03: the difference is the gap between what the two allow.
        gap = max(Decimal(0), max(low for low, _ in spans) - min(high for _, high in spans))
        difference = abs(values[0] - values[1]) if entry.indicator.code == DENSITY else gap
        found["difference"] = float(difference)
        found["repeatable"] = difference * factor <= precision.repeatability if precision else None
    if precision and entry.indicator.code in indicators.OF_BALLAST:
        if entry.indicator.code != SALTS:
            precision = precision.times(indicators.to_limit_unit(entry.indicator.code, entry.unit, rho))
        found["errors"] = {"r": _six_figures(precision.repeatability), "R": _six_figures(precision.reproducibility)}
    return found


def _verdict(low: Decimal, high: Decimal, limit: Limit) -> str:
    minimum = -_UNBOUNDED if limit.minimum is None else limit.minimum
    maximum = _UNBOUNDED if limit.maximum is None else limit.maximum
    if minimum <= low and high <= maximum:
        return WITHIN
    return OUTSIDE if high < minimum or low > maximum else UNDECIDED


def judge(result: Result, limit: Limit | None, density20: Decimal | None, product: Product) -> Result:
    """The result with its limit and verdict. A result equal to the limit is within it."""
    code = result["indicator"]
    value = exact(result["value"])
    known = [density20] if density20 else indicators.SPAN_KG_M3
    factors = [indicators.to_limit_unit(code, result["unit"], each) for each in known]
    converted = None
    if density20 and result["unit"] != result["limit_unit"]:
        converted = _rounded(value * factors[0], 1 if code == SALTS else 4)
    judged: Result = {
        **result,
        "in_limit_unit": None if converted is None else float(converted),
        "limit": None,
        "verdict": None,
    }
    if not limit:
        return judged
    ends = [value * each for each in factors] if converted is None else [converted]
    low = min(ends)
    high = max(ends)
    if result["kind"] in (notation.BELOW, notation.TRACES):
        low = -_UNBOUNDED
        high = exact(result["bound"]) * max(factors)
    elif result["kind"] == notation.ABOVE:
        high = _UNBOUNDED
    applied: AppliedLimit = {
        "minimum": None if limit.minimum is None else float(limit.minimum),
        "maximum": None if limit.maximum is None else float(limit.maximum),
        "source": limit.source,
        "confirmed": bool(limit.confirmed_at),
    }
    if limit.grade and not product.grade:
        applied["assumed_grade"] = limit.grade
    return {**judged, "limit": applied, "verdict": _verdict(low, high, limit)}


def _combined(entry: Entry, method: Method | None, values: list[Decimal]) -> tuple[Decimal, Wording]:
    """Two determinations in the same words stay words; anything else is the mean of the values used."""
    first = entry.determinations[0]
    alike = {(each.kind, each.number) for each in entry.determinations} == {(first.kind, first.number)}
    if alike and first.kind != notation.NUMBER:
        return values[0], {"kind": first.kind, "written": first.text, "bound": float(_bound(first, method))}
    decimals = method.decimals if method else notation.MOST_DECIMALS
    if (entry.indicator.code, entry.unit) == (SALTS, "mass_pct"):
        decimals += 4
    typed = max(-int((each.number or Decimal(0)).as_tuple().exponent) for each in entry.determinations)
    mean = _rounded(sum(values, Decimal(0)) / len(values), max(decimals, typed))
    return mean, {"kind": notation.NUMBER, "written": f"{mean:f}"}


def work_out(entry: Entry, around: Circumstances, density20: Decimal | None) -> Result:
    """The stored form of one result. `density20` is the sample's own, if it has one."""
    entry, method = entry.with_method(around.book, around.tested_on)
    indicator = entry.indicator
    group = around.product.group
    values = [_value_used(each, method) for each in entry.determinations]
    if indicator.code == DENSITY:
        values = _at_first_temperature(entry, values, group)
    mean, wording = _combined(entry, method, values)
    result: Result = {
        "indicator": indicator.code,
        "order": indicator.pk,
        "name": indicator.name,
        "name_en": indicator.name_en,
        "unit": entry.unit,
        "limit_unit": indicator.unit,
        "method": method.name if method else "",
        "method_id": entry.method_id,
        "method_confirmed": bool(method and method.confirmed_at),
        "tested_on": around.tested_on.isoformat(),
        "determinations": [each.text for each in entry.determinations],
        "value": float(mean),
        **wording,
        **_repeatability(entry, method, values, mean, density20 or indicators.USUAL_KG_M3),
        "in_limit_unit": None,
        "limit": None,
        "verdict": None,
    }
    if indicator.code == DENSITY:
        standard = _converted(mean, float(entry.at_c[0]), entry.by, group, entry.correction_kg_m3)
        if entry.correction_kg_m3:
            result[CORRECTION] = float(entry.correction_kg_m3)
        result |= {"by": entry.by, "at_c": [float(each) for each in entry.at_c], "reading_kg_m3": float(mean)}
        result |= {"value": standard["density20_kg_m3"], "written": f"{standard['density20_kg_m3']:.1f}"}
        result["density15_kg_m3"] = standard["density15_kg_m3"]
    return judge(result, around.book.limit(indicator, around.product, around.taken_on), density20, around.product)
