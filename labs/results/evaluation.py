"""A sample's whole set of results, and what the calculation of mass takes from it."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common.numbers import exact, show
from farm.models import Product
from labs import indicators
from labs.indicators import DENSITY, IMPURITIES, SALTS, WATER
from labs.results.calculation import OUTSIDE, UNDECIDED, WITHIN, Circumstances, judge, work_out
from labs.results.entries import BadEntry, read_entry
from labs.results.stored import CORRECTION, AppliedLimit, Result, Results
from metrology.messages import N_, Finding, FindingJson

FINDING = "quality_outside_limits"
_OVER = {
    DENSITY: N_("The density at 20 °C, %(value)s kg/m³, is outside the quality limit (%(limit)s)."),
    WATER: N_("Water, %(value)s %% by mass, is outside the quality limit (%(limit)s)."),
    IMPURITIES: N_("Mechanical impurities, %(value)s %%, are outside the quality limit (%(limit)s)."),
    SALTS: N_("Chloride salts, %(value)s mg/dm³, are outside the quality limit (%(limit)s)."),
}
_OTHER = N_("“%(name)s”: the result, %(value)s, is outside the quality limit (%(limit)s).")
_UNDECIDED = N_("“%(name)s”: the result, %(value)s, does not show that the quality limit (%(limit)s) is met.")
# For findings, which are stored once for both languages.
_SYMBOLS = {"mass_pct": "%", "volume_pct": "%", "mg_dm3": "мг/дм³", "kg_m3": "кг/м³"}


def in_order(results: Results) -> list[Result]:
    return sorted(results.values(), key=lambda result: result["order"])


def density20_of(results: Results) -> Decimal | None:
    return exact(results[DENSITY]["value"]) if DENSITY in results else None


def _changed(code: str, given: object, results: Results, approved: Results, around: Circumstances) -> Result | None:
    indicator = around.book.indicators.get(code)
    if not indicator:
        raise BadEntry("determinations", _("The site has no such indicator."))
    if given is None:
        if indicator.enters_mass and code in approved:
            raise BadEntry("determinations", _("An approved result that enters the mass can only be replaced."))
        return None
    entry = read_entry(indicator, given)
    if entry.repeats(approved.get(code)):
        return approved[code]
    if indicator not in around.book.indicators_for(around.product):
        raise BadEntry("determinations", _("This indicator is not in use for this product."))
    return work_out(entry, around, density20_of(results))


def merge(kept: Results, given: Mapping[str, object], approved: Results, around: Circumstances) -> dict[str, Result]:
    """`kept` with what is `given` put in, and None taken out. A refusal is keyed like `water.determinations`."""
    results = dict(kept)
    faults = {}
    for code in sorted(given, key=lambda code: code != DENSITY):
        try:
            if result := _changed(code, given[code], results, approved, around):
                results[code] = result
            else:
                results.pop(code, None)
        except BadEntry as fault:
            faults[f"{code}.{fault.part}"] = str(fault)
    if faults:
        raise ValidationError(faults)
    for code, result in results.items():
        limit = around.book.limit(around.book.indicators[code], around.product, around.taken_on)
        results[code] = judge(result, limit, density20_of(results), around.product)
    return results


def retested(results: Results, approved: Results) -> list[str]:
    """The indicators whose approved result is changed or gone."""
    keys = ("determinations", "unit", "method_id", "by", "at_c", CORRECTION)
    return [
        code
        for code, was in approved.items()
        if code not in results or any(was.get(key) != results[code].get(key) for key in keys)
    ]


def unrepeatable(results: Results) -> dict[str, str]:
    """Why results cannot be approved, keyed as a refusal is."""
    message = _("%(name)s: the determinations differ by %(difference)s, and the method allows %(r)s. Repeat the test.")
    return {
        f"{code}.determinations": message
        % {
            "name": indicators.local_name(result["name"], result["name_en"]),
            "difference": show(result["difference"]),
            "r": show(result["r"]),
        }
        for code, result in results.items()
        if result["repeatable"] is False
    }


def _limit_text(limit: AppliedLimit) -> str:
    ends = [("≥", limit["minimum"]), ("≤", limit["maximum"])]
    return "; ".join(f"{sign} {exact(end).normalize():f}".replace(".", ",") for sign, end in ends if end is not None)


def _finding(result: Result, ends: AppliedLimit) -> FindingJson:
    code = result["indicator"]
    limit = _limit_text(ends)
    converted = result["unit"] != result["limit_unit"]
    value = result["in_limit_unit"] if converted else result["value"]
    if result["verdict"] == OUTSIDE and code in _OVER and value is not None:
        crossed = ends["maximum"] if ends["maximum"] is not None and value > ends["maximum"] else ends["minimum"]
        return Finding(FINDING, _OVER[code], {"indicator": code, "value": value, "limit": crossed}).as_json()
    unit, limit_unit = (_SYMBOLS.get(each, each) for each in (result["unit"], result["limit_unit"]))
    params = {"indicator": code, "name": result["name"], "limit": f"{limit} {limit_unit}".strip()}
    params["value"] = f"{result['written'].replace('.', ',')} {unit}".strip()
    return Finding(FINDING, _OTHER if result["verdict"] == OUTSIDE else _UNDECIDED, params).as_json()


def findings_of(results: Iterable[Result]) -> list[FindingJson]:
    return [
        _finding(each, each["limit"]) for each in results if each["limit"] and each["verdict"] in (OUTSIDE, UNDECIDED)
    ]


def summary(results: Results, product: Product) -> dict[str, object]:
    """The fields of an analysis that follow from its results."""
    verdicts = {result["verdict"] for result in results.values()} - {None}
    found: dict[str, Any] = {
        "results": results,
        "density": None,
        "ballast": None,
        "errors": {},
        "findings": findings_of(in_order(results)),
        "within_limits": verdicts == {WITHIN} if verdicts else None,
    }
    if density := results.get(DENSITY):
        by = indicators.calculation_by(density["by"])
        found["density"] = {"by": by, "kg_m3": density["reading_kg_m3"], "at_c": density["at_c"][0]}
        if CORRECTION in density:
            found["density"][CORRECTION] = density[CORRECTION]
    parts = indicators.ballast_of(product)
    if all(code in results for code in parts):
        found["ballast"] = {indicators.UNITS[code][results[code]["unit"]]: results[code]["value"] for code in parts}
        found["errors"] = {key: {"r": 0.0, "R": 0.0} for key in indicators.ERROR_KEYS.values()}
        found["errors"] |= {indicators.ERROR_KEYS[code]: results[code]["errors"] for code in parts}
    return found
