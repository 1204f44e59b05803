"""The yearly base-height check, and a tank's way to ullage gauging and back: РМГ 108 10.2.4, РМГ 86 11.1.1.3."""

from collections.abc import Sequence
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.instruments.models import Instrument
from calibration.instruments.selectors import valid_at
from calibration.instruments.services.gauges import refusals_by_field, require_past
from calibration.schedule import selectors
from calibration.schedule.models import BaseHeightCheck, BaseHeightEvent, Job
from calibration.schedule.services.planning import fulfil_plan
from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import table_in_force
from common import audit
from common.notifications import notify
from common.numbers import show
from common.wiring import lookups
from farm import access
from farm.models import Role, Tank, User
from metrology.verification.base_height import base_height_change_pct, check_base_height, is_within_limit

MEASURING_KINDS = ("tape", "rod", "electronic_tape")
HORIZONTAL_TOLERANCE_MM = 1  # ГОСТ Р 8.786 8.1.3
# No tank settles or silts up this much in a year.
SLIP_PCT = 10

Kind = BaseHeightEvent.Kind


def _table(tank: Tank, moment: datetime) -> CalibrationTable:
    if not (table := table_in_force(tank, moment)):
        raise ValidationError(_("The tank had no calibration table at that time, so no base height to compare with."))
    return table


def reference_mm(tank: Tank, table: CalibrationTable, moment: datetime) -> int:
    return selectors.base_height_state(tank, moment).established_mm or table.base_height_mm or 0


def _check_conditions(check: BaseHeightCheck) -> None:
    if check.tank.has_floating_roof and not check.roof_top_mm:
        raise ValidationError({"roof_top_mm": _("This field is required.")})
    if check.roof_top_mm and not check.tank.has_floating_roof:
        raise ValidationError({"roof_top_mm": _("This tank has no floating roof.")})
    if check.instrument and check.instrument not in measuring_instruments(check.tank, check.measured_at):
        raise ValidationError({"instrument": _("This is not a tape or a rod that was verified at that time.")})
    if mistaken := check.corrects:
        if mistaken.tank_id != check.tank_id or not selectors.standing_checks().filter(pk=mistaken.pk).exists():
            raise ValidationError(_("That measurement is another tank's, or is corrected already."))
        if mistaken.events.filter(kind=Kind.ESTABLISHED).exists():
            raise ValidationError(_("That measurement became the base height. Record a new one instead."))
        if not check.reason.strip():
            raise ValidationError({"reason": _("This field is required.")})


def measuring_instruments(tank: Tank, moment: datetime) -> QuerySet[Instrument]:
    instruments = valid_at(tank.site, moment).filter(kind__in=MEASURING_KINDS)
    return instruments if tank.is_horizontal else instruments.exclude(kind=Instrument.Kind.ROD)


def _compute(check: BaseHeightCheck) -> None:
    tank = check.tank
    readings = check.readings_mm
    if tank.is_horizontal and readings and round(max(readings) - min(readings), 6) > HORIZONTAL_TOLERANCE_MM:
        raise ValidationError({"readings_mm": _("The readings differ by more than 1 mm. Measure again.")})
    with refusals_by_field():
        found = check_base_height(
            readings, check.reference_mm, concrete=tank.is_concrete, roof_top_mm=check.roof_top_mm
        )
    if abs(found.change_mm) > check.reference_mm * SLIP_PCT / 100:
        text = _("The readings are far from the base height of %(height)s mm. Check the tank and the units.")
        raise ValidationError({"readings_mm": text % {"height": show(check.reference_mm)}})
    check.measured_mm = found.base_height_mm
    check.dropped_mm = list(found.dropped_mm)
    check.change_pct = found.change_pct
    check.within_limit = found.within_limit
    check.steps = [step.as_json() for step in found.steps]


@transaction.atomic
def record_check(
    user: User, tank: Tank, *, measured_at: datetime, readings_mm: Sequence[float], **values: object
) -> BaseHeightCheck:
    """`values` are the other fields that a person enters; `corrects` with a `reason` replaces a mistaken check."""
    access.require(user, tank.site, Role.METROLOGIST)
    access.require_same_site(tank.site, **values)
    access.lock_ledger(tank.site)
    require_past(measured_at, "measured_at")
    table = _table(tank, measured_at)
    check = BaseHeightCheck(site=tank.site, tank=tank, table=table, measured_at=measured_at, recorded_by=user, **values)
    check.readings_mm = list(readings_mm)
    check.reference_mm = reference_mm(tank, table, measured_at)
    _check_conditions(check)
    _compute(check)
    check.full_clean()
    check.save()
    audit.record(user, gettext_noop("created"), check, reason=check.reason)
    if not check.corrects:
        fulfil_plan(user, Job.BASE_HEIGHT, tank, tank.site.local_date(measured_at))
    if not check.within_limit:
        drift = {"at": measured_at, "base_height_mm": check.measured_mm, "measurement": check}
        _add_event(user, tank, table, Kind.DRIFT, **drift)
    return check


def _add_event(user: User | None, tank: Tank, table: CalibrationTable, kind: str, **values: object) -> BaseHeightEvent:
    event = tank.base_height_events.create(site=tank.site, table=table, kind=kind, recorded_by=user, **values)
    audit.record(user, gettext_noop("created"), event, reason=event.reason)
    # A measurement copied in from an old paper act may change nothing today.
    if selectors.base_height_state(tank, max(event.at, timezone.now())).since == event.at:
        people = access.people(tank.site, Role.METROLOGIST, Role.MANAGER, Role.OPERATOR)
        mail = selectors.settings_of(tank.site).send_mail
        notify(people, f"base-height:{event.pk}", lambda: _news(event), event.get_absolute_url(), mail=mail)
    return event


def _news(event: BaseHeightEvent) -> str:
    texts = {
        Kind.DRIFT: _(
            "Tank %(tank)s: the base height, measured as %(height)s mm, is off by over 0.1 %%. Gauge by ullage."
        ),
        Kind.CAUSE_REMOVED: _("Tank %(tank)s may be dipped again: the cause of the change of base height is removed."),
        Kind.ESTABLISHED: _("Tank %(tank)s may be dipped again: its new base height is %(height)s mm."),
    }
    return texts[Kind(event.kind)] % {"tank": event.tank, "height": show(event.base_height_mm)}


def _may_resolve(user: User, tank: Tank, reason: str, at: datetime | None) -> datetime:
    access.require(user, tank.site, Role.METROLOGIST)
    access.lock_ledger(tank.site)
    at = at or timezone.now()
    require_past(at, "at")
    access.require_open_period(tank.site, at)
    if not reason.strip():
        raise ValidationError({"reason": _("This field is required.")})
    if not selectors.base_height_state(tank, at).ullage_only:
        raise ValidationError(_("The tank is not restricted to ullage gauging."))
    return at


@transaction.atomic
def remove_cause(user: User, tank: Tank, reason: str, at: datetime | None = None) -> BaseHeightEvent:
    at = _may_resolve(user, tank, reason, at)
    return _add_event(user, tank, _table(tank, at), Kind.CAUSE_REMOVED, at=at, reason=reason)


def establishable(tank: Tank, moment: datetime | None = None) -> BaseHeightCheck | None:
    """The tank's latest measurement, if it is past the limit and nothing has been done about it since."""
    moment = moment or timezone.now()
    check = selectors.standing_checks().filter(tank=tank, measured_at__lte=moment).first()
    table = table_in_force(tank, moment)
    if not check or check.within_limit or not table or not selectors.same_verification(check.table, table):
        return None
    resolved = selectors.standing_events().filter(tank=tank, at__range=(check.measured_at, moment))
    return None if resolved.exclude(kind=Kind.DRIFT).exists() else check


@transaction.atomic
def establish(user: User, check: BaseHeightCheck, reason: str, at: datetime | None = None) -> BaseHeightEvent:
    """Makes a measurement the tank's base height, when the cause cannot be removed (РМГ 108 10.2.4.3)."""
    tank = check.tank
    at = _may_resolve(user, tank, reason, at)
    if establishable(tank, at) != check:
        raise ValidationError(_("Only the tank's latest measurement, if past the limit, can become its base height."))
    values = {"at": at, "reason": reason, "measurement": check, "base_height_mm": check.measured_mm}
    return _add_event(user, tank, _table(tank, at), Kind.ESTABLISHED, **values)


def _unanswered_drift_mm(tank: Tank) -> float | None:
    """The operators' latest reading, if it is past the limit and newer than all that the metrologist recorded."""
    latest = next(lookups.operators_base_heights(tank), None)
    if not latest or not (table := table_in_force(tank)):
        return None
    (moment, measured_mm) = latest
    state = selectors.base_height_state(tank)
    if state.ullage_only or (state.since and moment <= state.since):
        return None
    if is_within_limit(base_height_change_pct(measured_mm, state.established_mm or table.base_height_mm or 0)):
        return None
    is_stale = table.valid_from and tank.site.local_date(moment) < table.valid_from
    return None if is_stale or selectors.standing_checks().filter(tank=tank, measured_at__gte=moment) else measured_mm


def evaluate(tank: Tank) -> BaseHeightEvent | None:
    """Restricts the tank from now on, if its operators found the base height changed."""
    if _unanswered_drift_mm(tank) is None:
        return None
    with transaction.atomic():
        access.lock_ledger(tank.site)
        if (measured_mm := _unanswered_drift_mm(tank)) is None:
            return None
        now = timezone.now()
        return _add_event(None, tank, _table(tank, now), Kind.DRIFT, at=now, base_height_mm=round(measured_mm))
