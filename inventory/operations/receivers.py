"""Operations follow their gaugings and samples."""

from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.dispatch import receiver
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit
from common.background import enqueue
from common.bulk import among
from farm.access import lock_ledger, require_open_period
from farm.models import Site, User
from inventory.gaugings import shifts
from inventory.gaugings.models import Gauging, Status
from inventory.gaugings.signals import gauging_superseded, gaugings_computed
from inventory.operations import results, rules, tasks
from inventory.operations.models import Movement
from inventory.operations.signals import movements_computed
from labs.models import Analysis, Sample
from labs.signals import analysis_approved, sample_changed


@receiver(gaugings_computed)
def after_gaugings(gauging_ids: list[int], **kwargs: Any) -> None:
    ids = among(gauging_ids)
    touched = Movement.objects.live().filter(Q(opening__in=ids) | Q(closing__in=ids))
    for site in Site.objects.filter(pk__in=touched.values("site")):
        results.recalculate(site, touched)


@receiver(gauging_superseded)
def follow_correction(old: Gauging, new: Gauging, user: User, **kwargs: Any) -> None:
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
            movement.opening, movement.started_at = new, new.taken_at
        else:
            movement.closing, movement.ended_at = new, new.taken_at
        movement.save()
        audit.record(user, gettext_noop("gauging corrected"), movement.operation, reason=new.reason)
    for movement in movements:
        rules.check_times(movement)
        if movement.closing and movement.ended_at:
            require_open_period(movement.site, movement.ended_at)
            rules.check_result(movement)
            movement.save()
    closed = [movement for movement in movements if movement.closing]
    movements_computed.send(Movement, movements=closed, times_changed=True)


def _try_again(sample: Sample) -> None:
    lock_ledger(sample.site)
    waiting = Movement.objects.live().filter(tank_id=sample.tank_id, status=Status.WAITING)
    if waiting.update(status=Status.PENDING):
        enqueue(tasks.compute_pending)


@receiver(analysis_approved)
def after_analysis(analysis: Analysis, **kwargs: Any) -> None:
    _try_again(analysis.sample)
    # A new passport with the same ballast changes no mass, but may bring a finding, as of sulphur tested later.
    earlier = Movement.objects.live().filter(tank_id=analysis.sample.tank_id, analysis__sample=analysis.sample)
    same = [
        pk
        for pk, *inputs in earlier.values_list("pk", "analysis__ballast", "analysis__errors")
        if inputs == [analysis.ballast, analysis.errors]
    ]
    if same:
        results.recalculate(analysis.site, Movement.objects.filter(pk__in=same))


@receiver(sample_changed)
def after_sample(sample: Sample, **kwargs: Any) -> None:
    if sample.cancelled_at:
        _try_again(sample)


def running_operations(site: Site, moment: datetime) -> dict[int, dict[str, Any]]:
    running = (
        Movement.objects.live().filter(site=site, ended_at=None, started_at__lte=moment).select_related("operation")
    )
    return {
        each.tank_id: {
            "operation": {"id": each.operation_id, "kind": each.operation.kind, "number": each.operation.number}
        }
        for each in running
    }


shifts.state_sources.append(running_operations)
