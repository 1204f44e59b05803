"""Planning a verification, recording a tank's outcome, and the schedule's settings."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import formats
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from calibration.instruments.dates import TANK_INTERVAL_MONTHS
from calibration.instruments.models import Instrument
from calibration.instruments.services import outcomes
from calibration.schedule import agenda, selectors
from calibration.schedule.models import Job, Plan, ScheduleSettings, TankVerification
from calibration.schedule.year import years
from common import audit
from farm import access
from farm.models import Role, Site, Tank, User
from farm.services import save_record

SETTING_ROLES = (Role.METROLOGIST, Role.MANAGER, access.ADMINISTRATOR)


def _whose(subject: Tank | Instrument) -> dict[str, Tank | Instrument]:
    return {"tank" if isinstance(subject, Tank) else "instrument": subject}


def open_plan(job: str, subject: Tank | Instrument) -> Plan | None:
    return Plan.objects.filter(job=job, state=Plan.State.OPEN, **_whose(subject)).first()


def _check_day(site: Site, day: date) -> None:
    if day < site.local_date():
        raise ValidationError({"planned_on": _("This day has passed. If the work is done, record its outcome.")})
    if day.year not in years(site):
        raise ValidationError({"planned_on": _("Check the year: %(year)s.") % {"year": day.year}})


@transaction.atomic
def create_plan(user: User, job: str, subject: Tank | Instrument, *, planned_on: date, **values: object) -> Plan:
    """`values` may hold days_out, verifier and note."""
    site = subject.site
    access.require(user, site, Role.METROLOGIST)
    access.lock_ledger(site)
    if (job == Job.INSTRUMENT) != isinstance(subject, Instrument):
        raise ValidationError({"job": _("This work does not apply to %(subject)s.") % {"subject": subject}})
    if isinstance(subject, Instrument) and subject.retired_on and subject.retired_on <= planned_on:
        raise ValidationError({"planned_on": _("The instrument is out of use by then.")})
    if plan := open_plan(job, subject):
        text = _("This work is planned already, for %(day)s. Change that plan instead.")
        raise ValidationError(text % {"day": formats.localize(plan.planned_on)})
    _check_day(site, planned_on)
    values |= {"job": job, "planned_on": planned_on, **_whose(subject)}
    return save_record(user, site, Plan(), values, roles=[Role.METROLOGIST])


def _still_open(user: User, plan: Plan) -> Plan:
    access.require(user, plan.site, Role.METROLOGIST)
    access.lock_ledger(plan.site)
    if not (stored := Plan.objects.filter(pk=plan.pk, state=Plan.State.OPEN).first()):
        raise ValidationError(_("This plan is done or cancelled already."))
    return stored


@transaction.atomic
def change_plan(user: User, plan: Plan, values: dict[str, Any], version: int | None = None) -> Plan:
    plan = _still_open(user, plan)
    if fixed := [
        name for name in ("job", "tank", "instrument") if name in values and values[name] != getattr(plan, name)
    ]:
        raise ValidationError({fixed[0]: _("This cannot change. Cancel the plan and make another.")})
    if values.get("planned_on", plan.planned_on) != plan.planned_on:
        _check_day(plan.site, values["planned_on"])
    return save_record(user, plan.site, plan, values, version, roles=[Role.METROLOGIST])


@transaction.atomic
def cancel_plan(user: User, plan: Plan, reason: str) -> Plan:
    plan = _still_open(user, plan)
    plan.state = Plan.State.CANCELLED
    plan.version = plan.version + 1
    plan.save()
    audit.record(user, gettext_noop("plan cancelled"), plan, reason=reason)
    return plan


def fulfil_plan(user: User, job: str, subject: Tank | Instrument, day: date) -> None:
    """Closes the open plan, unless what was recorded is history: not the latest outcome, or long before the plan."""
    if not (plan := open_plan(job, subject)):
        return
    item = agenda.item_of(job, subject)
    planned_since = subject.site.local_date(plan.created_at)
    if item and (item.last_on != day or (planned_since - day).days > agenda.DUE_WITHIN_DAYS):
        return
    plan.state = Plan.State.DONE
    plan.done_on = day
    plan.version = plan.version + 1
    plan.save()
    audit.record(user, gettext_noop("plan fulfilled"), plan)


@transaction.atomic
def record_tank_verification(
    user: User,
    tank: Tank,
    *,
    verified_on: date,
    passed: bool = True,
    attachment: UploadedFile | None = None,
    **values: object,
) -> TankVerification:
    """`values` may hold valid_until, certificate, verifier and note."""
    access.require(user, tank.site, Role.METROLOGIST)
    access.lock_ledger(tank.site)
    verification = TankVerification(site=tank.site, tank=tank, verified_on=verified_on, passed=passed, **values)
    outcomes.save_outcome(user, verification, tank.verifications, TANK_INTERVAL_MONTHS, attachment)
    fulfil_plan(user, Job.TANK, tank, verified_on)
    if not passed:
        text = gettext_lazy("Tank %(subject)s failed verification on %(day)s.")
        outcomes.announce_failure(verification, tank, "tank", text)
    return verification


@transaction.atomic
def save_settings(user: User, site: Site, values: dict[str, object], version: int | None = None) -> ScheduleSettings:
    access.require(user, site, *SETTING_ROLES)
    access.lock_ledger(site)
    settings = selectors.settings_of(site)
    if not settings.pk:
        settings.save()
    return save_record(user, site, settings, values, version, roles=SETTING_ROLES)
