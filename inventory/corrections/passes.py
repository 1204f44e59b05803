"""A recalculation goes over its gaugings twice: to preview, and to store.

The preview writes no figure. Storing computes each batch again, and keeps it only if it comes out as previewed.
Each batch is one transaction that also saves how far the pass has come. So a dead worker loses one batch at most,
and two workers merely take turns.
"""

from datetime import datetime

from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit, bulk
from common.notifications import notify
from farm.access import lock_ledger, people
from farm.models import Role, Site
from inventory.corrections import batches, scopes, selectors
from inventory.corrections.batches import ChangeRow
from inventory.corrections.effects import rolled_back
from inventory.corrections.models import BUSY, Change, Recalculation
from inventory.operations.models import Movement

# Others wait to write while a batch is stored, which takes about half a second.
BATCH = 4000
State = Recalculation.State


def restart(recalculation: Recalculation) -> None:
    """Back to the preview. What was stored already stays on record."""
    recalculation.changes.filter(is_applied=False).delete()
    recalculation.state = State.PREVIEWING
    recalculation.preview = ""
    recalculation.reached = None
    recalculation.confirmed_by = recalculation.confirmed_at = recalculation.finished_at = None
    recalculation.done_count = 0
    recalculation.save()


def start_storing(recalculation: Recalculation) -> None:
    recalculation.state = State.RUNNING
    recalculation.reached = None
    recalculation.done_count = 0


def _finish(recalculation: Recalculation) -> None:
    recalculation.state = State.DONE
    recalculation.finished_at = timezone.now()


def _between(name: str, after: datetime | None, until: datetime | None) -> Q:
    return Q(**{f"{name}__{how}": moment for how, moment in (("gt", after), ("lte", until)) if moment})


def _next_batch(recalculation: Recalculation, scope: scopes.Scope) -> tuple[list[int], datetime | None]:
    """Its gaugings, and where it ends: None for the last."""
    after = recalculation.reached
    ahead = [pk for pk, taken_at in scope.gauging_times.items() if not after or taken_at > after]
    ids = ahead[:BATCH]
    return ids, scope.gauging_times[ids[-1]] if len(ahead) > BATCH else None


def _preview_batch(recalculation: Recalculation) -> None:
    after = recalculation.reached
    # A trial approves its draft table for as long as this block lasts.
    with rolled_back():
        scope = selectors.scope_of(recalculation)
        if not after:
            recalculation.preview = scope.digest()
            recalculation.closed_until = scope.closed_until
            recalculation.total_count = len(scope.gauging_times)
            recalculation.held_count = scope.held_count()
        ids, until = _next_batch(recalculation, scope)
        movements = dict(scope.movements().filter(_between("ended_at", after, until)).values_list("pk", "opening"))
        # A movement may have begun in an earlier batch, whose figures were not stored.
        openings = (scope.gauging_times.keys() & movements.values()) - set(ids)
        batch = batches.compute(recalculation.site, [*ids, *openings], movements)
    changes = [each for each in batch.changes if each.differs and each.gauging not in openings]
    bulk.insert(Change, ChangeRow._fields, changes, recalculation=recalculation.pk, is_applied=False)
    recalculation.reached = until
    recalculation.done_count += len(ids)
    if until:
        return
    if recalculation.is_trial:
        _finish(recalculation)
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


def _done_early(scope: scopes.Scope, ids: list[int], until: datetime | None) -> list[int]:
    """The movements that begin on these gaugings and end after `until`, on a gauging that stays as it is.

    Any other keeps its old figures until both its gaugings are done, so a mass of mixed tables is never seen.
    """
    if not until:
        return []
    later = Movement.objects.live().filter(tank=scope.tank, opening__in=bulk.id_list(ids), ended_at__gt=until)
    return [pk for pk, closing_id in later.values_list("pk", "closing") if closing_id not in scope.gauging_times]


def _store_batch(recalculation: Recalculation) -> None:
    scope = selectors.scope_of(recalculation)
    after = recalculation.reached
    ids, until = _next_batch(recalculation, scope)
    ending = scope.movements().filter(_between("ended_at", after, until)).values_list("pk", flat=True)
    early = _done_early(scope, ids, until)
    in_span = _between("at", after, until)
    due = recalculation.changes.filter(in_span | Q(movement__in=early) if early else in_span, is_applied=False)
    promised = [ChangeRow(*values) for values in due.order_by("pk").values_list(*ChangeRow._fields)]
    movement_ids = {*ending, *early, *(each.movement for each in promised if each.movement)}
    batch = batches.compute(recalculation.site, ids, movement_ids)
    outcomes = {each.outcome for each in promised}
    made = {each.outcome for each in batch.changes if each.differs or each.outcome in outcomes}
    if made != outcomes or scope.closed_until != recalculation.closed_until:
        restart(recalculation)
        return
    batches.store(batch)
    batches.audit_changes(recalculation, batch, promised)
    due.update(is_applied=True)
    recalculation.reached = until
    recalculation.done_count += len(ids)
    if not until:
        _finish(recalculation)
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
