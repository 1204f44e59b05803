"""Keeping the register and the history of verifications."""

from datetime import date

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from calibration.instruments.models import GaugeSetting, Instrument, InstrumentVerification, Repair
from calibration.instruments.services import outcomes
from common import audit
from common.wiring import events
from farm import access
from farm.models import Role, Site, Tank, User
from farm.services import save_record


@transaction.atomic
def save_instrument(
    user: User, site: Site, instrument: Instrument, values: dict[str, object], version: int | None = None
) -> Instrument:
    """Pass a blank `Instrument()` to add one."""
    access.require(user, site, Role.METROLOGIST)
    access.lock_ledger(site)
    if not instrument.pk:
        values = {"registered_on": site.local_date(), **values}
    elif values.get("kind", instrument.kind) != instrument.kind and instrument.settings.exists():
        raise ValidationError({"kind": _("This gauge has settings, so its kind cannot change.")})
    elif values.get("tank", instrument.tank) != instrument.tank:
        instrument.past_mountings.create(site=site, tank=instrument.tank, until=timezone.now())
        if instrument.settings.exists():
            _clear_settings(user, instrument)
    return save_record(user, site, instrument, values, version, roles=[Role.METROLOGIST])


def _clear_settings(user: User, gauge: Instrument) -> None:
    """What was measured on one tank says nothing about the next."""
    kind = GaugeSetting.Kind.LEVELLING if gauge.kind == Instrument.Kind.RADAR else GaugeSetting.Kind.ZERO
    gauge.settings.create(site=gauge.site, kind=kind, effective_at=timezone.now(), value_mm=0, recorded_by=user)


@transaction.atomic
def record_verification(
    user: User,
    instrument: Instrument,
    *,
    verified_on: date,
    passed: bool = True,
    attachment: UploadedFile | None = None,
    **values: object,
) -> InstrumentVerification:
    """`values` may hold valid_until, certificate, verifier and note."""
    site = instrument.site
    access.require(user, site, Role.METROLOGIST)
    access.lock_ledger(site)
    verification = InstrumentVerification(
        site=site, instrument=instrument, verified_on=verified_on, passed=passed, **values
    )
    outcomes.save_outcome(user, verification, instrument.verifications, instrument.interval_months, attachment)
    if not passed:
        text = gettext_lazy(
            "%(subject)s failed verification on %(day)s. "
            "Check the gaugings and acts that relied on it since its last good one."
        )
        outcomes.announce_failure(verification, instrument, "instrument", text)
    events.instrument_verified(verification, user)
    return verification


@transaction.atomic
def record_repair(user: User, subject: Tank | Instrument, **values: object) -> Repair:
    """`values` are finished_on, description and kind."""
    access.require(user, subject.site, Role.METROLOGIST, Role.MANAGER)
    whose = {"tank" if isinstance(subject, Tank) else "instrument": subject}
    repair = Repair(site=subject.site, recorded_by=user, **whose, **values)
    repair.full_clean()
    outcomes.require_past_day(subject.site, repair.finished_on, "finished_on")
    repair.save()
    audit.record(user, gettext_noop("repair recorded"), repair, reason=repair.description)
    return repair
