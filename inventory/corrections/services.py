"""Raising, trying out and confirming recalculations."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.tables.models import CalibrationTable
from common import audit
from common.background import enqueue
from farm.access import lock_ledger, require
from farm.models import Role, Tank, User
from inventory.corrections import passes, previews, scopes, selectors, tasks
from inventory.corrections.models import Recalculation

CONFIRMERS = (Role.ACCOUNTANT, Role.MANAGER)
TRIERS = (Role.METROLOGIST, *CONFIRMERS)
State = Recalculation.State
Cause = Recalculation.Cause


def _queue(recalculation: Recalculation) -> Recalculation:
    enqueue(tasks.work_through, recalculation.tank_id, slow=True)
    return recalculation


def raise_if_needed(user: User | None, tank: Tank, cause: str, **source: Any) -> None:
    """Part of the transaction that changed the sample or the table, whose service has checked the user's role."""
    lock_ledger(tank.site)
    recalculation = Recalculation(site=tank.site, tank=tank, cause=cause, created_by=user, **source)
    sample = recalculation.sample
    unconfirmed = Recalculation.objects.filter(sample=sample, state__in=[State.PREVIEWING, State.WAITING])
    if earlier := sample and unconfirmed.first():
        recalculation = earlier
        recalculation.cause = cause
        passes.restart(recalculation)
    elif selectors.scope_of(recalculation).is_empty():
        return
    else:
        recalculation.save()
        audit.record(user, gettext_noop("created"), recalculation)
    _queue(recalculation)


@transaction.atomic
def try_table(user: User, table: CalibrationTable, valid_from: date) -> Recalculation:
    """Has a task work out what this draft would change. It takes the place of the draft's last trial."""
    require(user, table.site, *TRIERS)
    lock_ledger(table.site)
    table = CalibrationTable.objects.get(pk=table.pk)
    if obstacle := previews.obstacle_to_trial(table):
        raise ValidationError(obstacle)
    facts = {"site": table.site, "tank": table.tank, "cause": Cause.DRAFT_TABLE, "table": table}
    Recalculation.objects.filter(**facts).delete()
    since = scopes.first_day_of(table, valid_from)
    return _queue(Recalculation.objects.create(**facts, created_by=user, since=since, trial_from=valid_from))


def refreshed(recalculation: Recalculation) -> Recalculation:
    """Previews it again if the ledger has moved. This changes no figure, so whoever looks at it sets it off."""
    this = Recalculation.objects.filter(pk=recalculation.pk)
    is_shown = recalculation.state == (State.DONE if recalculation.is_trial else State.WAITING)
    if is_shown and selectors.is_stale(recalculation):
        with transaction.atomic():
            lock_ledger(recalculation.site)
            if unchanged := this.filter(state=recalculation.state, preview=recalculation.preview).first():
                passes.restart(unchanged)
                _queue(unchanged)
    return this.first() or recalculation


@transaction.atomic
def confirm(user: User, recalculation: Recalculation, preview: str) -> Recalculation:
    """`preview` is the digest of the preview that the user saw."""
    require(user, recalculation.site, *CONFIRMERS)
    lock_ledger(recalculation.site)
    recalculation = Recalculation.objects.get(pk=recalculation.pk)
    if recalculation.is_trial or recalculation.state in (State.RUNNING, State.DONE):
        raise ValidationError(_("This recalculation does not wait for confirmation."))
    if recalculation.state != State.WAITING or preview != recalculation.preview or selectors.is_stale(recalculation):
        text = _("The ledger has changed since this preview was made. Look at the new one before you confirm.")
        raise ValidationError(text, "stale_preview")
    recalculation.confirmed_by = user
    recalculation.confirmed_at = timezone.now()
    passes.start_storing(recalculation)
    recalculation.save()
    audit.record(user, gettext_noop("recalculation confirmed"), recalculation)
    return _queue(recalculation)
