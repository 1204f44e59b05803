"""An instrument's errors against РМГ 86 6.2-6.7 and ГОСТ Р 8.786 5.1."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from calibration.instruments.models import Instrument
from calibration.instruments.models.register import RANGE_UNITS
from common.numbers import show

LIMITS = {
    "level_error_mm": (Decimal(3), "РМГ 86 6.2.1, 6.7.1; ГОСТ Р 8.786 5.1.2"),
    "temperature_error_c": (Decimal("0.2"), "РМГ 86 6.2.3, 6.7.2; ГОСТ Р 8.786 5.1.3"),
    "density_error_kg_m3": (Decimal("0.5"), "РМГ 86 6.6; ГОСТ Р 8.786 5.1.5"),
}
ROD_LIMIT = (Decimal(2), "ГОСТ Р 8.786 5.1.2")
PORTABLE_METER_IN_MAZUT_KG_M3 = Decimal("1.5")


def errors_text(instrument: Instrument) -> str:
    errors = [(getattr(instrument, name), unit) for name, unit in RANGE_UNITS.items()]
    return "; ".join(f"±{show(float(error))}\u00a0{unit}" for error, unit in errors if error is not None)


def range_text(instrument: Instrument) -> str:
    if instrument.range_from is None and instrument.range_to is None:
        return ""
    ends = ["" if end is None else show(float(end)) for end in (instrument.range_from, instrument.range_to)]
    return f"{'…'.join(ends)}\u00a0{instrument.range_unit}"


def warnings(instrument: Instrument) -> Iterator[str]:
    for name, unit in RANGE_UNITS.items():
        error = getattr(instrument, name)
        limit, clause = ROD_LIMIT if instrument.kind == Instrument.Kind.ROD else LIMITS[name]
        if error is None or error <= limit:
            continue
        values = {"error": show(float(error)), "limit": show(limit), "unit": unit, "clause": clause}
        text = _("Its error of ±%(error)s %(unit)s is more than the ±%(limit)s %(unit)s allowed (%(clause)s).") % values
        is_meter = name == "density_error_kg_m3" and instrument.kind != Instrument.Kind.HYDROMETER
        if is_meter and error <= PORTABLE_METER_IN_MAZUT_KG_M3:
            text += " " + _("It will do only as a portable meter in a tank of mazut.")
        yield text
