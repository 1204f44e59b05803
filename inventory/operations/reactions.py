"""Operations follow their gaugings and samples."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit
from common.background import enqueue
from common.bulk import id_list
from common.wiring import events
from farm.access import lock_ledger, require_open_period
from farm.models import Site, User
from inventory.gaugings.models import Gauging, Status
from inventory.operations import results, rules, tasks
from inventory.operations.models import Movement, Operation
from labs.models import Analysis, Sample


def recalculate_on(gauging_ids: Sequence[int]) -> None:
    ids = id_list(gauging_ids)
    touched = Movement.objects.live().filter(Q(opening__in=ids) | Q(closing__in=ids))
    for site in Site.objects.filter(pk__in=touched.values("site")):
        results.recalculate(site, touched)


def follow_correction(old: Gauging, new: Gauging, user: User) -> None:
    movements = list(Movement.objects.live().filter(Q(opening=old) | Q(closing=old)))
    if movements and new.cancels:
        text = _("%(operation)s stands on this gauging. Cancel the operation first, or correct the gauging.")
        raise ValidationError(text % {"operation": movements[0].operation})
    if movements and new.product_id != old.product_id:
        text = _("The tank held another product at that time, and %(operation)s stands on this gauging.")
        raise ValidationError({"taken_at": text % {"operation": movements[0].operation}})
    for movement in movements:
        if movement.ended_at:
            require_open_period(movement.site, movement.ended_at)
        # The correction's preview shows the change of mass, so it may bring in the newest method.
        movement.method_version = ""
        if movement.opening_id == old.pk:
            movement.opening = new
            movement.started_at = new.taken_at
        else:
            movement.closing = new
            movement.ended_at = new.taken_at
        movement.save()
        audit.record(user, gettext_noop("gauging corrected"), movement.operation, reason=new.reason)
    for movement in movements:
        rules.check_times(movement)
        if movement.closing and movement.ended_at:
            require_open_period(movement.site, movement.ended_at)
            rules.check_result(movement)
            movement.save()
    closed = [movement for movement in movements if movement.closing]
    events.movements_computed(closed, times_changed=True)


def retry_waiting(sample: Sample) -> None:
    lock_ledger(sample.site)
    # A drain does not wait for ballast, but has no net mass without it.
    drained = Q(operation__kind=Operation.Kind.DRAIN, basis=Movement.Basis.GAUGINGS, status=Status.READY, net_t=None)
    waiting = Movement.objects.live().filter(Q(status=Status.WAITING) | drained, tank_id=sample.tank_id)
    if waiting.update(status=Status.PENDING):
        enqueue(tasks.compute_pending)


def take_passport_with_same_ballast(analysis: Analysis) -> None:
    """Moves movements to a newer passport with the same ballast. No mass changes, but it may add a finding."""
    earlier = Movement.objects.live().filter(tank_id=analysis.sample.tank_id, analysis__sample=analysis.sample)
    same = [
        pk
        for pk, *inputs in earlier.values_list("pk", "analysis__ballast", "analysis__errors")
        if inputs == [analysis.ballast, analysis.errors]
    ]
    if same:
        results.recalculate(analysis.site, Movement.objects.filter(pk__in=same))
