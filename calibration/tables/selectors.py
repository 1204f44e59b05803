"""Which table is in force, and what it gives a calculation."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet

from calibration.tables.models import CalibrationTable
from farm.models import Site, Tank


def approved() -> QuerySet[CalibrationTable]:
    """Newest first. The rows load only when they are read."""
    return CalibrationTable.objects.exclude(approved_at=None).defer("rows").order_by("-valid_from", "-number")


def pick(versions: Iterable[CalibrationTable], day: date) -> CalibrationTable | None:
    """Of one tank's `approved()` tables, the one in force that day. An expired one stays in force, with a finding."""
    return next((table for table in versions if table.valid_from and table.valid_from <= day), None)


def table_in_force(tank: Tank, moment: datetime | None = None) -> CalibrationTable | None:
    return approved().filter(tank=tank, valid_from__lte=tank.site.local_date(moment)).first()


def tables_in_force(site: Site, moment: datetime | None = None) -> dict[int, CalibrationTable]:
    """By tank id, in one query."""
    versions = approved().filter(site=site, valid_from__lte=site.local_date(moment))
    return {table.tank_id: table for table in reversed(versions)}


def calc_tank(table: CalibrationTable) -> dict[str, Any]:
    """The table's part of `tank` in a `calc` input."""
    tank: dict[str, Any] = {
        "base_height_mm": table.base_height_mm,
        "table": table.rows,
        "table_error_pct": float(table.error_pct or 0),
        "table_origin_mm": table.origin_mm,
        "dead_cavity_mm": table.dead_cavity_mm,
    }
    floating = {"rests_below_mm": table.rests_below_mm, "afloat_from_mm": table.afloat_from_mm}
    if table.pontoon_mass_kg:
        density = float(table.calibration_density_kg_m3 or 0)
        tank["pontoon"] = {"mass_kg": table.pontoon_mass_kg, "calibration_density_kg_m3": density, **floating}
    if table.roof_diameter_mm:
        tank["floating_roof"] = {
            "diameter_mm": table.roof_diameter_mm,
            "openings_mm": table.roof_openings_mm,
            "calibration_gap_mm": table.calibration_gap_mm,
            "ullage_correction_mm": table.ullage_correction_mm,
            **floating,
        }
    return tank
