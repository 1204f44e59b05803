"""How a sample's density was measured: with which instrument, and in what air."""

from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from enum import Enum
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibration.instruments.models import Instrument
from common.numbers import exact, fixed, show
from farm import access
from labs import indicators
from labs.models import Analysis
from labs.results.stored import Results


class Kept(Enum):
    """The default of an argument for which None means "take it out"."""

    AS_IT_IS = "as it is"


FIELDS = ("instrument", "pressure_kpa", "humidity_pct")
KINDS = (Instrument.Kind.HYDROMETER, Instrument.Kind.DENSITY_METER)
# Any air on land lies between these, and no other usual unit of pressure does.
LOWEST_KPA = 50
HIGHEST_KPA = 120
Number = Decimal | float | str


def kinds_for(by: str) -> tuple[str, ...]:
    """The kinds of instrument that can give a density read this way."""
    if by.startswith("hydrometer"):
        return (Instrument.Kind.HYDROMETER,)
    return (Instrument.Kind.DENSITY_METER,) if by == "meter" else KINDS


def _finite(value: Number) -> Decimal:
    try:
        number = exact(value)
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite() or number.copy_abs() > 10**9:
        raise ValidationError(_("Enter a number."))
    return number


def clean_pressure(value: Number) -> Decimal:
    number = _finite(value)
    if not LOWEST_KPA <= number <= HIGHEST_KPA:
        message = _(
            "Atmospheric pressure is in kPa (ГОСТ Р 8.786 6.1.3), and cannot be %(value)s. "
            "760 mm Hg and 1013 hPa are both 101.3 kPa."
        )
        raise ValidationError(message % {"value": show(float(number))})
    return fixed(number, 3)


def clean_humidity(value: Number) -> Decimal:
    number = _finite(value)
    if not 1 < number <= 100:
        message = _(
            "Relative humidity is in per cent (ГОСТ Р 8.786 6.1.3), and cannot be %(value)s. For 50 %%, write 50."
        )
        raise ValidationError(message % {"value": show(float(number))})
    return fixed(number, 1)


def clean_instrument(instrument: Instrument, by: str) -> Instrument:
    """Its verification is not asked for: an unverified instrument is a fact to record."""
    if instrument.kind not in KINDS:
        message = _("“%(instrument)s” is neither a hydrometer nor a density meter (РМГ 86 6.6; ГОСТ Р 8.786 5.1.5).")
        raise ValidationError(message % {"instrument": instrument})
    if instrument.kind not in kinds_for(by):
        message = _(
            "The instrument is “%(instrument)s”, but the density is marked “%(by)s”. "
            "Only a hydrometer's reading is corrected for its glass, so the two must agree (РМГ 86 11.1.3)."
        )
        raise ValidationError(message % {"instrument": instrument, "by": indicators.DENSITY_BY[by]})
    return instrument


def cleaned(given: Mapping[str, object], by: str) -> dict[str, Any]:
    """Those of `FIELDS` that are given, as they are stored. A refusal is keyed by the field."""
    cleaners: dict[str, Callable[[Any], Any]] = {
        "instrument": lambda instrument: clean_instrument(instrument, by),
        "pressure_kpa": clean_pressure,
        "humidity_pct": clean_humidity,
    }
    values = {}
    faults = {}
    for name, value in given.items():
        try:
            if value is not Kept.AS_IT_IS:
                values[name] = None if value is None else cleaners[name](value)
        except ValidationError as fault:
            faults[name] = fault
    if faults:
        raise ValidationError(faults)
    return values


def of(analysis: Analysis | None) -> dict[str, Any]:
    return {name: getattr(analysis, name, None) for name in FIELDS}


def merge(analysis: Analysis, given: Mapping[str, object], results: Results) -> dict[str, Any]:
    """The analysis's conditions with those `given` put in, for its new `results`."""
    access.require_same_site(analysis.site, **given)
    by = results[indicators.DENSITY]["by"] if indicators.DENSITY in results else ""
    kept = of(analysis)
    if kept["instrument"] and kept["instrument"].kind not in kinds_for(by):
        # The density has been measured again, with another kind of instrument.
        kept["instrument"] = None
    return kept | cleaned(given, by)


def replaced(now: Mapping[str, object], approved: Mapping[str, object]) -> list[str]:
    """The approved conditions that are changed or gone."""
    return [name for name in FIELDS if approved[name] is not None and approved[name] != now[name]]


def label(name: str) -> str:
    return str(capfirst(Analysis._meta.get_field(name).verbose_name))  # type: ignore[union-attr]


def as_text(value: Instrument | Decimal | None) -> str:
    return show(float(value)) if isinstance(value, Decimal) else str(value or "")
