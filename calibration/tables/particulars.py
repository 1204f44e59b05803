"""What goes with a table's rows at approval, and the rules that it must meet."""

import math
from collections.abc import Iterator
from itertools import pairwise

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import calc_tank
from calibration.tables.validity import last_verified_day
from farm.models import Tank
from metrology.calc import prepare_tank
from metrology.messages import Refusal, render

CERTIFICATE = ("certificate", "valid_from", "valid_until", "error_pct")
HEIGHTS = ("base_height_mm", "origin_mm", "dead_cavity_mm", "limit_level_mm")
FLOATING = ("rests_below_mm", "afloat_from_mm")
PONTOON = ("pontoon_mass_kg", "calibration_density_kg_m3")
ROOF = ("roof_diameter_mm", "calibration_gap_mm", "roof_openings_mm", "ullage_correction_mm")
ALL = ("verified_on", *CERTIFICATE, "error_by_level", *HEIGHTS, *PONTOON, *ROOF, *FLOATING)
NEEDED_FOR_APPROVAL = (*CERTIFICATE, "base_height_mm")


def roof_fields(tank: Tank) -> tuple[str, ...]:
    return (*PONTOON, *FLOATING) if tank.has_pontoon else (*ROOF, *FLOATING) if tank.has_floating_roof else ()


def fields_for(tank: Tank) -> tuple[str, ...]:
    return ("verified_on", *CERTIFICATE, *["error_by_level"] * tank.is_horizontal, *HEIGHTS, *roof_fields(tank))


def required_for(table: CalibrationTable) -> list[str]:
    roof = [name for name in roof_fields(table.tank) if name not in ("roof_openings_mm", "ullage_correction_mm")]
    return [*NEEDED_FOR_APPROVAL, *roof, *["reason"] * bool(table.corrects_id)]


def require_filled(table: CalibrationTable) -> None:
    if missing := [name for name in required_for(table) if getattr(table, name) in (None, "")]:
        raise ValidationError({name: _("This field is required.") for name in missing})
    table.clean_fields(exclude=["rows", "review"])


def check_particulars(table: CalibrationTable) -> None:
    require_filled(table)
    if faults := dict(_faults(table)):
        raise ValidationError(faults)
    try:
        # An approved table cannot be mended, so nothing may be left for a gauging to refuse.
        prepare_tank(calc_tank(table))
    except Refusal as refusal:
        raise ValidationError(render(refusal.as_json(), _)) from None


def _verification_faults(table: CalibrationTable) -> Iterator[tuple[str, str]]:
    if not (table.verified_on and table.valid_from):
        return
    if table.verified_on > table.site.local_date():
        yield "verified_on", _("The date of the verification is still ahead.")
    elif table.valid_from < table.verified_on:
        yield "valid_from", _("A table cannot come into force before its verification (РМГ 86 6.1).")
    elif table.valid_from > last_verified_day(table.verified_on):
        yield "valid_from", _("This is over five years after the verification (РМГ 86 14.3).")


def _faults(table: CalibrationTable) -> Iterator[tuple[str, str]]:
    top_mm = round((table.top_level_mm or 0) + table.origin_mm)
    above_the_table = _("This is above the table's last level, %(level)s mm.") % {"level": top_mm}
    if table.valid_from and table.valid_until and table.valid_until < table.valid_from:
        yield "valid_until", _("The table cannot end before it comes into force.")
    yield from _verification_faults(table)
    if not table.error_pct:
        yield "error_pct", _("The error must be above zero.")
    if (table.base_height_mm or 0) < top_mm / 2:
        yield "base_height_mm", _("The table reaches %(level)s mm. Is this in millimetres?") % {"level": top_mm}
    if table.dead_cavity_mm > top_mm:
        yield "dead_cavity_mm", above_the_table
    # The last row is the last whole centimetre under the limit level.
    if (table.limit_level_mm or 0) >= top_mm + 10:
        yield "limit_level_mm", above_the_table
    elif table.limit_level_mm and table.limit_level_mm <= table.dead_cavity_mm:
        yield "limit_level_mm", _("The limit level must be above the dead cavity.")
    if (table.afloat_from_mm or 0) < (table.rests_below_mm or 0):
        yield "afloat_from_mm", _("It cannot float below the level at which it rests.")
    elif (table.afloat_from_mm or 0) > top_mm:
        yield "afloat_from_mm", above_the_table
    if table.roof_diameter_mm and math.hypot(*table.roof_openings_mm) >= table.roof_diameter_mm:
        yield "roof_openings_mm", _("The openings are as large as the whole roof.")
    if any(after[0] <= before[0] for before, after in pairwise(table.error_by_level)):
        yield "error_by_level", _("List the levels from the lowest up, each once.")
    for name in (*PONTOON, *ROOF, *FLOATING):
        if getattr(table, name) and name not in roof_fields(table.tank):
            yield name, _("A tank of type %(kind)s does not have this.") % {"kind": table.tank.kind_code}
