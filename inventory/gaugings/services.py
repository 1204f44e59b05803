"""Signing, correcting and cancelling gaugings."""

import json
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from types import EllipsisType

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.instruments.models import Instrument
from common import audit
from common.background import enqueue
from common.numbers import json_number
from common.templatetags.ui import message
from common.wiring import events
from farm.access import lock_ledger, require, require_open_period, require_same_site
from farm.models import Product, Role, Tank, User
from farm.selectors import product_at
from inventory.gaugings import cases, results, selectors, shifts, tasks
from inventory.gaugings.instruments import with_mounted_gauge
from inventory.gaugings.models import Gauging, GaugingInstrument, GaugingResult
from inventory.gaugings.types import Level, Readings
from labs.models import Sample
from metrology.messages import RefusalJson

READING_KEYS = {"level", "water_mm", "temperature_c", "density", "base_height_mm", "roof_gap_mm", "air_temperature_c"}
CLOCKS_DIFFER_BY = timedelta(minutes=5)
CORRECTORS = (Role.OPERATOR, Role.ACCOUNTANT, Role.MANAGER)


class ReadingsRefused(ValidationError):
    """`refusal` has the code, and in `field` the path of the reading at fault, such as `gaugings[0].water_mm`."""

    def __init__(self, refusal: RefusalJson) -> None:
        super().__init__({"readings": ValidationError(message(refusal), refusal["code"])})
        self.refusal = refusal


def _as_json(readings: object) -> Readings:
    """The readings as plain JSON. Tank constants and errors are refused here, because they come from the registers."""
    if not isinstance(readings, dict) or not isinstance(readings.get("level"), dict):
        raise ValidationError({"readings": _("The readings need a level.")})
    if unknown := sorted(readings.keys() - READING_KEYS | readings["level"].keys() & {"offset_mm"}):
        raise ValidationError({"readings": _("Unknown reading: %(name)s.") % {"name": ascii(unknown[0])}})

    given = {key: value for key, value in readings.items() if value not in (None, [])}
    return json.loads(json.dumps(given, default=json_number))


def _set_tape_material(level: Level, instruments: Sequence[Instrument]) -> None:
    """An aluminium rod expands twice as much as a steel one, whether or not the readings say what it is."""
    materials = {each.material for each in instruments if each.kind in ("tape", "rod")}
    if materials == {Instrument.Material.ALUMINIUM} and level.get("by") in ("dip", "ullage"):
        level["material"] = level.get("material") or materials.pop()


def _product_of(tank: Tank, taken_at: datetime, original: Gauging | None) -> Product:
    """An imported gauging keeps the product that its journal names, unless its time is moved."""
    if original and original.source == Gauging.Source.IMPORTED and original.taken_at == taken_at:
        return original.product
    return product_at(tank, taken_at)


def draft_gauging(
    tank: Tank,
    taken_at: datetime,
    readings: Mapping[str, object],
    *,
    instruments: Sequence[Instrument] = (),
    sample: Sample | None = None,
    product: Product | None = None,
    in_place_of: Gauging | None = None,
) -> tuple[Gauging, GaugingResult]:
    """An unsaved gauging and what it comes to: the form's preview, and the first step of signing."""
    require_same_site(tank.site, instruments=instruments, sample=sample)
    plain = _as_json(readings)
    product = product or _product_of(tank, taken_at, in_place_of)
    if sample and (sample.tank_id != tank.pk or sample.cancelled_at):
        raise ValidationError({"sample": _("Choose a sample from this tank that is not cancelled.")})
    level_by = str(plain["level"].get("by"))
    instruments = with_mounted_gauge(tank, taken_at, level_by, instruments)
    settings = cases.settings_at(tank, product, taken_at, level_by, instruments)
    if in_place_of and in_place_of.product_id == product.pk:
        # Mending a reading must not also bring in a rounding rule chosen since.
        settings["case"] = in_place_of.settings["case"]
    _set_tape_material(plain["level"], instruments)
    gauging = Gauging(
        site=tank.site,
        tank=tank,
        product=product,
        taken_at=taken_at,
        readings=plain,
        settings=settings,
        sample=sample,
    )
    return gauging, results.evaluate([gauging])[0]


def _check_time(gauging: Gauging) -> None:
    if gauging.taken_at > timezone.now() + CLOCKS_DIFFER_BY:
        raise ValidationError({"taken_at": _("This time is in the future.")})
    require_open_period(gauging.site, gauging.taken_at, "taken_at")
    twins = Gauging.objects.live().filter(tank=gauging.tank, taken_at=gauging.taken_at)
    if twins.exclude(pk=gauging.supersedes_id or 0).exists():
        raise ValidationError({"taken_at": _("This tank already has a gauging at this time.")})


def _check_readings(gauging: Gauging, result: GaugingResult) -> None:
    if result.refusal:
        raise ReadingsRefused(result.refusal)
    # A table and a density can come later; these cannot.
    if "temperature" in result.waiting_for:
        raise ValidationError({"readings": _("The temperature is missing.")})
    if "roof_gap" in result.waiting_for:
        raise ValidationError({"readings": _("The roof floats at this level, so the roof gap is needed.")})


def _sign(user: User, gauging: Gauging, result: GaugingResult, instruments: Sequence[Instrument]) -> None:
    _check_time(gauging)
    _check_readings(gauging, result)
    gauging.signed_by = user
    gauging.operator_name = gauging.operator_name or user.full_name
    gauging.save()
    used = {gauging.settings.get("gauge"), *(each.pk for each in instruments)} - {None}
    GaugingInstrument.objects.bulk_create(GaugingInstrument(gauging=gauging, instrument_id=pk) for pk in used)
    GaugingResult.objects.create(gauging_id=gauging.pk, level_mm=result.level_mm)
    enqueue(tasks.compute_gauging, gauging.pk)


@transaction.atomic
def sign_draft(
    user: User,
    gauging: Gauging,
    result: GaugingResult,
    *,
    instruments: Sequence[Instrument] = (),
    note: str = "",
    open_shift: bool = False,
) -> Gauging:
    """Signs what `draft_gauging` gave. With `open_shift`, one is opened if none is; a refused gauging opens none."""
    require(user, gauging.site, Role.OPERATOR)
    lock_ledger(gauging.site)
    shift = selectors.open_shift_of(gauging.site)
    if not shift and not open_shift:
        raise ValidationError(_("No shift is open. Open one first."))
    gauging.shift = shift or shifts.open_shift(user, gauging.site)
    gauging.note = note
    _sign(user, gauging, result, instruments)
    audit.record(user, gettext_noop("signed"), gauging)
    return gauging


@transaction.atomic
def sign_gauging(
    user: User,
    tank: Tank,
    taken_at: datetime,
    readings: Mapping[str, object],
    *,
    instruments: Sequence[Instrument] = (),
    sample: Sample | None = None,
    note: str = "",
    source: str = Gauging.Source.MANUAL,
    open_shift: bool = False,
) -> Gauging:
    require(user, tank.site, Role.OPERATOR)
    gauging, result = draft_gauging(tank, taken_at, readings, instruments=instruments, sample=sample)
    gauging.source = source
    return sign_draft(user, gauging, result, instruments=instruments, note=note, open_shift=open_shift)


def _begin_superseding(user: User, gauging: Gauging, reason: str) -> None:
    require(user, gauging.site, *CORRECTORS)
    lock_ledger(gauging.site)
    if not reason.strip():
        raise ValidationError({"reason": _("Give the reason.")})
    if not Gauging.objects.live().filter(pk=gauging.pk).exists():
        raise ValidationError(_("This gauging has already been corrected or cancelled."))
    require_open_period(gauging.site, gauging.taken_at)


@transaction.atomic
def correct_gauging(
    user: User,
    gauging: Gauging,
    readings: Mapping[str, object],
    reason: str,
    *,
    taken_at: datetime | None = None,
    instruments: Sequence[Instrument] | None = None,
    sample: Sample | EllipsisType | None = ...,
    note: str | None = None,
) -> Gauging:
    """Signs a gauging in place of a mistaken one. What is not given stays as it was; operations follow the new one."""
    _begin_superseding(user, gauging, reason)
    instruments = list(gauging.instruments.all()) if instruments is None else instruments
    if sample is ...:
        sample = gauging.sample if gauging.sample and not gauging.sample.cancelled_at else None
    new, result = draft_gauging(
        gauging.tank,
        taken_at or gauging.taken_at,
        readings,
        instruments=instruments,
        sample=sample,
        in_place_of=gauging,
    )
    new.shift = gauging.shift
    new.source = gauging.source
    new.operator_name = gauging.operator_name
    new.note = gauging.note if note is None else note
    new.supersedes_id = gauging.pk
    new.reason = reason
    _sign(user, new, result, instruments)
    audit.record(user, gettext_noop("corrected"), gauging, reason=reason)
    audit.record(user, gettext_noop("signed"), new, reason=reason)
    events.gauging_superseded(gauging, new, user)
    return new


@transaction.atomic
def cancel_gauging(user: User, gauging: Gauging, reason: str) -> Gauging:
    """Withdraws a gauging that should not exist, such as one logged for the wrong tank."""
    _begin_superseding(user, gauging, reason)
    copied = ("site", "tank", "product", "shift", "taken_at", "source", "readings", "settings", "operator_name")
    new = Gauging.objects.create(
        **{name: getattr(gauging, name) for name in copied},
        signed_by=user,
        supersedes_id=gauging.pk,
        cancels=True,
        reason=reason,
    )
    GaugingResult.objects.create(gauging_id=new.pk)
    enqueue(tasks.compute_gauging, new.pk)
    audit.record(user, gettext_noop("cancelled"), gauging, reason=reason)
    events.gauging_superseded(gauging, new, user)
    return new
