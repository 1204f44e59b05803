"""Keeps what is derived from runs of gaugings up to date: where books start, revaluations and unexplained changes.

Each review reads only the stretch of one tank's journal that changed, and a gauging on either side of it.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import BooleanField, ExpressionWrapper, FloatField, QuerySet
from django.db.models.functions import Cast

from common.bulk import IsoText, among
from common.prepared import prepared
from farm.access import lock_ledger
from farm.models import Site, Tank
from inventory.balance import revaluing
from inventory.balance.book import LONG_AGO
from inventory.balance.measured import figure
from inventory.balance.models import Closing, Holding, Posting, Revaluation, UnexplainedChange
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement, Operation
from inventory.tonnes import ZERO, combined_error_t, error_t, to_kilogram

FAR_AHEAD = datetime(2500, 1, 1, tzinfo=UTC)
# An old journal often lists gaugings without their operations, and nobody can look into those now.
IMPORT_ALERTS_WITHIN = timedelta(days=31)
# Whole cubic metres and whole tonnes can by themselves put two gaugings of the same mass this far apart.
WHOLE_ROUNDING_T = Decimal(2)
KILOGRAM_T = 0.001
State = UnexplainedChange.State


class _Measured(NamedTuple):
    id: int
    product_id: int
    taken_at: datetime
    # A float is quick to read and to sift by.
    mass_t: float
    error_pct: float | None
    table_id: int | None

    @property
    def gross_t(self) -> Decimal:
        return to_kilogram(self.mass_t)


Pair = tuple[_Measured, _Measured]


def _with_mass(tank_id: int) -> QuerySet[Gauging, Any]:
    gaugings = Gauging.objects.live().filter(tank_id=tank_id, result__gross_t__isnull=False).order_by("taken_at")
    figures = Cast("result__gross_t", FloatField()), figure("gross_error_pct")
    return gaugings.values_list("id", "product_id", IsoText("taken_at"), *figures, "result__table")


def _pumped(tank_id: int) -> QuerySet[Movement, Any]:
    movements = Movement.objects.live().filter(tank_id=tank_id, opening__isnull=False).order_by("ended_at")
    return movements.values_list("started_at", "ended_at", ExpressionWrapper(revaluing.UNBOOKED_DRAIN, BooleanField()))


_gauged_before = prepared(lambda tank, moment: _with_mass(tank).filter(taken_at__lt=moment).reverse()[:1])
_gauged_within = prepared(lambda tank, first, last: _with_mass(tank).filter(taken_at__range=(first, last)))
_gauged_after = prepared(lambda tank, moment: _with_mass(tank).filter(taken_at__gt=moment)[:1])
_pumped_within = prepared(lambda tank, first, last: _pumped(tank).filter(ended_at__gt=first, ended_at__lte=last))
_pumped_after = prepared(lambda tank, moment: _pumped(tank).filter(ended_at__gt=moment)[:1])
_being_pumped = prepared(lambda tank: _pumped(tank).filter(ended_at=None))
_holdings = prepared(lambda tank, until: Holding.objects.filter(tank_id=tank, since__lte=until).order_by("since"))
_changes = prepared(lambda tank, *span: UnexplainedChange.objects.filter(tank_id=tank, ended_at__range=span))
_site_of = prepared(lambda tank: Site.objects.filter(pk__in=Tank.objects.filter(pk=tank).values("site")))


def _as_measured(rows: Iterable[Any]) -> list[_Measured]:
    return [_Measured(pk, product, datetime.fromisoformat(at), *figures) for pk, product, at, *figures in rows]


def _measured(tank_id: int, first: datetime, last: datetime) -> tuple[Any, list[_Measured]]:
    """The gauging before `first`, and those from `first` to the one after `last`. Only those with a mass count."""
    before = _gauged_before(tank_id, first)
    found = before + _gauged_within(tank_id, first, last) + _gauged_after(tank_id, last)
    run = _as_measured(found)
    return run[0] if before else None, run[len(before) :]


def _left_t(site: Site, tank_id: int, last: _Measured, until: datetime) -> Decimal:
    """Of a product at its change: the mass last measured, with what has been booked since without gaugings."""
    after = max(last.taken_at, site.closed_until or LONG_AGO)
    stated = Movement.objects.live().filter(tank_id=tank_id, product_id=last.product_id, opening=None)
    rows = stated.filter(ended_at__gt=after, ended_at__lte=until).values_list("direction", "gross_t")
    signed = (mass_t if direction == Movement.Direction.IN else -mass_t for direction, mass_t in rows if mass_t)
    return max(sum(signed, last.gross_t), ZERO)


def _review_holdings(site: Site, tank_id: int, span: tuple[datetime, datetime], before: Any, run: list[Any]) -> None:
    stored = _holdings(tank_id, span[1])
    held = next((each.product_id for each in reversed(stored) if each.since < span[0]), None)
    wanted = []
    for earlier, gauging in pairwise([before, *run]):
        if gauging.product_id != held:
            measured = earlier if held and earlier else gauging
            facts = {"since": gauging.taken_at, "product_id": gauging.product_id, "previous_id": held}
            gross_t = _left_t(site, tank_id, earlier, gauging.taken_at) if measured is earlier else gauging.gross_t
            wanted.append(facts | {"gauging_id": measured.id, "gross_t": gross_t})
            held = gauging.product_id
    names = ("since", "product_id", "previous_id", "gauging_id", "gross_t")
    if wanted != [{name: getattr(each, name) for name in names} for each in stored if each.since >= span[0]]:
        Holding.objects.filter(tank_id=tank_id, since__range=span).delete()
        Holding.objects.bulk_create(Holding(site=site, tank_id=tank_id, **facts) for facts in wanted)


def _outside_operations(tank_id: int, pairs: list[Pair], *, booked_only: bool = False) -> list[Pair]:
    if not pairs:
        return []
    first, last = pairs[0][0].taken_at, pairs[-1][1].taken_at
    spans = _pumped_within(tank_id, first, last)
    if not spans or spans[-1][1] != last:
        spans += _pumped_after(tank_id, last) + _being_pumped(tank_id)
    spans = [(start, end) for start, end, is_unbooked in spans if not (booked_only and is_unbooked)]
    ends, starts = [end or FAR_AHEAD for _start, end in spans], [*(start for start, _end in spans), FAR_AHEAD]
    return [pair for pair in pairs if starts[bisect_right(ends, pair[0].taken_at)] >= pair[1].taken_at]


def _across_tables(run: list[_Measured]) -> list[Pair]:
    return [(earlier, later) for earlier, later in pairwise(run) if earlier.table_id != later.table_id]


def _revalued(pairs: list[Pair]) -> Iterator[Revaluation]:
    return revaluing.at_rest((earlier.id, later.id) for earlier, later in pairs)


def _counted(site: Site, tank_id: int, last: _Measured) -> list[_Measured]:
    """The gauging that the last stocktaking counted, if that was not the tank's last one of the closed period."""
    closing = Closing.objects.live().filter(site=site, moment=site.closed_until or LONG_AGO)
    postings = Posting.objects.filter(closing__in=closing, tank_id=tank_id, gauged_at__lt=last.taken_at)
    return _as_measured(_with_mass(tank_id).filter(taken_at__in=postings.values("gauged_at")))


def _revaluations(tank_id: int, span: tuple[datetime, datetime], run: list[_Measured]) -> list[Revaluation]:
    found = [*_revalued(_outside_operations(tank_id, _across_tables(run))), *revaluing.in_operations(tank_id, *span)]
    for each in found:
        each.at = max(each.at, span[0])
    return sorted(found, key=lambda each: (each.at, each.gauging_id))


def revaluations_between(tank_id: int, after: datetime, until: datetime) -> list[Revaluation]:
    """As the tank's journal gives them, whether or not the period is closed. Stores nothing."""
    first = after + timedelta(microseconds=1)
    before, run = _measured(tank_id, first, until)
    run = [each for each in (before, *run) if each and each.taken_at <= until]
    return _revaluations(tank_id, (first, until), run)


def _review_revaluations(tank_id: int, span: tuple[datetime, datetime], run: list[_Measured]) -> None:
    def facts(revaluations: Iterable[Revaluation]) -> list[Any]:
        return [(each.at, each.gauging_id, each.was_t, each.gross_t) for each in revaluations]

    wanted, stored = _revaluations(tank_id, span, run), Revaluation.objects.filter(tank_id=tank_id, at__range=span)
    if facts(wanted) != facts(stored.order_by("at", "gauging_id")):
        stored.delete()
        Revaluation.objects.bulk_create(wanted)


def _jumps(site: Site, tank_id: int, run: list[_Measured]) -> Iterator[UnexplainedChange]:
    # Most pairs are too close to be a jump, and floats tell that sooner than the exact limit does.
    apart = [
        (earlier, later)
        for earlier, later in pairwise(run)
        if earlier.table_id != later.table_id
        or (
            (change_t := abs(later.mass_t - earlier.mass_t))
            and change_t >= later.mass_t * (later.error_pct or 0) / 100 - KILOGRAM_T
        )
    ]
    if not (pairs := _outside_operations(tank_id, apart, booked_only=True)):
        return
    # Both gaugings are taken by one table.
    was_t = {each.gauging_id: each.was_t for pair in pairs for each in _revalued(_across_tables(list(pair)))}
    imported = Gauging.objects.filter(pk__in=among([later.id for _, later in pairs]), source=Gauging.Source.IMPORTED)
    signed_at = dict(imported.values_list("pk", "signed_at"))
    floor_t = WHOLE_ROUNDING_T if site.rounding == Site.Rounding.WHOLE else ZERO
    for earlier, later in pairs:
        if signed_at.get(later.id, later.taken_at) - later.taken_at > IMPORT_ALERTS_WITHIN:
            continue
        limit_t = max(combined_error_t(error_t(each.gross_t, each.error_pct) for each in (earlier, later)), floor_t)
        if abs(moved_t := was_t.get(later.id, later.gross_t) - earlier.gross_t) > limit_t:
            ends = {"earlier_id": earlier.id, "started_at": earlier.taken_at}
            ends |= {"later_id": later.id, "ended_at": later.taken_at}
            yield UnexplainedChange(site=site, change_t=moved_t, limit_t=limit_t, **ends)


def _unexplained(tank_id: int, jumps: list[UnexplainedChange]) -> Iterator[UnexplainedChange]:
    """Those that write-offs and other operations without gaugings do not account for."""
    if not jumps:
        return
    during = {"ended_at__gt": jumps[0].started_at, "ended_at__lte": jumps[-1].ended_at}
    ungauged = Movement.objects.live().filter(tank_id=tank_id, opening=None, gross_t__isnull=False, **during)
    stated: list[Any] = list(ungauged.values_list("ended_at", "operation__kind", "direction", "gross_t"))
    for jump in jumps:
        written_off_t = ZERO
        for at, kind, direction, mass_t in stated:
            if not jump.started_at < at <= jump.ended_at:
                continue
            if kind == Operation.Kind.WRITE_OFF:
                written_off_t += mass_t
            else:
                # From an imported journal, which may give an operation's mass without its gaugings.
                jump.change_t += -mass_t if direction == Movement.Direction.IN else mass_t
        if jump.change_t < 0:
            jump.change_t = min(jump.change_t + written_off_t, ZERO)
        if abs(jump.change_t) > jump.limit_t:
            jump.tank_id = tank_id
            yield jump


def _review_changes(site: Site, tank_id: int, span: tuple[datetime, datetime], run: list[Any]) -> None:
    found = {(each.earlier_id, each.later_id): each for each in _unexplained(tank_id, list(_jumps(site, tank_id, run)))}
    for stored in _changes(tank_id, *span):
        was = stored.state, stored.change_t, stored.limit_t
        if still := found.pop((stored.earlier_id, stored.later_id), None):
            stored.state = State.EXPLAINED if stored.explained_at else State.OPEN
            stored.change_t, stored.limit_t = still.change_t, still.limit_t
        elif stored.is_announced or stored.explained_at:
            stored.state = State.CLEARED
        else:
            # It lasted only from a gauging to the entry of its operation.
            stored.delete()
        if was != (stored.state, stored.change_t, stored.limit_t):
            stored.save(update_fields=["state", "change_t", "limit_t"])
    UnexplainedChange.objects.bulk_create(found.values())


def review(tank_id: int, first: datetime, last: datetime = FAR_AHEAD) -> None:
    """After the tank's gaugings or operations changed between these times. The caller holds the ledger's lock."""
    [site] = _site_of(tank_id)
    open_from = site.closed_until + timedelta(microseconds=1) if site.closed_until else LONG_AGO
    first = max(first, open_from)
    last = max(first, last)
    before, run = _measured(tank_id, first, last)
    counted = []
    if before and before.taken_at < open_from:
        first, counted = open_from, _counted(site, tank_id, before)
    span = first, run[-1].taken_at if run and run[-1].taken_at > last else FAR_AHEAD
    _review_holdings(site, tank_id, span, before, run)
    run = [before, *run] if before else run
    _review_revaluations(tank_id, span, counted + run)
    _review_changes(site, tank_id, span, run)


@transaction.atomic
def review_site(site: Site) -> None:
    """All of the open period: after a reopening, or after gaugings were loaded without their signals."""
    lock_ledger(site)
    for tank_id in Tank.objects.filter(site=site).values_list("pk", flat=True):
        review(tank_id, LONG_AGO)
