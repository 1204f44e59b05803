"""Opening a shift and handing it over."""

from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit
from common.wiring import lookups
from farm.access import has_role, lock_ledger, require
from farm.models import Role, Site, Tank, User
from inventory.gaugings import results, selectors
from inventory.gaugings.models import Shift

# Someone who comes this early is taking the next shift, not the end of the running one.
EARLY_ARRIVAL = timedelta(hours=1)


def is_being_pumped(tank: Tank, moment: datetime) -> bool:
    return tank.pk in lookups.running_operations(tank.site, moment)


def is_overdue(shift: Shift) -> bool:
    return not shift.closed_at and shift.site.shift_span(shift.day, shift.number)[1] <= timezone.now()


def tank_states(site: Site, moment: datetime) -> list[dict[str, Any]]:
    latest = selectors.latest_gaugings(site, moment)
    computed = results.current_of(site, latest.values())
    running = lookups.running_operations(site, moment)
    states = []
    for tank in Tank.objects.filter(site=site, in_service=True).select_related("product"):
        gauging = latest.get(tank.pk)
        figures = computed[gauging.pk].figures if gauging else {}
        state = {"tank": tank.pk, "name": tank.name, "product": tank.product.name}
        state |= {"gauging": gauging and gauging.pk, "taken_at": gauging and gauging.taken_at.isoformat()}
        state |= {
            key: figures.get(key) for key in ("level_mm", "water_mm", "temperature_c", "density_kg_m3", "gross_t")
        }
        if operation := running.get(tank.pk):
            state["operation"] = {"id": operation.pk, "kind": operation.kind, "number": operation.number}
        states.append(state)
    return states


@transaction.atomic
def open_shift(user: User, site: Site, at: datetime | None = None) -> Shift:
    require(user, site, Role.OPERATOR)
    lock_ledger(site)
    if running := selectors.open_shift_of(site):
        raise ValidationError(_("%(shift)s is still open. Hand it over first.") % {"shift": running})
    at = at or timezone.now()
    day, number = site.shift_at(at + EARLY_ARRIVAL)
    shift = Shift.objects.create(site=site, day=day, number=number, opened_by=user, opened_at=at)
    audit.record(user, gettext_noop("shift opened"), shift)
    return shift


@transaction.atomic
def hand_over(
    user: User, shift: Shift, *, handed_to: User | None = None, note: str = "", at: datetime | None = None
) -> Shift:
    require(user, shift.site, Role.OPERATOR, Role.MANAGER)
    lock_ledger(shift.site)
    shift = Shift.objects.get(pk=shift.pk)
    at = at or timezone.now()
    if shift.closed_at:
        raise ValidationError(_("This shift is already handed over."))
    if at < shift.opened_at:
        raise ValidationError(_("A shift cannot end before it began."))
    if handed_to and not has_role(handed_to, shift.site, Role.OPERATOR):
        raise ValidationError({"handed_to": _("Choose an operator of this site.")})
    shift.closed_by = user
    shift.closed_at = at
    shift.handed_to = handed_to
    shift.note = note
    shift.tank_states = tank_states(shift.site, at)
    shift.save()
    audit.record(user, gettext_noop("shift handed over"), shift)
    return shift
