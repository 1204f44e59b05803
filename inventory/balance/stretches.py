"""A stretch of one tank's journal: the gaugings that have a mass, and which pairs of them no operation covers."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import BooleanField, ExpressionWrapper, FloatField, Q, QuerySet
from django.db.models.functions import Cast

from common.bulk import IsoText
from farm.models import Site
from inventory.gaugings.models import Gauging
from inventory.operations.computing import OIL_LOST
from inventory.operations.models import Movement, Operation
from inventory.tonnes import to_kilogram

FAR_AHEAD = datetime(2500, 1, 1, tzinfo=UTC)
# A drain that took more oil than the error explains books none of it. That is the only finding a drain can have.
UNBOOKED_DRAIN = Q(operation__kind=Operation.Kind.DRAIN, findings__0__code=OIL_LOST)


class Measured(NamedTuple):
    id: int
    product_id: int
    taken_at: datetime
    # A float is quick to read and to compare.
    mass_t: float
    table_id: int | None

    @property
    def gross_t(self) -> Decimal:
        return to_kilogram(self.mass_t)


Pair = tuple[Measured, Measured]
_Row = tuple[int, int, str, float, int | None]


def _rows(tank_id: int) -> QuerySet[Gauging, _Row]:
    gaugings = Gauging.objects.live().filter(tank_id=tank_id, result__gross_t__isnull=False).order_by("taken_at")
    mass_t = Cast("result__gross_t", FloatField())
    return gaugings.values_list("id", "product_id", IsoText("taken_at"), mass_t, "result__table")


def _measured(rows: QuerySet[Gauging, _Row]) -> list[Measured]:
    return [
        Measured(pk, product_id, datetime.fromisoformat(taken_at), mass_t, table_id)
        for pk, product_id, taken_at, mass_t, table_id in rows
    ]


def measured_at(tank_id: int, moments: Sequence[datetime]) -> list[Measured]:
    return _measured(_rows(tank_id).filter(taken_at__in=moments)) if moments else []


@dataclass(frozen=True)
class Stretch:
    """`gaugings` are those from `first` to `last`, both included; `before` is the one before them."""

    site: Site
    tank_id: int
    first: datetime
    last: datetime
    before: Measured | None
    gaugings: list[Measured]

    @classmethod
    def around(cls, site: Site, tank_id: int, first: datetime, last: datetime) -> "Stretch":
        """It reaches on to the gauging after `last`, because that one has a new neighbour."""
        rows = _rows(tank_id)
        before = _measured(rows.filter(taken_at__lt=first).reverse()[:1])
        within = _measured(rows.filter(taken_at__range=(first, last)))
        after = _measured(rows.filter(taken_at__gt=last)[:1]) if last < FAR_AHEAD else []
        last = after[0].taken_at if after else FAR_AHEAD
        return cls(site, tank_id, first, last, before[0] if before else None, within + after)

    @property
    def span(self) -> tuple[datetime, datetime]:
        return self.first, self.last

    @property
    def with_before(self) -> list[Measured]:
        return [self.before, *self.gaugings] if self.before else self.gaugings


def outside_operations(tank_id: int, pairs: list[Pair], *, booked_only: bool = False) -> list[Pair]:
    """With `booked_only`, a drain that books none of its oil covers nothing."""
    if not pairs:
        return []
    first = pairs[0][0].taken_at
    last = pairs[-1][1].taken_at
    movements = Movement.objects.live().between_gaugings().filter(tank_id=tank_id).order_by("ended_at")
    rows = movements.values_list("started_at", "ended_at", ExpressionWrapper(UNBOOKED_DRAIN, BooleanField()))
    found = list(rows.filter(ended_at__gt=first, ended_at__lte=last))
    if not found or found[-1][1] != last:
        found += [*rows.filter(ended_at__gt=last)[:1], *rows.filter(ended_at=None)]
    spans = [(start, end) for start, end, is_unbooked in found if not (booked_only and is_unbooked)]
    starts = [*(start for start, _end in spans), FAR_AHEAD]
    ends = [end or FAR_AHEAD for _start, end in spans]
    return [pair for pair in pairs if starts[bisect_right(ends, pair[0].taken_at)] >= pair[1].taken_at]
