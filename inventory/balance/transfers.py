"""A transfer in the books: each tank when it is gauged, and product in transit between the two gaugings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from common.bulk import id_list
from inventory.balance.entries import Entry, Side, sides_of
from inventory.balance.seals import Seals
from inventory.operations.models import Movement, Operation
from inventory.tonnes import ZERO, Mass, minus, share_of

KIND = Operation.Kind.TRANSFER


@dataclass(frozen=True)
class Transfer:
    """In the end both tanks are booked with what left the source, so the gap is in the target's difference."""

    source: Side
    target: Side
    net: bool
    # What reached the target, less the source's ballast: the target's book until the source is gauged.
    advance_net_t: Mass = None
    # Its period was closed under `Closing.Rules.WHOLE_TRANSFERS`.
    is_booked_whole: bool = False

    @property
    def at(self) -> datetime:
        return max(self.source.ended_at, self.target.ended_at)

    @property
    def first(self) -> Side:
        """The side that was gauged first."""
        return self.target if self.target.ended_at < self.source.ended_at else self.source

    @property
    def last(self) -> Side:
        return self.target if self.first is self.source else self.source

    @property
    def left_t(self) -> Mass:
        return self.source.mass_t(self.net)

    @property
    def reached_t(self) -> Mass:
        return self.target.mass_t(self.net)

    @property
    def difference_t(self) -> Mass:
        return minus(self.reached_t, self.left_t)

    @property
    def _advance_t(self) -> Mass:
        return self.advance_net_t if self.net else self.target.gross_t

    @property
    def _in_transit_t(self) -> Mass:
        """Below zero while the product counts both in the target and, by its opening gauging, in the source."""
        return self.left_t if self.first is self.source else minus(ZERO, self._advance_t)

    def is_under_way(self, *moments: datetime) -> bool:
        return not self.is_booked_whole and any(self.first.ended_at <= moment < self.at for moment in moments)

    def in_transit_t(self, moment: datetime) -> Mass:
        return self._in_transit_t if self.is_under_way(moment) else ZERO

    def unbooked_sides(self, moment: datetime) -> list[Side]:
        """Of one that is booked whole: until then both tanks count by their opening gaugings."""
        return [self.source, self.target] if self.is_booked_whole and self.first.ended_at <= moment < self.at else []

    def _entry(self, at: datetime, side: Side, mass_t: Mass) -> Entry:
        return Entry(
            self.at if self.is_booked_whole else at, side.tank_id, side.product_id, "transferred", mass_t, side
        )

    def entries(self) -> Iterator[Entry]:
        """Those of the two tanks."""
        arrived_t = None if self.target.gross_t is None else self.left_t
        yield self._entry(self.source.ended_at, self.source, minus(ZERO, self.left_t))
        if self.first is self.source or self.is_booked_whole:
            yield self._entry(self.target.ended_at, self.target, arrived_t)
            return
        yield self._entry(self.target.ended_at, self.target, self._advance_t)
        if (gap_t := minus(arrived_t, self._advance_t)) != 0:
            yield self._entry(self.at, self.target, gap_t)

    def transit_entries(self) -> Iterator[Entry]:
        for side, mass_t in ((self.first, self._in_transit_t), (self.last, minus(ZERO, self._in_transit_t))):
            yield Entry(side.ended_at, None, side.product_id, "transferred", mass_t, side, in_transit=True)


def other_sides(ended: Sequence[Side], running: Iterable[Side]) -> list[Side]:
    """The sides that `ended` lacks of its own transfers, and of the finished ones among `running`."""
    known = defaultdict(list)
    for side in ended:
        if side.kind == KIND:
            known[side.operation_id].append(side.id)
    wanted = {side.operation_id for side in running if side.kind == KIND}
    wanted |= {operation_id for operation_id, ids in known.items() if len(ids) == 1}
    if not wanted:
        return []
    found = sides_of(Movement.objects.live().filter(operation__in=id_list(wanted), ended_at__isnull=False))
    return [side for side in found if side.id not in known[side.operation_id]]


def paired(sides: Iterable[Side], net: bool, seals: Seals) -> list[Transfer]:
    """In the order in which they end."""
    pairs: dict[int, dict[str, Side]] = defaultdict(dict)
    for side in sides:
        if side.kind == KIND:
            pairs[side.operation_id][side.direction] = side
    found = []
    for pair in pairs.values():
        source = pair["out"]
        target = pair["in"]
        advance_net_t = seals.advances_t.get(target.id, share_of(target.gross_t, source.net_t, source.gross_t))
        is_whole = seals.books_whole(min(source.ended_at, target.ended_at))
        found.append(Transfer(source, target, net, advance_net_t, is_whole))
    return sorted(found, key=lambda each: (each.at, each.source.id))
