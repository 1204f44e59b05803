"""Builds a farm of 100 tanks whose history ends now."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from datetime import datetime, timedelta
from typing import Any

from django.core.management import call_command
from django.db import connection, transaction
from django.db.models import Max
from django.utils import timezone, translation

from benchmarks.farm import cycle
from benchmarks.farm.repeating import COPIES, SHIFT, repeat
from calibration.tables.models import CalibrationTable
from calibration.tables.validity import last_verified_day
from common import triggers
from common.models import Counter
from config.demo.farm import Farm
from config.demo.parts.history import Vessel
from farm.models import Site, Tank
from inventory.acts.models import Act, ActLine, Claim
from inventory.balance.models import Closing, Holding, Posting, UnexplainedChange
from inventory.balance.review import review
from inventory.gaugings import selectors, shifts
from inventory.gaugings.models import Gauging, Shift
from inventory.operations.models import Movement
from inventory.operations.services import open_operation
from inventory.stocktaking import services as stocktaking
from inventory.stocktaking.models import Stocktaking
from labs.services import register_sample

WITHOUT_ACTS = timedelta(days=2)
NEW_TABLES_AGO = timedelta(days=200)
# A tank's verification holds for five years.
BETWEEN_TABLES = timedelta(days=5 * 365 - 30)


def migrate() -> None:
    call_command("migrate", verbosity=0, backup=False)


@contextmanager
def _unguarded() -> Iterator[None]:
    with triggers.lifted(), connection.constraint_checks_disabled(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET session_replication_role = replica")
        yield
        if connection.vendor == "postgresql":
            cursor.execute("RESET session_replication_role")


def _twin(record: Any, **changes: Any) -> Any:
    twin = copy(record)
    twin.pk = None
    for name, value in changes.items():
        setattr(twin, name, value)
    return twin


def _table_starts(site: Site, start: datetime, end: datetime) -> list[datetime]:
    """When each table after the first comes into force, oldest first."""
    count = (end - NEW_TABLES_AGO - start) // BETWEEN_TABLES + 1
    moments = (end - NEW_TABLES_AGO - number * BETWEEN_TABLES for number in reversed(range(count)))
    return [site.midnight(site.local_date(moment)) for moment in moments]


def _add_tanks(farm: Farm, new_tables: list[datetime]) -> None:
    """Nine more of each tank, and for all of them the later versions of the table, with the same rows."""
    tanks = list(farm.tanks.values())
    tables = list(CalibrationTable.objects.order_by("pk"))
    for number in range(1, COPIES):
        twins = Tank.objects.bulk_create(_twin(tank, name=f"{tank.name}/{number}") for tank in tanks)
        CalibrationTable.objects.bulk_create(_twin(table, tank=tank) for table, tank in zip(tables, twins, strict=True))
    first_tables = list(CalibrationTable.objects.order_by("pk"))
    for number, since in enumerate(new_tables, 2):
        day = farm.site.local_date(since)
        dates = {"verified_on": day, "valid_from": day, "valid_until": last_verified_day(day), "approved_at": since}
        CalibrationTable.objects.bulk_create(_twin(table, number=number, **dates) for table in first_tables)


def _add_shifts(farm: Farm, first: datetime) -> None:
    operator = farm.people["operator"]
    states = shifts.tank_states(farm.site, timezone.now())
    # The ORM would refuse, because gaugings already name the shifts that are about to be made.
    connection.cursor().execute("DELETE FROM gaugings_shift")
    count = (timezone.now() - first) // SHIFT + 1
    rows = []
    for index in range(count):
        opened_at = first + index * SHIFT
        day, number = farm.site.shift_at(opened_at)
        rows.append(Shift(index + 1, site=farm.site, day=day, number=number, opened_by=operator, opened_at=opened_at))
    for shift in rows[:-1]:
        shift.closed_at = shift.opened_at + SHIFT
        shift.closed_by = shift.handed_to = operator
        shift.tank_states = states
    Shift.objects.bulk_create(rows, batch_size=100)
    if connection.vendor == "postgresql":
        connection.cursor().execute("SELECT setval('gaugings_shift_id_seq', %s)", [count])


def _carry_numbers_on() -> None:
    last = Act.objects.aggregate(last=Max("pk"))["last"]
    for counter in list(Counter.objects.all()):
        name = f"{counter.name.rsplit(':', 1)[0]}:{timezone.localdate().year}"
        Counter.objects.update_or_create(name=name, defaults={"value": 2 * last})


def _take_back_last_acts(end: datetime) -> None:
    recent = Act.objects.filter(issued_at__gt=end - WITHOUT_ACTS)
    Movement.objects.filter(claim__act__in=recent).update(awaits_act=True)
    for rows in (Claim.objects.filter(act__in=recent), ActLine.objects.filter(act__in=recent), recent):
        rows.delete()


def _close_months(farm: Farm, start: datetime, end: datetime) -> None:
    """The last stocktaking goes through the services. Earlier ones post their own masses, and borrow its papers."""
    site = farm.site
    accountant = farm.people["accountant"]
    for tank_id in Tank.objects.values_list("pk", flat=True):
        review(tank_id, start, start + timedelta(days=1))
    days = (start.date() + timedelta(days=days) for days in range(3, (end - start - 2 * WITHOUT_ACTS).days))
    *earlier, last = [site.day_start(day) for day in days if day.day == 1]
    closings = []
    for number, moment in enumerate(earlier, 2):
        closing = Closing.objects.create(site=site, moment=moment, number=f"{moment:%m/%Y}", document_id=number)
        closings.append(closing)
        Posting.objects.bulk_create(
            Posting(closing=closing, tank=each.tank, product_id=each.product_id, gauged_at=each.taken_at, **masses)
            for each in selectors.latest_gaugings(site, moment).values()
            for masses in [{"gross_t": each.result.gross_t, "net_t": round(each.result.gross_t * 997 / 1000, 3)}]  # type: ignore[operator]
        )
    Site.objects.update(closed_until=earlier[-1])
    site.refresh_from_db()
    draft = Stocktaking.objects.create(
        site=site, moment=last, chair="Generated", members="Generated", created_by=accountant
    )
    approved = stocktaking.approve_stocktaking(accountant, draft)
    Stocktaking.objects.bulk_create(_twin(approved, closing=each, moment=each.moment) for each in closings)


def _leave_work(farm: Farm, end: datetime) -> None:
    """Operations that are running, and gaugings that wait for the laboratory."""
    for index, name in enumerate(list(farm.tanks)[:6]):
        vessel = Vessel(farm, name)
        vessel.level_mm = selectors.latest_gauging(vessel.tank).result.level_mm  # type: ignore[union-attr,assignment]
        gauging = vessel.gauge(end, with_density=index % 2 == 0)
        open_operation(vessel.operator, "receipt", [gauging], contract=farm.contracts["supplier"])
        if index % 2:
            register_sample(farm.people["laboratory"], vessel.tank, end)


def build(cycles: int) -> int:
    if connection.vendor == "sqlite":
        connection.cursor().executescript("PRAGMA synchronous=OFF; PRAGMA cache_size=-500000")
    migrate()
    end = timezone.now().replace(minute=0, second=0, microsecond=0) - timedelta(hours=3)
    start = end - cycles * cycle.CYCLE
    with translation.override("ru"):
        farm = cycle.set_up(start, end)
        timezone.activate(farm.site.zone)
        cycle.live_through(farm, start)
        first_shift = farm.at(1, 8)
        new_tables = _table_starts(farm.site, start, end)
        with _unguarded():
            _add_tanks(farm, new_tables)
            for derived in (Holding, UnexplainedChange):
                derived.objects.all().delete()
            repeat(cycles, start, first_shift, new_tables)
            _add_shifts(farm, first_shift)
            _take_back_last_acts(end)
        if connection.vendor == "postgresql":
            connection.cursor().execute("VACUUM ANALYZE")
        _carry_numbers_on()
        with transaction.atomic():
            _close_months(farm, start, end)
        _leave_work(farm, end)
    return Gauging.objects.count()
