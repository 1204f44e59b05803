"""What changes a book: operations, the start of a tank's book, and a change of product."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import starmap
from typing import Any, NamedTuple

from django.db.models import OuterRef, QuerySet, Subquery
from django.urls import reverse
from django.utils.translation import gettext as _

from common.addresses import address_of
from common.prepared import prepared
from farm.models import Site, Tank
from inventory.balance.models import Closing, Holding
from inventory.operations.models import Movement, Operation
from inventory.tonnes import ZERO, Mass, minus

Kind = Operation.Kind
# How each column of a balance acts on the book. Those of sign 1 may hold negative masses.
SIGNS = {"taken_on": 1, "received": 1, "delivered": -1, "own_use": -1, "losses": -1, "transferred": 1, "adjusted": 1}
_COLUMNS = {"receipt": "received", "delivery": "delivered", "own_use": "own_use"}
_COLUMNS |= {"drain": "losses", "write_off": "losses"}


class Side(NamedTuple):
    """As much of a movement as a book needs."""

    operation_id: int
    kind: str
    number: str
    tank_id: int
    product_id: int
    direction: str
    opening_id: int | None
    started_at: datetime
    ended_at: datetime
    gross_t: Mass
    net_t: Mass

    def __str__(self) -> str:
        return f"{Kind(self.kind).label} № {self.number}"

    def get_absolute_url(self) -> str:
        return address_of("operations:operation", self.operation_id)

    def mass_t(self, net: bool) -> Mass:
        return self.net_t if net and self.gross_t else self.gross_t


_SIDE_FIELDS = [f"operation__{name}" if name in ("kind", "number") else name for name in Side._fields]


@dataclass(slots=True)
class Entry:
    at: datetime
    tank_id: int | None
    product_id: int
    column: str
    mass_t: Mass
    source: Side | Holding | Closing

    @property
    def effect_t(self) -> Mass:
        return self.mass_t if SIGNS[self.column] > 0 else minus(ZERO, self.mass_t)

    @property
    def document(self) -> str:
        if isinstance(self.source, Holding):
            return _("Change of product") if self.source.previous_id else _("First measured mass")
        if isinstance(self.source, Closing) and self.column == "losses":
            return _("%(stocktaking)s: natural loss") % {"stocktaking": self.source}
        return str(self.source)

    @property
    def url(self) -> str:
        if isinstance(self.source, Holding):
            return reverse("gaugings:gauging", args=[self.source.gauging_id])
        return self.source.get_absolute_url()


@dataclass(frozen=True)
class Transfer:
    """Both tanks are booked with what left the source, when the later of the two is gauged."""

    source: Side
    target: Side
    net: bool

    @property
    def at(self) -> datetime:
        return max(self.source.ended_at, self.target.ended_at)

    @property
    def left_t(self) -> Mass:
        return self.source.mass_t(self.net)

    @property
    def reached_t(self) -> Mass:
        return self.target.mass_t(self.net)

    @property
    def difference_t(self) -> Mass:
        return minus(self.reached_t, self.left_t)

    def entries(self) -> Iterator[Entry]:
        moved_t = None if self.target.gross_t is None else self.left_t
        for side, mass_t in ((self.source, minus(ZERO, moved_t)), (self.target, moved_t)):
            yield Entry(self.at, side.tank_id, side.product_id, "transferred", mass_t, side)


@prepared
def _ended(site: Site, after: datetime, until: datetime, of_transfers: bool) -> QuerySet[Movement, Any]:
    ended = Movement.objects.live().filter(site=site, ended_at__gt=after, ended_at__lte=until)
    if not of_transfers:
        return ended.exclude(operation__kind=Kind.TRANSFER).values_list(*_SIDE_FIELDS)
    transfers = ended.filter(operation__kind=Kind.TRANSFER).values("operation")
    return Movement.objects.filter(operation__in=transfers).values_list(*_SIDE_FIELDS)


def operations_between(site: Site, after: datetime, until: datetime, net: bool) -> tuple[list[Entry], list[Transfer]]:
    """The entries of one-tank operations, and each transfer of which at least one side ends in (after, until]."""
    entries = [
        Entry(side.ended_at, side.tank_id, side.product_id, _COLUMNS[side.kind], side.mass_t(net), side)
        for side in starmap(Side, _ended(site, after, until, False))
    ]
    pairs: dict[int, dict[str, Side]] = defaultdict(dict)
    for side in starmap(Side, _ended(site, after, until, True)):
        pairs[side.operation_id][side.direction] = side
    return entries, [Transfer(pair["out"], pair["in"], net) for pair in pairs.values()]


@prepared
def _next_to_end(site: Site, moment: datetime) -> QuerySet[Movement, Any]:
    later = Movement.objects.live().filter(opening__isnull=False, tank=OuterRef("pk"), ended_at__gt=moment)
    ids = Tank.objects.filter(site=site).values(next=Subquery(later.order_by("ended_at").values("pk")[:1]))
    return Movement.objects.filter(pk__in=ids).values_list(*_SIDE_FIELDS)


@prepared
def _not_ended(site: Site) -> QuerySet[Movement, Any]:
    return Movement.objects.live().filter(site=site, opening__isnull=False, ended_at=None).values_list(*_SIDE_FIELDS)


def running_at(site: Site, moment: datetime) -> dict[int, Side]:
    """By tank id. Operations on a tank never overlap, so only the next to end can have begun already."""
    sides = starmap(Side, _next_to_end(site, moment) + _not_ended(site))
    return {side.tank_id: side for side in sides if side.started_at < moment}


def holding_entries(holding: Holding, mass_t: Mass) -> Iterator[Entry]:
    if holding.previous_id:
        yield Entry(holding.since, holding.tank_id, holding.previous_id, "taken_on", minus(ZERO, mass_t), holding)
    yield Entry(holding.since, holding.tank_id, holding.product_id, "taken_on", mass_t, holding)
