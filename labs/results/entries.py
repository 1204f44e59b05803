"""What was written down for one indicator, checked and brought to one shape."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.numbers import parse_typed
from labs import indicators
from labs.indicators import DENSITY
from labs.models import Indicator, Method
from labs.results import notation
from labs.results.rulebook import Rulebook
from labs.results.stored import CORRECTION, Result

COLDEST_C = -60
HOTTEST_C = 150
LARGEST_CORRECTION_KG_M3 = 10


class BadEntry(ValueError):
    """`part` is one of determinations, unit, method, by, at_c and correction_kg_m3."""

    def __init__(self, part: str, message: str) -> None:
        super().__init__(message)
        self.part = part


@dataclass(frozen=True)
class Entry:
    indicator: Indicator
    determinations: tuple[notation.Determination, ...]
    unit: str
    method_id: int | None = None
    by: str = ""
    # Density only: a temperature for each determination.
    at_c: tuple[Decimal, ...] = ()
    correction_kg_m3: Decimal = Decimal(0)

    def repeats(self, result: Result | None) -> bool:
        """Whether a stored result was worked out from the same. An entry that names no method agrees with any."""
        if not result:
            return False
        stored = read_entry(self.indicator, entry_of(result))
        return self._meaning() == stored._meaning() and self.method_id in (None, stored.method_id)

    def _meaning(self) -> tuple[object, ...]:
        found = [(each.kind, each.number) for each in self.determinations]
        return found, self.unit, self.by, self.at_c, self.correction_kg_m3

    def with_method(self, book: Rulebook, day: date) -> tuple["Entry", Method | None]:
        fitting = book.methods_of(self.indicator, day, self.by)
        method = next((each for each in fitting if self.method_id in (None, each.pk)), None)
        if self.method_id and not method:
            raise BadEntry("method", _("This method does not fit the test, or was not in force on its day."))
        if not method and self.indicator.code in indicators.OF_BALLAST:
            raise BadEntry("method", _("No method for this indicator was in force on the day of the test."))
        return replace(self, method_id=method.pk if method else None), method


def entry_of(result: Result) -> dict[str, object]:
    """A stored result as it would be given again."""
    given = {key: value for key, value in result.items() if key in ("determinations", "unit", "by", "at_c", CORRECTION)}
    return given | {"method": result["method_id"]}


def _listed(value: object) -> list[object]:
    values = value if isinstance(value, list | tuple) else [value]
    return [each for each in values if each is not None and each != ""]


def _determinations(given: object, part: str) -> tuple[notation.Determination, ...]:
    try:
        return tuple(notation.read(each) for each in _listed(given))
    except notation.NotAResult as fault:
        raise BadEntry(part, str(fault)) from None


def _check_range(indicator: Indicator, unit: str, found: notation.Determination) -> None:
    if indicator.code == DENSITY and found.kind != notation.NUMBER:
        raise BadEntry("determinations", _("Density must be a number."))
    if found.kind == notation.ABOVE and indicator.enters_mass:
        raise BadEntry("determinations", _("“More than” gives no value for the ballast. Write the number."))
    largest = {"mass_pct": 100, "volume_pct": 100, "%": 100, "mg_dm3": 100_000}.get(unit)
    if (indicator.code, unit) == (indicators.SALTS, "mass_pct"):
        largest = 10
    if largest and found.number is not None and not 0 <= found.number <= largest:
        message = _("“%(text)s” is not between 0 and %(largest)s. Check the unit.")
        raise BadEntry("determinations", message % {"text": notation.shown(found.text), "largest": largest})


def _temperatures(given: object, count: int) -> tuple[Decimal, ...]:
    message = _("Give the temperature of the test as a number from %(low)s to %(high)s °C.")
    fault = BadEntry("at_c", message % {"low": COLDEST_C, "high": HOTTEST_C})
    try:
        found = _determinations(given, "at_c")
    except BadEntry:
        raise fault from None
    numbers = [each.number for each in found if each.kind == notation.NUMBER and each.number is not None]
    if not numbers or len(numbers) != len(found) or not all(COLDEST_C <= each <= HOTTEST_C for each in numbers):
        raise fault
    if len(numbers) > count:
        raise BadEntry("at_c", _("There are more temperatures than determinations."))
    return tuple(numbers * count)[:count]


def _correction(given: object, by: str) -> Decimal:
    if given is None or given == "":
        return Decimal(0)
    try:
        number = parse_typed(str(given))
    except ValueError:
        number = None
    if number is None or abs(number) > LARGEST_CORRECTION_KG_M3:
        message = _(
            "The instrument's correction is a number from −%(largest)s to +%(largest)s kg/m³, "
            "which is added to the reading (РМГ 86 11.1.3)."
        )
        raise BadEntry(CORRECTION, message % {"largest": LARGEST_CORRECTION_KG_M3})
    if number and by == indicators.STATED:
        raise BadEntry(CORRECTION, _("A density that is already corrected takes no correction (РМГ 86 11.1.3)."))
    return number


def read_entry(indicator: Indicator, given: object) -> Entry:
    """`given` is a result, a list of two, or {determinations, unit, method, by, at_c, correction_kg_m3}."""
    parts = dict(given) if isinstance(given, Mapping) else {"determinations": given}
    known = {"determinations", "unit", "method", *(("by", "at_c", CORRECTION) if indicator.code == DENSITY else ())}
    if unknown := sorted(map(str, parts.keys() - known)):
        raise BadEntry("determinations", _("This indicator takes no “%(name)s”.") % {"name": unknown[0][:30]})
    determinations = _determinations(parts.get("determinations"), "determinations")
    if not 1 <= len(determinations) <= 2:
        raise BadEntry("determinations", _("Give one result or two parallel determinations."))
    units = list(indicators.UNITS.get(indicator.code, [indicator.unit]))
    unit = parts.get("unit") or units[0]
    if unit not in units:
        raise BadEntry("unit", _("The unit must be one of: %(units)s.") % {"units": ", ".join(units)})
    for each in determinations:
        _check_range(indicator, unit, each)
    method: Any = parts.get("method")
    entry = Entry(indicator, determinations, unit, getattr(method, "pk", method) or None)
    if indicator.code != DENSITY:
        return entry
    by = parts.get("by")
    if not isinstance(by, str) or by not in indicators.DENSITY_BY:
        raise BadEntry("by", _("Say what the density was measured with."))
    at_c = _temperatures(parts.get("at_c"), len(determinations))
    return replace(entry, by=by, at_c=at_c, correction_kg_m3=_correction(parts.get(CORRECTION), by))
