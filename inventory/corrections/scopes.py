"""Which finished figures no longer follow from today's samples, tables and method."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from django.db.models import F, Q, QuerySet

from calibration.tables import selectors as tables
from calibration.tables.models import CalibrationTable
from common.bulk import IsoText, id_list
from farm.models import Site, Tank
from inventory.corrections.effects import digest
from inventory.gaugings.models import Gauging, GaugingResult, Status
from inventory.operations.ballast import OLDEST_SAMPLE
from inventory.operations.models import Movement, Operation
from labs.models import Sample

NOTHING = Q(pk__in=[])


@dataclass(frozen=True)
class Scope:
    """Conditions, not lists: whatever has been recalculated drops out, so doing it twice does no harm.

    A scope reads its gaugings once. Make a new one after storing anything.
    """

    tank: Tank
    stale_gaugings: Q
    # Beside those that stand on a stale gauging.
    stale_movements: Q
    closed_until: datetime | None

    def _all_gaugings(self) -> QuerySet[Gauging]:
        return Gauging.objects.live().filter(self.stale_gaugings, tank=self.tank, result__status=Status.READY)

    def _all_movements(self, gauging_ids: Collection[int]) -> QuerySet[Movement]:
        ids = id_list(gauging_ids)
        stale = self.stale_movements | Q(opening__in=ids) | Q(closing__in=ids)
        return Movement.objects.live().filter(stale, tank=self.tank, closing__isnull=False)

    def gaugings(self) -> QuerySet[Gauging]:
        found = self._all_gaugings().order_by("taken_at")
        return found.filter(taken_at__gt=self.closed_until) if self.closed_until else found

    @cached_property
    def gauging_times(self) -> dict[int, datetime]:
        """By the ids of `gaugings()`, in time order."""
        return {pk: datetime.fromisoformat(at) for pk, at in self.gaugings().values_list("pk", IsoText("taken_at"))}

    def movements(self) -> QuerySet[Movement]:
        found = self._all_movements(self.gauging_times).order_by("ended_at")
        return found.filter(ended_at__gt=self.closed_until) if self.closed_until else found

    def held_count(self) -> int:
        if not self.closed_until:
            return 0
        ids = list(self._all_gaugings().filter(taken_at__lte=self.closed_until).values_list("pk", flat=True))
        return len(ids) + self._all_movements(ids).filter(ended_at__lte=self.closed_until).count()

    def is_empty(self) -> bool:
        return not self._all_gaugings().exists() and not self._all_movements([]).exists()

    def digest(self) -> str:
        """Changes whenever the outcome may have, and costs no calculation."""
        results = GaugingResult.objects.filter(pk__in=id_list(self.gauging_times)).order_by("gauging__taken_at")
        ends = ("opening", "closing", "opening__result__gross_t", "closing__result__gross_t")
        facts = ("pk", *ends, "sample", "analysis", "gross_t", "net_t", "claim__act")
        movements = list(self.movements().values_list("started_at", "ended_at", *facts))
        times = [*self.gauging_times.values(), *(moment for each in movements for moment in each[:2])]
        near = Q(taken_at__range=(min(times) - OLDEST_SAMPLE, max(times) + OLDEST_SAMPLE)) if times else NOTHING
        samples = Sample.objects.filter(near, tank=self.tank, cancelled_at=None).order_by("pk")
        return digest(
            [self.closed_until],
            tables.approved().filter(tank=self.tank).values_list("pk", "version", "valid_from"),
            samples.values_list("pk", "current"),
            results.values_list("pk", "table", "analysis", "gross_t"),
            (each[2:] for each in movements),
        )


def _closed_until(tank: Tank) -> datetime | None:
    return Site.objects.values_list("closed_until", flat=True).get(pk=tank.site_id)


def of_sample(sample: Sample) -> Scope:
    sample = Sample.objects.select_related("current", "tank__site").get(pk=sample.pk)
    now = None if sample.cancelled_at else sample.current
    analyses = list(sample.analyses.all())
    densities = [each.pk for each in analyses if not now or each.density != now.density]
    ballasts = [each.pk for each in analyses if not now or (each.ballast, each.errors) != (now.ballast, now.errors)]
    return Scope(sample.tank, Q(result__analysis__in=densities), Q(analysis__in=ballasts), _closed_until(sample.tank))


def first_day_of(table: CalibrationTable, valid_from: date) -> date:
    """A correction that comes into force later than the table it replaces uncovers the days between."""
    return min(valid_from, (table.corrects and table.corrects.valid_from) or valid_from)


def of_tables(tank: Tank, since: date) -> Scope:
    """The gaugings from that day on that were computed by another table than the one now in force for them."""
    stale = NOTHING
    before_newer = Q()
    start_of = tank.site.midnight
    for pk, valid_from in tables.approved().filter(tank=tank).values_list("pk", "valid_from"):
        assert valid_from  # Approval requires it.
        stale |= before_newer & Q(taken_at__gte=start_of(valid_from)) & ~Q(result__table=pk)
        before_newer = Q(taken_at__lt=start_of(valid_from))
    return Scope(tank, (stale | before_newer) & Q(taken_at__gte=start_of(since)), NOTHING, _closed_until(tank))


def of_method(tank: Tank) -> Scope:
    """What method version 1 got wrong: water under the origin, an operation on two tables, and oil lost in draining."""
    wet = NOTHING
    for table in CalibrationTable.objects.filter(tank=tank, approved_at__isnull=False, origin_mm__gt=0).defer("review"):
        if table.rows[0][1]:
            wet |= Q(
                result__table=table, result__figures__water_mm__gt=0, result__figures__water_mm__lte=table.origin_mm
            )
    stale = wet & Q(result__method_version="1")
    ids = Gauging.objects.filter(stale, tank=tank).values("pk")
    two_tables = ~Q(opening__result__table=F("closing__result__table"))
    oil_lost = Q(operation__kind=Operation.Kind.DRAIN, figures__gross_error_pct__gt=0, figures__gross_error_pct__lt=100)
    movements = Q(method_version="1") & (Q(opening__in=ids) | Q(closing__in=ids) | two_tables | oil_lost)
    return Scope(tank, stale, movements, _closed_until(tank))
