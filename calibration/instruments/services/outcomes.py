"""The rules that the verification of an instrument and of a tank share."""

from datetime import date
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import Manager
from django.utils import formats, timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.instruments.arshin import is_notice_of_unfitness
from calibration.instruments.dates import last_valid_day
from calibration.instruments.models import Instrument, Outcome, Repair
from common import audit, files
from common.notifications import notify
from common.types import Text
from farm.access import people, require
from farm.models import Role, Site, Tank, User

Record = TypeVar("Record", bound=Outcome)
Entry = TypeVar("Entry", bound=Outcome | Repair)


def require_past_day(site: Site, day: date, field: str) -> None:
    if day > site.local_date():
        raise ValidationError({field: _("This day has not come yet.")})
    if day.year < 1950:
        raise ValidationError({field: _("Check the year: %(year)s.") % {"year": day.year}})


def settle_validity(site: Site, outcome: Outcome, interval_months: int) -> None:
    """Checks the dates, and fills in the last valid day of a pass that names none."""
    require_past_day(site, outcome.verified_on, "verified_on")
    if not outcome.passed:
        if outcome.valid_until:
            raise ValidationError({"valid_until": _("A failed verification is valid for no time. Leave this empty.")})
        return
    outcome.valid_until = outcome.valid_until or last_valid_day(outcome.verified_on, interval_months)
    if outcome.valid_until < outcome.verified_on:
        raise ValidationError({"valid_until": _("This is before the date of verification.")})
    # Older certificates run to the anniversary itself.
    longest = last_valid_day(outcome.verified_on, interval_months)
    if (outcome.valid_until - longest).days > 1:
        message = _("The verification interval is %(months)s months, which ends on %(day)s.")
        raise ValidationError({"valid_until": message % {"months": interval_months, "day": formats.localize(longest)}})


def save_outcome(
    user: User, outcome: Record, earlier: Manager[Record], interval_months: int, attachment: UploadedFile | None
) -> Record:
    """`earlier` holds the other verifications of the same instrument or tank."""
    settle_validity(outcome.site, outcome, interval_months)
    if outcome.passed and is_notice_of_unfitness(outcome.certificate):
        raise ValidationError({"certificate": _("A number that begins with И is a notice of unfitness.")})
    if earlier.filter(verified_on=outcome.verified_on, passed=outcome.passed, withdrawn_at=None).exists():
        raise ValidationError({"verified_on": _("A verification with this date and outcome is recorded already.")})
    outcome.recorded_by = user
    outcome.full_clean()
    if attachment:
        outcome.file = files.store_attachment(attachment, "attachment")
    outcome.save()
    audit.record(user, gettext_noop("verification recorded"), outcome)
    return outcome


def announce_failure(outcome: Outcome, subject: Tank | Instrument, kind: str, text: Text) -> None:
    """`text` is lazy, as each person is told in their own language."""
    notify(
        people(outcome.site, Role.METROLOGIST, Role.ACCOUNTANT, Role.MANAGER),
        f"{kind}-failed:{outcome.pk}",
        lambda: str(text) % {"subject": subject, "day": formats.localize(outcome.verified_on)},
        outcome.get_absolute_url(),
        mail=True,
    )


def _standing(user: User, outcome: Entry) -> Entry:
    require(user, outcome.site, Role.METROLOGIST)
    stored: Any = type(outcome)._default_manager.select_for_update().get(pk=outcome.pk)
    if stored.withdrawn_at:
        raise ValidationError(_("This entry was withdrawn."))
    return stored


@transaction.atomic
def attach_certificate(user: User, outcome: Record, attachment: UploadedFile) -> Record:
    """For a scan that arrives after the outcome was recorded."""
    outcome = _standing(user, outcome)
    if outcome.file_id:
        raise ValidationError({"attachment": _("This verification has its scan already.")})
    outcome.file = files.store_attachment(attachment, "attachment")
    outcome.save(update_fields=["file"])
    audit.record(user, gettext_noop("scan attached"), outcome)
    return outcome


@transaction.atomic
def withdraw(user: User, outcome: Entry, reason: str) -> Entry:
    """Takes back a verification or a repair that was entered by mistake."""
    outcome = _standing(user, outcome)
    if not reason.strip():
        raise ValidationError({"reason": _("This field is required.")})
    outcome.withdrawn_at = timezone.now()
    outcome.withdrawal_reason = reason
    outcome.save(update_fields=["withdrawn_at", "withdrawal_reason"])
    audit.record(user, gettext_noop("withdrawn as a mistake"), outcome, reason=reason)
    return outcome
