"""Which table is in force, and what it gives a calculation."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, date, datetime, time
from functools import lru_cache
from typing import Any

import numpy as np
import orjson
from django.db.models import Case, Count, Exists, Max, OuterRef, Q, QuerySet, TextField, Value, When
from django.db.models.base import ModelState
from django.db.models.functions import Cast

from calibration.tables.models import CalibrationTable, Status
from calibration.tables.validity import LARGEST_UTC_OFFSET, oldest_valid_verification
from common.memo import request_cached
from common.prepared import first_of, prepared
from farm.models import Site, Tank
from metrology.tank import FixedRows, prepare_tank

# About 0.4 MB each.
TABLES_KEPT_IN_MEMORY = 256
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


@prepared
def _in_force(tank: Tank, day: date) -> QuerySet[CalibrationTable]:
    return approved().filter(tank=tank, valid_from__lte=day)[:1]


def table_in_force(tank: Tank, moment: datetime | None = None) -> CalibrationTable | None:
    return first_of(_in_force(tank, tank.site.local_date(moment)))


@prepared
def _approved_of_tank(tank_id: int) -> QuerySet[CalibrationTable]:
    return approved().filter(tank=tank_id)


def timelines(sites: dict[int, Site]) -> dict[int, list[tuple[datetime, CalibrationTable]]]:
    """By tank id, as `sites` is: when each table came into force, newest first. It is `pick` for many moments."""
    found = defaultdict(list)
    for table in _approved_of_tank(*sites) if len(sites) == 1 else approved().filter(tank__in=sites):
        if table.valid_from:
            found[table.tank_id].append((sites[table.tank_id].midnight(table.valid_from).astimezone(UTC), table))
    return found


@lru_cache(SITES_KEPT_IN_MEMORY)
def _approved_of(site_id: int, *state: Any) -> list[CalibrationTable]:
    return list(approved().filter(site=site_id).reverse())


@prepared
def _state_of_approvals(site: Site) -> QuerySet[CalibrationTable, Any]:
    signed = CalibrationTable.objects.filter(site=site, approved_at__isnull=False).order_by()
    return signed.values_list("site").annotate(Count("pk"), Max("pk"), Max("approved_at"))


def _twin(table: CalibrationTable) -> CalibrationTable:
    """One on which a caller may load related records. `copy` takes several times as long."""
    twin = CalibrationTable.__new__(CalibrationTable)
    twin.__dict__ = table.__dict__ | {"_state": ModelState()}
    twin._state.adding, twin._state.db = False, table._state.db
    return twin


@request_cached
def shared_approved_of(site: Site) -> list[CalibrationTable]:
    """`approved_of`, as the whole process shares it: change nothing, and load neither rows nor related records."""
    return _approved_of(site.pk, *_state_of_approvals(site))


def approved_of(site: Site) -> list[CalibrationTable]:
    """The site's `approved()` tables, oldest first. They change only by one more being approved."""
    return list(map(_twin, shared_approved_of(site)))


@request_cached
def _in_force_by_tank(site: Site, day: date) -> dict[int, CalibrationTable]:
    last = {table.tank_id: table for table in shared_approved_of(site) if table.valid_from and table.valid_from <= day}
    return {tank_id: _twin(table) for tank_id, table in last.items()}


def tables_in_force(site: Site, moment: datetime | None = None) -> dict[int, CalibrationTable]:
    """By tank id, in one query."""
    return _in_force_by_tank(site, site.local_date(moment))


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


@prepared
def _rows_as_text(pk: int) -> QuerySet[CalibrationTable, str]:
    return CalibrationTable.objects.filter(pk=pk).values_list(Cast("rows", TextField()), flat=True)


@lru_cache(TABLES_KEPT_IN_MEMORY)
def _approved_rows(pk: int, *identity: Any) -> FixedRows:
    [text] = _rows_as_text(pk)
    return FixedRows(orjson.loads(text))


def rows_of(table: CalibrationTable) -> list[Any]:
    """An approved table never changes, so its rows are read and checked once. They are shared: do not change them."""
    if not table.approved_at or not table.pk:
        return table.rows
    # An id alone may come round again, after a rollback or a restore.
    return _approved_rows(table.pk, table.approved_at, table.created_at, table.row_count, table.capacity_m3)


def forget_cached_tables() -> None:
    """Under a clock that stands still, a table may take both the id and the time of one that was rolled back."""
    _approved_of.cache_clear()
    _approved_rows.cache_clear()


def volume_at(table: CalibrationTable, level_mm: float) -> float:
    """From the dip point; outside the table, the volume of its nearest row."""
    read = prepare_tank(calc_tank(table)).table
    assert read
    return float(np.interp(level_mm - table.origin_mm, read.levels_mm, read.volumes_m3))


def calc_tank(table: CalibrationTable) -> dict[str, Any]:
    """The table's part of `tank` in a `calc` input."""
    tank: dict[str, Any] = {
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
