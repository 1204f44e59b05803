from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit
from common.numbering import next_number
from common.wiring import events
from farm import access
from farm.models import Product, Role, Tank, User
from farm.selectors import product_at
from labs.models import Sample
from labs.models.samples import CLOCK_SLACK, FIRST_YEAR

# The operator who draws a sample may hand it in.
REGISTRARS = (Role.LABORATORY, Role.OPERATOR)


def hold(sample: Sample) -> None:
    """Makes the caller the only writer, and brings its sample up to date."""
    access.lock_ledger(sample.site)
    sample.refresh_from_db(fields=["current", "state", "density_only", "results_version", "cancelled_at"])
    if sample.cancelled_at:
        raise ValidationError(_("This sample is cancelled."))


@transaction.atomic
def register_sample(
    user: User,
    tank: Tank,
    taken_at: datetime,
    *,
    product: Product | None = None,
    kind: str = Sample.Kind.COMPOSITE,
    taken_by: str = "",
    label: str = "",
    density_only: bool = False,
    note: str = "",
    registered_at: datetime | None = None,
) -> Sample:
    site = tank.site
    access.require(user, site, *REGISTRARS)
    access.require_same_site(site, product=product)
    if taken_at.year < FIRST_YEAR:
        raise ValidationError({"taken_at": _("Check the year: %(year)s.") % {"year": taken_at.year}})
    if taken_at > timezone.now() + CLOCK_SLACK:
        raise ValidationError({"taken_at": _("A sample cannot be taken in the future.")})
    access.lock_ledger(site)
    if twin := Sample.objects.filter(tank=tank, taken_at=taken_at, cancelled_at=None).first():
        message = _("Sample № %(number)s was taken from this tank at the same time.")
        raise ValidationError({"taken_at": message % {"number": twin.number}})
    year = site.local_date(taken_at).year
    sample = Sample(
        site=site,
        tank=tank,
        product=product or product_at(tank, taken_at),
        taken_at=taken_at,
        number=f"{next_number('sample', site.pk, year)}/{year}",
        kind=kind,
        taken_by=taken_by,
        label=label,
        density_only=density_only,
        note=note,
        registered_by=user,
        registered_at=registered_at or timezone.now(),
    )
    sample.clean_fields(exclude=["site", "tank", "product", "registered_by"])
    sample.save()
    audit.record(user, gettext_noop("sample registered"), sample)
    return sample


@transaction.atomic
def finish_sample(user: User, sample: Sample) -> Sample:
    """Takes a sample off the queue when its ballast will not be tested. Results can still be added."""
    access.require(user, sample.site, Role.LABORATORY)
    hold(sample)
    if sample.state != Sample.State.PARTIAL:
        raise ValidationError(_("Only a sample that has a passport and waits for ballast can be finished."))
    sample.density_only = True
    sample.state = Sample.State.COMPLETE
    sample.save(update_fields=["density_only", "state"])
    audit.record(user, gettext_noop("finished without ballast"), sample)
    return sample


@transaction.atomic
def cancel_sample(user: User, sample: Sample, reason: str) -> Sample:
    """For a sample registered by mistake. It keeps its number, and its passports stay on record."""
    access.require(user, sample.site, Role.LABORATORY)
    hold(sample)
    if not reason.strip():
        raise ValidationError({"reason": _("Say why the sample is cancelled.")})
    if sample.current:
        access.require_open_period(sample.site, sample.taken_at)
    sample.analyses.filter(approved_at=None).delete()
    sample.cancelled_at = timezone.now()
    sample.cancel_reason = reason.strip()
    sample.state = Sample.State.CANCELLED
    sample.save(update_fields=["cancelled_at", "cancel_reason", "state"])
    audit.record(user, gettext_noop("sample cancelled"), sample, reason=sample.cancel_reason)
    events.sample_cancelled(sample, user)
    return sample
