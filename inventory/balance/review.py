"""Keeps what is derived from runs of gaugings up to date: where books start, and unexplained changes.

Each review reads only the stretch of one tank's journal that changed, and a gauging on either side of it.
"""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django.db import transaction
from django.db.models import F

from farm.access import lock_ledger
from farm.models import Site, Tank
from inventory.balance.book import LONG_AGO
from inventory.balance.measured import figure
from inventory.balance.models import Holding, UnexplainedChange
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement, Operation
from inventory.tonnes import ZERO, combined_error_t, error_t

FAR_AHEAD = datetime(2500, 1, 1, tzinfo=UTC)
# An old journal often lists gaugings without their operations, and nobody can look into those now.
IMPORT_ALERTS_WITHIN = timedelta(days=31)
# Whole cubic metres and whole tonnes can by themselves put two gaugings of the same mass this far apart.
WHOLE_ROUNDING_T = Decimal(2)
KILOGRAM_T = 0.001
State = UnexplainedChange.State


def _measured(tank_id: int, first: datetime, last: datetime) -> tuple[Any, list[Any]]:
    """The gauging before `first`, and those from `first` to the one after `last`. Only those with a mass count."""
    gaugings: Any = Gauging.objects.live().filter(tank_id=tank_id, result__gross_t__isnull=False)
    gaugings = gaugings.annotate(gross_t=F("result__gross_t"), error_pct=figure("gross_error_pct")).values_list(
        "id", "product_id", "taken_at", "source", "signed_at", "gross_t", "error_pct", named=True
    )
    before = gaugings.filter(taken_at__lt=first).order_by("-taken_at").first()
    within = list(gaugings.filter(taken_at__range=(first, last)).order_by("taken_at"))
    return before, within + list(gaugings.filter(taken_at__gt=last).order_by("taken_at")[:1])


def _review_holdings(site: Site, tank_id: int, span: tuple[datetime, datetime], before: Any, run: list[Any]) -> None:
    stored = list(Holding.objects.filter(tank_id=tank_id, since__lte=span[1]).order_by("since"))
    held = next((each.product_id for each in reversed(stored) if each.since < span[0]), None)
    wanted = []
    for earlier, gauging in pairwise([before, *run]):
        if gauging.product_id != held:
            measured = earlier if held and earlier else gauging
            facts = {"since": gauging.taken_at, "product_id": gauging.product_id, "previous_id": held}
            wanted.append(facts | {"gauging_id": measured.id, "gross_t": measured.gross_t})
            held = gauging.product_id
    names = ("since", "product_id", "previous_id", "gauging_id", "gross_t")
    if wanted != [{name: getattr(each, name) for name in names} for each in stored if each.since >= span[0]]:
        Holding.objects.filter(tank_id=tank_id, since__range=span).delete()
        Holding.objects.bulk_create(Holding(site=site, tank_id=tank_id, **facts) for facts in wanted)


def _jumps(site: Site, run: list[Any]) -> Iterator[UnexplainedChange]:
    floor_t = WHOLE_ROUNDING_T if site.rounding == Site.Rounding.WHOLE else ZERO
    for earlier, later in pairwise(run):
        change_t = later.gross_t - earlier.gross_t
        # Most pairs are too close to be a jump, and floats tell that sooner than the exact limit does.
        if float(abs(change_t)) < float(later.gross_t) * (later.error_pct or 0) / 100 - KILOGRAM_T:
            continue
        is_old = later.source == Gauging.Source.IMPORTED and later.signed_at - later.taken_at > IMPORT_ALERTS_WITHIN
        if change_t and not is_old:
            limit_t = max(combined_error_t(error_t(each.gross_t, each.error_pct) for each in (earlier, later)), floor_t)
            if abs(change_t) > limit_t:
                ends = {"earlier_id": earlier.id, "started_at": earlier.taken_at}
                ends |= {"later_id": later.id, "ended_at": later.taken_at}
                yield UnexplainedChange(site=site, change_t=change_t, limit_t=limit_t, **ends)


def _unexplained(tank_id: int, jumps: list[UnexplainedChange]) -> Iterator[UnexplainedChange]:
    if not jumps:
        return
    first, last = jumps[0].started_at, jumps[-1].ended_at
    movements = Movement.objects.live().filter(tank_id=tank_id).order_by("ended_at")
    pumped = movements.filter(opening__isnull=False).values_list("started_at", "ended_at")
    spans = [*pumped.filter(ended_at__gt=first, ended_at__lte=last), *pumped.filter(ended_at__gt=last)[:1]]
    spans += pumped.filter(ended_at=None)
    ends = [ended_at or FAR_AHEAD for _started_at, ended_at in spans]
    ungauged = movements.filter(opening=None, ended_at__gt=first, ended_at__lte=last, gross_t__isnull=False)
    stated: list[Any] = list(ungauged.values_list("ended_at", "operation__kind", "direction", "gross_t"))
    for jump in jumps:
        index = bisect_right(ends, jump.started_at)
        if index < len(spans) and spans[index][0] < jump.ended_at:
            continue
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
    found = {(each.earlier_id, each.later_id): each for each in _unexplained(tank_id, list(_jumps(site, run)))}
    for stored in UnexplainedChange.objects.filter(tank_id=tank_id, ended_at__range=span):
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
    site = Tank.objects.select_related("site").get(pk=tank_id).site
    if site.closed_until:
        first = max(first, site.closed_until + timedelta(microseconds=1))
        last = max(first, last)
    before, run = _measured(tank_id, first, last)
    span = first, run[-1].taken_at if run and run[-1].taken_at > last else FAR_AHEAD
    _review_holdings(site, tank_id, span, before, run)
    _review_changes(site, tank_id, span, [before, *run] if before else run)


@transaction.atomic
def review_site(site: Site) -> None:
    """All of the open period: after a reopening, or after gaugings were loaded without their signals."""
    lock_ledger(site)
    for tank_id in Tank.objects.filter(site=site).values_list("pk", flat=True):
        review(tank_id, LONG_AGO)
