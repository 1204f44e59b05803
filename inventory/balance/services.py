"""Explaining a change, and closing and reopening a period."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit
from common.models import Counter
from common.reasons import require_reason
from farm.access import lock_ledger, require, require_open_period
from farm.models import Role, Site, User
from inventory.balance.models import Closing, Posting, Reopening, UnexplainedChange
from inventory.balance.review import review_site
from inventory.balance.sealing import seal

# The name of a counter that a migration leaves behind for `finish_upgrade`.
UPGRADE_DUE = "books to upgrade"
EXPLAINERS = (Role.ACCOUNTANT, Role.MANAGER)
CLOSERS = (Role.ACCOUNTANT, Role.MANAGER)


@transaction.atomic
def explain_change(user: User, change: UnexplainedChange, cause: str, explanation: str) -> UnexplainedChange:
    """Ends the alert. The book stays as it is until a write-off or a stocktaking."""
    require(user, change.site, *EXPLAINERS)
    lock_ledger(change.site)
    if cause not in UnexplainedChange.Cause.values:
        raise ValidationError({"cause": _("Choose the cause.")})
    if not explanation.strip():
        raise ValidationError({"explanation": _("Say what was found.")})
    this = UnexplainedChange.objects.filter(pk=change.pk)
    said = {"cause": cause, "explanation": explanation, "explained_by": user, "explained_at": timezone.now()}
    if not this.filter(state=UnexplainedChange.State.OPEN).update(state=UnexplainedChange.State.EXPLAINED, **said):
        raise ValidationError(_("This change has already been explained or cleared."))
    audit.record(user, gettext_noop("change explained"), change, reason=explanation)
    return this.get()


def last_closing(site: Site) -> Closing | None:
    return Closing.objects.live().filter(site=site).order_by("-moment").first()


def _move_the_lock(user: User, site: Site, action: str, reason: str = "") -> None:
    this = Site.objects.filter(pk=site.pk)
    was = this.get().closed_until
    closing = last_closing(site)
    site.closed_until = closing.moment if closing else None
    this.update(closed_until=site.closed_until)
    audit.record(user, action, site, changes={"closed_until": [was, site.closed_until]}, reason=reason)


@transaction.atomic
def close_period(user: User, closing: Closing, postings: Sequence[Posting]) -> None:
    """Saves the closing and its postings, which cover every account that holds anything."""
    require(user, closing.site, *CLOSERS)
    lock_ledger(closing.site)
    require_open_period(closing.site, closing.moment)
    closing.save()
    for posting in postings:
        posting.closing = closing
    Posting.objects.bulk_create(postings)
    seal(closing)
    _move_the_lock(user, closing.site, gettext_noop("period closed"))


@transaction.atomic
def reopen_period(user: User, closing: Closing, reason: str) -> None:
    require(user, closing.site, Role.MANAGER)
    lock_ledger(closing.site)
    require_reason(reason)
    if Reopening.objects.filter(closing=closing).exists():
        raise ValidationError(_("This period has already been reopened."))
    if (last := last_closing(closing.site)) != closing:
        raise ValidationError(_("%(stocktaking)s stands on this one. Reopen it first.") % {"stocktaking": last})
    Reopening.objects.create(closing=closing, reopened_by=user, reason=reason)
    _move_the_lock(user, closing.site, gettext_noop("period reopened"), reason)
    review_site(closing.site)


@transaction.atomic
def finish_upgrade() -> None:
    """Seals the periods that version 1.0.0 closed, and finds the revaluations of the open ones.

    It needs today's code, and so runs after the migrations and not in one.
    """
    if Counter.objects.filter(name=UPGRADE_DUE).delete()[0]:
        for closing in Closing.objects.live().filter(seal=None).order_by("moment"):
            seal(closing)
        for site in Site.objects.all():
            review_site(site)
