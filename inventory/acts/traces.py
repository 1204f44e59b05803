"""Which gaugings, operations and acts stand on a sample, an instrument or a gauging."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import Q, QuerySet

from calibration.instruments.models import Instrument
from calibration.instruments.selectors import doubtful_periods
from inventory.acts.models import Act, ActLine
from inventory.acts.selectors import with_state
from inventory.gaugings.models import UNFINISHED, Gauging
from inventory.gaugings.samples import SAMPLE_REACH, samples_of
from inventory.operations.ballast import OLDEST_SAMPLE, ballast_sample
from inventory.operations.models import Movement
from inventory.operations.results import with_inputs
from labs.models import Sample


@dataclass(frozen=True)
class Trace:
    """Gaugings and movements that count today; acts in any state, since a signed paper stays where it went."""

    gaugings: QuerySet[Gauging]
    movements: QuerySet[Movement]
    acts: QuerySet[Act]


def _meeting_any(rows: QuerySet[Any], conditions: list[Q | None], column: str) -> QuerySet[Any]:
    """A union: given subqueries joined by OR, PostgreSQL reads the whole table."""
    first, *others = (rows.filter(each).order_by().values(column) for each in conditions if each)
    return first.union(*others, all=True)


def _trace(gaugings: QuerySet[Gauging], movements: Q | None = None, lines: Q | None = None) -> Trace:
    ids = gaugings.values("pk")
    on_them = Q(opening__in=ids), Q(closing__in=ids)
    found = Movement.objects.live().filter(pk__in=_meeting_any(Movement.objects.all(), [*on_them, movements], "pk"))
    act_ids = _meeting_any(ActLine.objects.all(), [*on_them, Q(movement__in=found.values("pk")), lines], "act")
    return Trace(
        Gauging.objects.live().filter(pk__in=ids).select_related("tank", "result").order_by("taken_at"),
        found.select_related("operation", "tank").order_by("started_at"),
        with_state(Act.objects.filter(pk__in=act_ids)).order_by("pk"),
    )


def of_gauging(gauging: Gauging) -> Trace:
    return _trace(Gauging.objects.filter(pk=gauging.pk))


def of_sample(sample: Sample) -> Trace:
    """Those that took their density or ballast from it, and those that wait for it."""
    moment = sample.taken_at
    analyses = list(sample.analyses.values_list("pk", flat=True))
    of_tank = Gauging.objects.filter(tank_id=sample.tank_id, result__status__in=UNFINISHED)
    near = of_tank.filter(Q(taken_at__range=(moment - SAMPLE_REACH, moment + SAMPLE_REACH)) | Q(sample=sample))
    gauging_ids = [
        each.pk
        for each in near.select_related("result", "sample")
        if "density" in each.result.waiting_for and sample in samples_of(each, each.result.level_mm)
    ]
    gauging_ids += Gauging.objects.filter(result__analysis__in=analyses).values_list("pk", flat=True)
    waiting = Movement.objects.live().filter(tank_id=sample.tank_id, status__in=UNFINISHED)
    waiting = waiting.filter(started_at__lte=moment + OLDEST_SAMPLE, ended_at__gte=moment - OLDEST_SAMPLE)
    movement_ids = [each.pk for each in with_inputs(waiting) if ballast_sample(each) == sample]
    used = Q(analysis__in=analyses)
    return _trace(Gauging.objects.filter(pk__in=gauging_ids), used | Q(pk__in=movement_ids), used)


def of_instrument(instrument: Instrument) -> Trace:
    """Those that relied on it between a good verification and the failure after it."""
    doubtful = Q(pk__in=[])
    for first, last in doubtful_periods(instrument):
        start, end = map(instrument.site.midnight, (first, last + timedelta(days=1)))
        doubtful |= Q(taken_at__gte=start, taken_at__lt=end)
    return _trace(Gauging.objects.filter(doubtful, instruments=instrument))
