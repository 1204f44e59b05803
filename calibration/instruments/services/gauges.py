"""Setting up a fixed gauge: ГОСТ Р 8.786 5.1.2 and 6.5."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.instruments.models import GaugeSetting, Instrument
from calibration.instruments.selectors import level_settings
from calibration.tables.selectors import table_in_force
from common import audit
from common.templatetags.ui import message
from common.wiring import lookups
from farm import access
from farm.models import Role, Tank, User
from metrology import levels
from metrology.calc import calculate
from metrology.messages import Refusal

# Past this, a setting is a slip of units or a gauge that needs mending.
LARGEST_SETTING_MM = 2000
CLOCKS_MAY_DIFFER = timedelta(minutes=5)
# For other programs, which may add to it. It is asked when no base-height act gives a height.
established_base_heights: list[Callable[[Tank, datetime], int | None]] = []


@contextmanager
def refusals_by_field() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise ValidationError({refusal.field.partition("[")[0]: message(refusal.as_json())}) from None


def require_past(moment: datetime, field: str) -> None:
    if moment > timezone.now() + CLOCKS_MAY_DIFFER:
        raise ValidationError({field: _("This time has not come yet.")})
    if moment.year < 1950:
        raise ValidationError({field: _("Check the year: %(year)s.") % {"year": moment.year}})


@transaction.atomic
def _record(
    user: User, gauge: Instrument, kind: str, value_mm: float, effective_at: datetime | None, **readings: object
) -> GaugeSetting:
    access.require(user, gauge.site, Role.METROLOGIST)
    if not gauge.is_fixed_gauge:
        raise ValidationError(_("Only a level gauge or a radar gauge has settings."))
    if kind == GaugeSetting.Kind.LEVELLING and gauge.kind != Instrument.Kind.RADAR:
        raise ValidationError(_("Only a radar gauge has a reference distance."))
    if not abs(value_mm) <= LARGEST_SETTING_MM:
        text = _("This gives %(value)s mm; at most %(limit)s mm is accepted. Check the readings and their units.")
        raise ValidationError(text % {"value": f"{value_mm:.0f}", "limit": LARGEST_SETTING_MM})
    effective_at = effective_at or timezone.now()
    require_past(effective_at, "effective_at")
    access.lock_ledger(gauge.site)
    access.require_open_period(gauge.site, effective_at, "effective_at")
    setting = gauge.settings.create(
        site=gauge.site,
        kind=kind,
        effective_at=effective_at,
        value_mm=round(value_mm),
        readings=readings,
        recorded_by=user,
    )
    audit.record(user, gettext_noop("created"), setting)
    return setting


def record_levelling(
    user: User,
    gauge: Instrument,
    staff_on_hatch_mm: Sequence[float],
    staff_on_flange_mm: Sequence[float],
    effective_at: datetime | None = None,
) -> GaugeSetting:
    with refusals_by_field():
        reference_mm = levels.gauge_reference_mm(staff_on_hatch_mm, staff_on_flange_mm)
    readings = {"staff_on_hatch_mm": list(staff_on_hatch_mm), "staff_on_flange_mm": list(staff_on_flange_mm)}
    return _record(user, gauge, GaugeSetting.Kind.LEVELLING, reference_mm, effective_at, **readings)


def _radar_level_mm(radar: Instrument, moment: datetime, ullage_mm: float, temperature_c: float) -> float:
    """As a gauging would find it, before any correction."""
    if radar.kind != Instrument.Kind.RADAR or not radar.tank or not (table := table_in_force(radar.tank, moment)):
        raise ValidationError({"ullage_mm": _("An ullage needs a radar gauge on a tank that has a calibration table.")})
    sources = (lookups.established_base_height_mm, *established_base_heights)
    established_mm = next(filter(None, (source(radar.tank, moment) for source in sources)), None)
    tank = {
        "base_height_mm": established_mm or table.base_height_mm,
        "wall_expansion": float(radar.tank.wall_expansion_ppm.scaleb(-6)),
        "gauge_reference_mm": level_settings(radar, moment).get("gauge_reference_mm"),
    }
    gauging = {"level": {"by": "radar", "readings_mm": [ullage_mm]}, "temperature_c": temperature_c}
    try:
        result = calculate({"method": radar.tank.method, "tank": tank, "gaugings": [gauging]}, partial=True)
    except Refusal as refusal:
        raise ValidationError(message(refusal.as_json())) from None
    return float(result["gaugings"][0]["level_mm"])


def record_comparison(
    user: User,
    gauge: Instrument,
    tape_readings_mm: Sequence[float],
    gauge_level_mm: float | None = None,
    effective_at: datetime | None = None,
    *,
    ullage_mm: float | None = None,
    temperature_c: float | None = None,
) -> GaugeSetting:
    """Takes the gauge's level with no correction, or a radar's ullage. The result replaces any earlier correction."""
    radar: dict[str, float] = {}
    if (gauge_level_mm is None) == (ullage_mm is None):
        raise ValidationError(_("Give either the level by the gauge, or a radar's ullage."))
    if ullage_mm is not None:
        if temperature_c is None:
            raise ValidationError({"temperature_c": _("This field is required.")})
        radar = {"ullage_mm": ullage_mm, "temperature_c": float(temperature_c)}
        gauge_level_mm = _radar_level_mm(gauge, effective_at or timezone.now(), **radar)
    assert gauge_level_mm is not None
    with refusals_by_field():
        offset_mm = levels.gauge_correction_mm(tape_readings_mm, gauge_level_mm)
    readings = {"tape_readings_mm": list(tape_readings_mm), "gauge_level_mm": gauge_level_mm, **radar}
    return _record(user, gauge, GaugeSetting.Kind.COMPARISON, offset_mm, effective_at, **readings)


def record_zero(user: User, gauge: Instrument, offset_mm: int, effective_at: datetime | None = None) -> GaugeSetting:
    return _record(user, gauge, GaugeSetting.Kind.ZERO, offset_mm, effective_at)
