"""Which table is in force, and what it gives a calculation."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, date, datetime, time
from functools import lru_cache
from typing import Any

import numpy as np
import orjson
from django.db.models import Case, Exists, OuterRef, Q, QuerySet, TextField, Value, When
from django.db.models.functions import Cast

from calibration.tables.models import CalibrationTable, Status
from calibration.tables.validity import LARGEST_UTC_OFFSET, oldest_valid_verification
from common.memo import request_cached
from farm.models import Site, Tank
from metrology.messages import Json
from metrology.tank import FixedRows, prepare_tank

# About 0.4 MB each.
TABLES_KEPT_IN_MEMORY = 256
# Unused; version 1.0 released the name.
SITES_KEPT_IN_MEMORY = 64


def _is_corrected() -> Exists:
    return Exists(CalibrationTable.objects.filter(corrects=OuterRef("pk"), approved_at__isnull=False))


def approved() -> QuerySet[CalibrationTable]:
    """Newest first, without those that a correction replaced. The rows load only when they are read."""
    standing = CalibrationTable.objects.exclude(approved_at=None).exclude(_is_corrected())
    return standing.defer("rows", "review").order_by("-valid_from", "-number")


def pick(versions: Iterable[CalibrationTable], day: date) -> CalibrationTable | None:
    """Of one tank's `approved()` tables, the one in force that day. An expired one stays in force, with a finding."""
    return next((table for table in versions if table.valid_from and table.valid_from <= day), None)


@request_cached
def _standing(**where: int) -> list[CalibrationTable]:
    """`approved()`, oldest first. The corrected ones are dropped here, which costs less than a subquery."""
    signed = CalibrationTable.objects.filter(approved_at__isnull=False, **where)
    tables = list(signed.defer("rows", "review").order_by("valid_from", "number"))
    corrected_ids = {table.corrects_id for table in tables}
    return [table for table in tables if table.pk not in corrected_ids]


def approved_of(site: Site, tank: Tank | None = None) -> list[CalibrationTable]:
    """The `approved()` tables of a site, or of one of its tanks, oldest first. One query for a whole page."""
    return list(_standing(tank=tank.pk) if tank else _standing(site=site.pk))


# The name that version 1.0 released.
shared_approved_of = approved_of


def table_in_force(tank: Tank, moment: datetime | None = None) -> CalibrationTable | None:
    return pick(reversed(_standing(tank=tank.pk)), tank.site.local_date(moment))


def tables_in_force(
    site: Site, moment: datetime | None = None, tank: Tank | None = None
) -> dict[int, CalibrationTable]:
    """By tank id, in one query. With `tank`, only its own."""
    day = site.local_date(moment)
    return {table.tank_id: table for table in approved_of(site, tank) if table.valid_from and table.valid_from <= day}


def timelines(sites: dict[int, Site]) -> dict[int, list[tuple[datetime, CalibrationTable]]]:
    """By tank id, as `sites` is: when each table came into force, newest first. It is `pick` for many moments."""
    found = defaultdict(list)
    for table in approved().filter(tank__in=sites):
        if table.valid_from:
            found[table.tank_id].append((sites[table.tank_id].midnight(table.valid_from).astimezone(UTC), table))
    return found


def _is_expired(day: date) -> Q:
    """`verified_until` is before that day."""
    oldest = oldest_valid_verification(day)
    return (
        Q(valid_until__lt=day)
        | Q(verified_on__lt=oldest)
        | Q(verified_on=None, valid_from__lt=oldest)
        | Q(approved_at__lt=datetime.combine(oldest, time(), UTC) - LARGEST_UTC_OFFSET)
    )


def with_status(tables: QuerySet[CalibrationTable], day: date) -> QuerySet[Any]:
    """Adds `status`, one of `Status`, as of that day."""
    newer = Q(valid_from__gt=OuterRef("valid_from")) | Q(
        valid_from=OuterRef("valid_from"), number__gt=OuterRef("number")
    )
    status = Case(
        When(approved_at=None, then=Value(Status.DRAFT.value)),
        When(_is_corrected(), then=Value(Status.SUPERSEDED.value)),
        When(valid_from__gt=day, then=Value(Status.SCHEDULED.value)),
        When(
            Exists(approved().filter(newer, tank=OuterRef("tank"), valid_from__lte=day)),
            then=Value(Status.SUPERSEDED.value),
        ),
        When(_is_expired(day), then=Value(Status.EXPIRED.value)),
        default=Value(Status.IN_FORCE.value),
    )
    return tables.annotate(status=status)


def versions(day: date) -> QuerySet[Any]:
    """Drafts and approved tables, with their status and without their rows."""
    return with_status(CalibrationTable.objects.select_related("tank").defer("rows", "review"), day)


def status_of(table: CalibrationTable) -> str:
    return versions(table.site.local_date()).get(pk=table.pk).status


def previous_table(table: CalibrationTable) -> CalibrationTable | None:
    """The version that this one replaces, or would replace."""
    earlier = CalibrationTable.objects.filter(tank=table.tank_id, approved_at__isnull=False).order_by("-number")
    if table.corrects_id:
        return table.corrects
    return (earlier.filter(number__lt=table.number) if table.number else earlier).first()


@lru_cache(TABLES_KEPT_IN_MEMORY)
def _approved_rows(pk: int, *identity: object) -> FixedRows:
    [text] = CalibrationTable.objects.filter(pk=pk).values_list(Cast("rows", TextField()), flat=True)
    return FixedRows(orjson.loads(text))


def rows_of(table: CalibrationTable) -> list[list[float]]:
    """An approved table never changes, so its rows are read and checked once. They are shared: do not change them."""
    if not table.approved_at or not table.pk:
        return table.rows
    # An id alone may come round again, after a rollback or a restore.
    return _approved_rows(table.pk, table.approved_at, table.created_at, table.row_count, table.capacity_m3)


def forget_cached_tables() -> None:
    """Under a clock that stands still, a table may take both the id and the time of one that was rolled back."""
    _approved_rows.cache_clear()


def volume_at(table: CalibrationTable, level_mm: float) -> float:
    """From the dip point; outside the table, the volume of its nearest row."""
    read = prepare_tank(calc_tank(table)).table
    assert read
    return float(np.interp(level_mm - table.origin_mm, read.levels_mm, read.volumes_m3))


def calc_tank(table: CalibrationTable) -> Json:
    """The table's part of `tank` in a `calc` input."""
    tank: Json = {
        "base_height_mm": table.base_height_mm,
        "table": rows_of(table),
        "table_error_pct": float(table.error_pct or 0),
        "table_origin_mm": table.origin_mm,
        "dead_cavity_mm": table.dead_cavity_mm,
    }
    if table.limit_level_mm:
        tank["max_level_mm"] = table.limit_level_mm
    if table.error_by_level:
        tank["table_error_by_level"] = table.error_by_level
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
