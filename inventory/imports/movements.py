"""Rows that give a mass received or delivered become operations, with the masses that the journal states."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from common.numbers import exact, show
from common.spreadsheets.refusals import RowRefused
from farm.models import Site, Tank
from inventory.gaugings.models import Gauging
from inventory.imports.parsing import Journal, Row
from inventory.operations.models import Movement, Operation
from inventory.tonnes import KILOGRAM
from metrology.ballast import net_mass_t

Kind = Operation.Kind
Direction = Movement.Direction

# A journal may print whole tonnes.
SAME_WITHIN_T = Decimal("0.5")
AGREES_WITHIN = Decimal("0.01")
LOOKS_BACK = 100
MASSES = {
    Kind.RECEIPT: ("gross_in_t", "net_in_t"),
    Kind.DELIVERY: ("gross_out_t", "net_out_t"),
    Kind.OWN_USE: ("own_use_t", ""),
}
SHARES = ("water_pct", "impurities_pct", "salts_pct")


@dataclass(frozen=True)
class Point:
    """A gauging, stored or not yet, on which an operation may begin."""

    at: datetime
    gross_t: Decimal
    product_id: int
    gauging: Gauging


@dataclass
class Stated:
    row: Row
    kind: str
    gross_t: Decimal
    net_t: Decimal | None
    shares: dict[str, float]
    opening: Point | None = None

    @property
    def key(self) -> str:
        return MASSES[Kind(self.kind)][0]

    @property
    def direction(self) -> str:
        return Direction.IN if self.kind == Kind.RECEIPT else Direction.OUT

    def measured_from(self, point: Point) -> Decimal:
        rise_t = (self.row.our_t or 0) - point.gross_t
        return rise_t if self.direction == Direction.IN else -rise_t


def _shares(row: Row) -> dict[str, float]:
    """All of the ballast or none: a missing part is not zero."""
    needed = SHARES if row.product.group == "crude" else SHARES[:2]
    if any(row[key] is None for key in needed):
        return {}
    given = {key: row[key] for key in SHARES if row[key] is not None}
    if sum(given.values()) >= 100:
        raise RowRefused(_("the ballast comes to a hundred per cent or more"), "water_pct")
    return {key: float(share) for key, share in (given | {"ballast_pct": sum(given.values())}).items()}


def stated_in(row: Row) -> Iterator[Stated]:
    for kind, (gross_key, net_key) in MASSES.items():
        gross_t = row[gross_key]
        net_t = (row[net_key] if net_key else None) or None
        if net_t and net_t > (gross_t or 0):
            raise RowRefused(_("the net mass needs a gross mass that is no smaller"), net_key)
        if gross_t and (gross_t := gross_t.quantize(KILOGRAM)):
            shares = _shares(row)
            if net_t is None and shares:
                net_t = exact(float(net_mass_t(float(gross_t), shares["ballast_pct"])))
            yield Stated(row, kind, gross_t, net_t and net_t.quantize(KILOGRAM), shares)


class Planner:
    """Plans one tank's operations, in time order."""

    def __init__(self, site: Site, tank: Tank, rows: Sequence[Row], journal: Journal) -> None:
        self.journal = journal
        first = rows[0].taken_at
        last = rows[-1].taken_at
        measured = Gauging.objects.live().filter(tank=tank, result__gross_t__isnull=False).order_by("-taken_at")
        stored: Any = measured.values_list("pk", "taken_at", "result__gross_t", "product")
        near = [*stored.filter(taken_at__lt=first)[:LOOKS_BACK], *stored.filter(taken_at__range=(first, last))]
        points = [Point(at, gross_t, product_id, Gauging(pk=pk)) for pk, at, gross_t, product_id in near]
        points += [
            Point(row.taken_at, row.our_t, row.product.pk, row.gauging)
            for row in rows
            if row.gauging and row.our_t is not None
        ]
        self.points = sorted(points, key=lambda point: point.at)
        self.times = [point.at for point in self.points]
        earliest = min([first, *self.times[:1]])
        self.booked = Movement.objects.filter(Q(ended_at=None) | Q(ended_at__gte=earliest), tank=tank)
        pumped = self.booked.live().between_gaugings().filter(started_at__lt=last).order_by("started_at")
        self.spans = list(pumped.values_list("started_at", "ended_at", "operation__number"))
        self.starts = [span[0] for span in self.spans]
        self.free_from = max(earliest, site.closed_until or earliest)

    def check_known(self, known: Sequence[tuple[Row, Gauging]]) -> None:
        """A row that the ledger has must not say more than the ledger does."""
        ended: dict[tuple[datetime | None, str], list[Decimal | None]] = {}
        for ended_at, direction, gross_t in self.booked.values_list("ended_at", "direction", "gross_t"):
            ended.setdefault((ended_at, direction), []).append(gross_t)
        for row, gauging in known:
            try:
                is_first = bisect_left(self.times, gauging.taken_at) == 0
                for each in stated_in(row) if gauging.is_live and not is_first else ():
                    booked = ended.get((gauging.taken_at, each.direction), [])
                    if not any(mass_t is None or abs(mass_t - each.gross_t) <= SAME_WITHIN_T for mass_t in booked):
                        text = _("the ledger has this gauging, but no operation of %(mass)s t that ends on it")
                        raise RowRefused(text % {"mass": show(each.gross_t)}, each.key)
            except RowRefused as refused:
                self.journal.refuse(row.record, refused.cause, refused.key)

    def _openings(self, row: Row, key: str) -> list[Point]:
        """The gaugings since the tank's last operation, nearest first."""
        since = self.free_from
        if index := bisect_left(self.starts, row.taken_at):
            _started_at, ended_at, number = self.spans[index - 1]
            if not ended_at or ended_at >= row.taken_at:
                raise RowRefused(_("operation № %(number)s has the tank at this time") % {"number": number}, key)
            since = max(since, ended_at)
        end = bisect_left(self.times, row.taken_at)
        before = self.points[max(bisect_right(self.times, since) - 1, end - LOOKS_BACK, 0) : end]
        return [point for point in reversed(before) if point.at >= since and point.product_id == row.product.pk]

    def _tie(self, stated: list[Stated], openings: list[Point]) -> None:
        """Operations cannot overlap, so of a row's several only the one that the level followed gets the gaugings."""
        followed = [each for each in stated if each.measured_from(openings[0]) > 0]
        if len(stated) > 1:
            max(followed or stated, key=lambda each: each.gross_t).opening = openings[0]
            return
        (only,) = stated
        # The tank may have been gauged while it was pumped: then an earlier gauging agrees with the mass.
        within_t = max(only.gross_t * AGREES_WITHIN, 2 * SAME_WITHIN_T)
        agreeing = (point for point in openings if abs(only.measured_from(point) - only.gross_t) <= within_t)
        only.opening = next(agreeing, openings[0] if followed else None)
        if not only.opening:
            text = _("the mass in the tank went the other way since the gauging before, by %(mass)s t")
            raise RowRefused(text % {"mass": show(-only.measured_from(openings[0]), 3)}, only.key)

    def plan(self, rows: Sequence[Row]) -> Iterator[Stated]:
        for row in rows:
            try:
                if not row.gauging or not (stated := list(stated_in(row))):
                    continue
                if row.taken_at == self.times[0]:
                    reason = _("only its operation: the tank's book opens with this gauging, which includes it")
                    self.journal.skip(row.record, reason)
                    continue
                if openings := self._openings(row, stated[0].key):
                    self._tie(stated, openings)
                self.free_from = row.taken_at
                yield from stated
            except RowRefused as refused:
                self.journal.refuse(row.record, refused.cause, refused.key)
