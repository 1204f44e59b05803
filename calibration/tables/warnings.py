"""What is doubtful in a table's particulars, though a signed paper may say so and approval accepts it."""

from decimal import Decimal

from django.utils.formats import localize
from django.utils.translation import gettext as _

from calibration.tables.models import CalibrationTable
from common.numbers import show
from farm.models import Tank

# Two tape readings of one level may differ by this much.
SAME_LEVEL_MM = 2


def standard_errors_pct(tank: Tank) -> tuple[Decimal, Decimal, str]:
    """The least and the greatest error that a verification gives such a tank, and the clause."""
    if tank.is_horizontal:
        return Decimal("0.2"), Decimal("0.25"), "ГОСТ Р 8.786 5.1.1"
    if tank.is_concrete:
        return Decimal("0.2"), Decimal("0.2"), "РМГ 108 5.1.2"
    return Decimal("0.1"), Decimal("0.2"), "РМГ 86 6.1, 9.1.1"


def error_warning(table: CalibrationTable) -> str:
    least, greatest, clause = standard_errors_pct(table.tank)
    by_level = table.tank.is_horizontal and table.error_by_level
    if not table.error_pct or by_level or least <= table.error_pct <= greatest:
        return ""
    usual = "–".join(show(float(each)) for each in sorted({least, greatest}))
    return _(
        "The error of the table is given as %(given)s %%, but a verification of such a tank gives %(usual)s %% "
        "(%(clause)s)."
    ) % {"given": show(float(table.error_pct)), "usual": usual, "clause": clause}


def validity_warning(table: CalibrationTable) -> str:
    """A certificate often names the fifth anniversary itself, which is one day over and needs no warning."""
    if not (table.valid_until and table.verified_until) or (table.valid_until - table.verified_until).days <= 1:
        return ""
    return _(
        "The table is given as valid until %(given)s, but counts as verified only until %(date)s: "
        "a tank is verified at least every five years (РМГ 86 14.3)."
    ) % {"given": localize(table.valid_until), "date": localize(table.verified_until)}


def origin_warning(table: CalibrationTable) -> str:
    """For a concrete tank whose table counts from an origin under its floating roof."""
    if not (table.tank.is_concrete and 0 < table.origin_mm < (table.afloat_from_mm or 0) - SAME_LEVEL_MM):
        return ""
    return _(
        "The roof floats from %(afloat)s mm, but the table's origin is at %(origin)s mm. "
        "With a floating roof the two are one level (РМГ 108 3.13)."
    ) % {"afloat": table.afloat_from_mm, "origin": table.origin_mm}


def warnings_of(table: CalibrationTable) -> list[str]:
    return list(
        filter(None, [table.roof_warning, error_warning(table), validity_warning(table), origin_warning(table)])
    )
