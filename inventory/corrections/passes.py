"""A recalculation goes over its gaugings twice: to preview, and to store.

Each batch is one transaction that also saves how far the pass has come. So a dead worker loses one batch at most,
and two workers merely take turns.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit
from common.bulk import id_list
from common.notifications import notify
from common.wiring import events
from farm.access import lock_ledger, people
from farm.models import Role, Site
from inventory.corrections import scopes, selectors
from inventory.corrections.effects import rolled_back
from inventory.corrections.models import BUSY, Change, Recalculation
from inventory.operations.models import Movement
from inventory.operations.results import DERIVED

BATCH = 1000
State = Recalculation.State


def restart(recalculation: Recalculation) -> None:
    """Back to the preview. What was stored already stays on record."""
    recalculation.changes.filter(is_applied=False).delete()
    recalculation.state, recalculation.preview, recalculation.reached = State.PREVIEWING, "", None
    recalculation.confirmed_by = recalculation.confirmed_at = recalculation.finished_at = None
    recalculation.done_count = 0
    recalculation.save()


def start_storing(recalculation: Recalculation) -> None:
    recalculation.state, recalculation.reached, recalculation.done_count = State.RUNNING, None, 0


def _between(name: str, after: datetime | None, until: datetime | None) -> Q:
    return Q(**{f"{name}__{how}": moment for how, moment in (("gt", after), ("lte", until)) if moment})


def _next_batch(recalculation: Recalculation, scope: scopes.Scope) -> tuple[list[int], datetime | None]:
    """Its gaugings, and where it ends: None for the last."""
    ahead = scope.gaugings().filter(_between("taken_at", recalculation.reached, None))
    found = list(ahead.values_list("pk", "taken_at")[: BATCH + 1])
    return [pk for pk, _taken_at in found[:BATCH]], found[BATCH - 1][1] if len(found) > BATCH else None


def _preview_batch(recalculation: Recalculation) -> None:
    after = recalculation.reached
    with rolled_back():
        scope = selectors.scope_of(recalculation)
        if not after:
            recalculation.preview, recalculation.closed_until = scope.digest(), scope.closed_until
            recalculation.total_count, recalculation.held_count = scope.gaugings().count(), scope.held_count()
        ids, until = _next_batch(recalculation, scope)
        movements = dict(scope.movements().filter(_between("ended_at", after, until)).values_list("pk", "opening"))
        # The batch before this one was rolled back, and a movement may have begun in it.
        openings = list(scope.gaugings().filter(pk__in=set(movements.values()) - set(ids)).values_list("pk", flat=True))
        changes = scopes.recalculate(recalculation.site, ids + openings, list(movements))
    kept = [each for each in changes if each.differs and each.gauging_id not in openings]
    for change in kept:
        change.recalculation = recalculation
    Change.objects.bulk_create(kept)
    recalculation.reached, recalculation.done_count = until, recalculation.done_count + len(ids)
    if until:
        return
    if recalculation.is_trial:
        recalculation.state, recalculation.finished_at = State.DONE, timezone.now()
    elif recalculation.changes.filter(is_applied=False).exists():
        recalculation.state = State.WAITING
        _tell_accountants(recalculation)
    else:
        # No mass changes, so there is nothing to agree to; the results only come to name their new source.
        start_storing(recalculation)


def _tell_accountants(recalculation: Recalculation) -> None:
    notify(
        people(recalculation.site, Role.ACCOUNTANT),
        f"recalculation:{recalculation.pk}",
        lambda: _("%(recalculation)s waits for your confirmation.") % {"recalculation": recalculation},
        reverse("corrections:recalculation", args=[recalculation.pk]),
    )


def _audit(recalculation: Recalculation, changes: QuerySet[Change]) -> None:
    changed: list[Any] = []
    named = ("gauging__site", "gauging__tank", "gauging__taken_at", "movement__operation")
    masses = ("was_gross_t", "gross_t", "was_net_t", "net_t")
    for change in changes.select_related("gauging", "movement__operation").only("recalculation", *named, *masses):
        if change.gauging:
            change.gauging.tank = recalculation.tank
        pairs = {name: [getattr(change, f"was_{name}"), getattr(change, name)] for name in ("gross_t", "net_t")}
        record = change.movement.operation if change.movement else change.gauging
        changed.append((record, {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}))
    reason = recalculation.source
    audit.record_each(recalculation.confirmed_by, gettext_noop("recalculated"), changed, reason=reason)


@contextmanager
def _sparing(movements: QuerySet[Movement]) -> Iterator[None]:
    """A movement keeps its old figures until both its gaugings are done, so a mass of mixed tables is never seen."""
    spared = list(movements)
    yield
    for movement in spared:
        movement.save(update_fields=DERIVED)
    events.movements_computed(spared)


def _store_batch(recalculation: Recalculation) -> None:
    scope, after = selectors.scope_of(recalculation), recalculation.reached
    ids, until = _next_batch(recalculation, scope)
    promised = recalculation.changes.filter(_between("at", after, until), is_applied=False)
    outcomes = set(promised.values_list("gauging", "movement", "gross_t", "net_t"))
    promised_ids: set[Any] = {movement_id for _gauging, movement_id, *_masses in outcomes if movement_id}
    ending = set(scope.movements().filter(_between("ended_at", after, until)).values_list("pk", flat=True))
    later = scope.gaugings().filter(taken_at__gt=until) if until else scope.gaugings().none()
    with transaction.atomic():
        with _sparing(Movement.objects.live().filter(opening__in=id_list(ids), closing__in=later.values("pk"))):
            changes = scopes.recalculate(recalculation.site, ids, list(ending | promised_ids))
        made = {each.outcome for each in changes if each.differs or each.outcome in outcomes}
        is_as_promised = made == outcomes and scope.closed_until == recalculation.closed_until
        transaction.set_rollback(not is_as_promised)
    if not is_as_promised:
        restart(recalculation)
        return
    _audit(recalculation, promised)
    promised.update(is_applied=True)
    recalculation.reached, recalculation.done_count = until, recalculation.done_count + len(ids)
    if not until:
        recalculation.state, recalculation.finished_at = State.DONE, timezone.now()
        audit.record(recalculation.confirmed_by, gettext_noop("recalculated"), recalculation)
        _refresh_others(recalculation)


def _refresh_others(finished: Recalculation) -> None:
    for other in Recalculation.objects.filter(tank=finished.tank_id, state=State.WAITING):
        if selectors.is_stale(other):
            restart(other)


def step(site: Site, tank_id: int) -> bool:
    """One batch of the tank's first recalculation that has work to do. False if none has."""
    with transaction.atomic(), timezone.override(site.zone):
        lock_ledger(site)
        # Storing goes first, and one at a time, so that no preview is made of half-stored figures.
        recalculation = Recalculation.objects.filter(tank=tank_id, state__in=BUSY).order_by("-state", "pk").first()
        if not recalculation:
            return False
        (_store_batch if recalculation.state == State.RUNNING else _preview_batch)(recalculation)
        recalculation.save()
        return True
