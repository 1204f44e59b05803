"""What changes a book: operations, the start of a tank's book, a change of product and a new table."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import starmap
from typing import NamedTuple

from django.db.models import OuterRef, QuerySet, Subquery
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from farm.models import Site, Tank
from inventory.balance.models import Closing, Holding, Revaluation
from inventory.gaugings.services import CLOCKS_DIFFER_BY
from inventory.operations.models import Movement, Operation
from inventory.tonnes import ZERO, Mass, minus

Kind = Operation.Kind
# How each column of a balance acts on the book. Those of sign 1 may hold negative masses.
SIGNS = {"taken_on": 1, "received": 1, "delivered": -1, "own_use": -1, "losses": -1}
SIGNS |= {"transferred": 1, "revalued": 1, "adjusted": 1}
_COLUMNS = {"receipt": "received", "delivery": "delivered", "own_use": "own_use"}
_COLUMNS |= {"drain": "losses", "write_off": "losses"}


class Side(NamedTuple):
    """As much of a movement as a book needs."""

    id: int
    operation_id: int
    kind: str
    number: str
    tank_id: int
    product_id: int
    direction: str
    opening_id: int | None
    closing_id: int | None
    started_at: datetime
    ended_at: datetime
    gross_t: Mass
    net_t: Mass

    def __str__(self) -> str:
        return f"{Kind(self.kind).label} № {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("operations:operation", args=[self.operation_id])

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
    source: Side | Holding | Revaluation | Closing
    # Without a tank, the account is the product in transit if this is set, and otherwise its pipework.
    in_transit: bool = False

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
        if isinstance(self.source, Holding | Revaluation):
            return reverse("gaugings:gauging", args=[self.source.gauging_id])
        return self.source.get_absolute_url()


def sides_of(movements: QuerySet[Movement]) -> list[Side]:
    return list(starmap(Side, movements.values_list(*_SIDE_FIELDS)))


def operation_entry(side: Side, net: bool) -> Entry:
    """Of an operation on one tank."""
    return Entry(side.ended_at, side.tank_id, side.product_id, _COLUMNS[side.kind], side.mass_t(net), side)


def ended_between(site: Site, after: datetime, until: datetime) -> list[Side]:
    return sides_of(Movement.objects.live().filter(site=site, ended_at__gt=after, ended_at__lte=until))


def running_within(site: Site, moment: datetime, until: datetime | None = None) -> list[Side]:
    """The finished ones that were running at the moment. They never overlap, so it is a tank's next to end or none."""
    later = Movement.objects.live().between_gaugings().filter(tank=OuterRef("pk"), ended_at__gt=moment)
    ids = Tank.objects.filter(site=site).values(next=Subquery(later.order_by("ended_at").values("pk")[:1]))
    sides = sides_of(Movement.objects.filter(pk__in=ids))
    return [side for side in sides if side.started_at < moment and side.ended_at <= (until or side.ended_at)]


def running_at(site: Site, moment: datetime) -> dict[int, Side]:
    """By tank id."""
    sides = running_within(site, moment) if moment <= timezone.now() + CLOCKS_DIFFER_BY else []
    still_open = sides_of(Movement.objects.live().between_gaugings().filter(site=site, ended_at=None))
    return {side.tank_id: side for side in sides + still_open if side.started_at < moment}


def revaluation_entry(revaluation: Revaluation, change_t: Mass) -> Entry:
    return Entry(revaluation.at, revaluation.tank_id, revaluation.product_id, "revalued", change_t, revaluation)


def holding_entries(holding: Holding, mass_t: Mass) -> Iterator[Entry]:
    if holding.previous_id:
        yield Entry(holding.since, holding.tank_id, holding.previous_id, "taken_on", minus(ZERO, mass_t), holding)
    yield Entry(holding.since, holding.tank_id, holding.product_id, "taken_on", mass_t, holding)
