"""Preparing, approving and reopening a stocktaking."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit, files
from common.notifications import notify
from common.numbering import next_number
from farm.access import lock_ledger, people, require, require_open_period, require_same_site
from farm.models import Role, Site, User
from farm.services import save_record
from inventory.balance import services as books
from inventory.balance.models import Closing
from inventory.gaugings.models import Gauging
from inventory.stocktaking import checks, counting, printing, sheet
from inventory.stocktaking.models import Pipe, Stocktaking

KEEPERS = books.CLOSERS
DETAILS = ("moment", "order", "chair", "members", "custodian", "note")
PIPE_DETAILS = ("name", "product", "capacity_m3", "filled_pct", "density_kg_m3", "is_opening")
MOST_PIPES = 200


def _draft(user: User, stocktaking: Stocktaking) -> Stocktaking:
    require(user, stocktaking.site, *KEEPERS)
    lock_ledger(stocktaking.site)
    stored = Stocktaking.objects.select_related("site").filter(pk=stocktaking.pk, approved_at=None).first()
    if not stored:
        raise ValidationError(_("This stocktaking is no longer a draft, and cannot change."))
    return stored


def _copy_pipes(source: Stocktaking, target: Stocktaking, *, carry_over: bool = False) -> None:
    pipes = list(source.pipes.all())
    for pipe in pipes:
        pipe.pk = None
        pipe.version = 1
        pipe.stocktaking = target
        if carry_over:
            pipe.is_opening = False
            pipe.counted_as = pipe.name
    Pipe.objects.bulk_create(pipes)


def last_approved(site: Site) -> Stocktaking | None:
    closing = books.last_closing(site)
    return Stocktaking.objects.get(closing=closing) if closing else None


@transaction.atomic
def start_stocktaking(user: User, site: Site, **details: Any) -> Stocktaking:
    """`details` are of DETAILS. The pipework begins as the last approved stocktaking counted it."""
    require(user, site, *KEEPERS)
    lock_ledger(site)
    require_open_period(site, details["moment"], "moment")
    stocktaking = save_record(user, site, Stocktaking(), {**details, "created_by": user}, roles=KEEPERS)
    if previous := last_approved(site):
        _copy_pipes(previous, stocktaking, carry_over=True)
    return stocktaking


@transaction.atomic
def change_stocktaking(
    user: User, stocktaking: Stocktaking, details: dict[str, Any], version: int | None = None
) -> Stocktaking:
    stocktaking = _draft(user, stocktaking)
    if "moment" in details:
        require_open_period(stocktaking.site, details["moment"], "moment")
    return save_record(user, stocktaking.site, stocktaking, details, version, roles=KEEPERS)


@transaction.atomic
def choose_gaugings(user: User, stocktaking: Stocktaking, gaugings: Sequence[Gauging]) -> Stocktaking:
    """Counts these in place of their tanks' last, as when a fixed gauge has reported since the commission's dip."""
    stocktaking = _draft(user, stocktaking)
    require_same_site(stocktaking.site, gaugings=list(gaugings))
    named = Gauging.objects.live().filter(pk__in=[each.pk for each in gaugings])
    fit = counting.candidates(counting.balance_until(stocktaking)[1], named)
    for gauging in gaugings:
        if fit.get(gauging.tank_id) != [gauging]:
            text = _("%(gauging)s cannot count. Choose one gauging a tank, from the last day and after its operations.")
            raise ValidationError({"gaugings": text % {"gauging": gauging}})
    stocktaking.gaugings.set(gaugings)
    audit.record(user, gettext_noop("gaugings chosen"), stocktaking)
    return stocktaking


@transaction.atomic
def save_pipe(
    user: User, stocktaking: Stocktaking, pipe: Pipe, values: dict[str, Any], version: int | None = None
) -> Pipe:
    stocktaking = _draft(user, stocktaking)
    if not pipe.pk:
        if stocktaking.pipes.count() >= MOST_PIPES:
            raise ValidationError(_("A stocktaking holds at most %(limit)s pipelines.") % {"limit": MOST_PIPES})
        values = {**values, "stocktaking": stocktaking}
    previous = counting.closing_before(stocktaking)
    counted = counting.counted_pipes(previous)
    # A new name must not hide that it was counted.
    for stored in Pipe.objects.filter(pk=pipe.pk, counted_as=""):
        if earlier := next(filter(stored.continues, counted), None):
            Pipe.objects.filter(pk=pipe.pk).update(counted_as=earlier.name)
    pipe = save_record(user, stocktaking.site, pipe, values, version, roles=KEEPERS)
    if pipe.is_opening and not pipe.is_taken_on(counted):
        text = _("%(stocktaking)s counted this pipeline, so it is on the books already and cannot be taken on again.")
        raise ValidationError({"is_opening": text % {"stocktaking": previous}})
    return pipe


@transaction.atomic
def delete_pipe(user: User, pipe: Pipe) -> None:
    _draft(user, pipe.stocktaking)
    audit.record(user, gettext_noop("deleted"), pipe)
    pipe.delete()


@transaction.atomic
def discard_stocktaking(user: User, stocktaking: Stocktaking) -> None:
    stocktaking = _draft(user, stocktaking)
    audit.record(user, gettext_noop("deleted"), stocktaking)
    stocktaking.delete()


@transaction.atomic
def approve_stocktaking(
    user: User, stocktaking: Stocktaking, fingerprint: str = "", *, approved_at: datetime | None = None
) -> Stocktaking:
    """Sets every book to the stock found and closes the period. `fingerprint` is that of the sheet that was read."""
    stocktaking = _draft(user, stocktaking)
    site = stocktaking.site
    count = counting.count(stocktaking)
    if obstacles := checks.obstacles(stocktaking, count):
        raise ValidationError([each.label for each in obstacles])
    found = sheet.build(stocktaking, count)
    if fingerprint and fingerprint != sheet.fingerprint(stocktaking, found):
        raise ValidationError(_("The figures have changed since you opened them. Read them again before approving."))
    year = site.reporting_day(stocktaking.moment).year
    number = f"{next_number('stocktaking', site.pk, year)}/{year}"
    closing = Closing(site=site, moment=stocktaking.moment, number=number, document_id=stocktaking.pk)
    books.close_period(user, closing, sheet.postings(found))
    stocktaking.closing = closing
    stocktaking.sheet = found
    stocktaking.approved_by = user
    stocktaking.approved_at = approved_at or timezone.now()
    for form in printing.TITLES:
        stored = files.store(
            printing.file_name(stocktaking, form), printing.render(stocktaking, found, form), files.PDF
        )
        setattr(stocktaking, f"{form}_pdf", stored)
    stocktaking.save()
    audit.record(user, gettext_noop("stocktaking approved"), stocktaking)
    return stocktaking


@transaction.atomic
def reopen_stocktaking(user: User, stocktaking: Stocktaking, reason: str) -> Stocktaking:
    """Withdraws its postings and opens its period. It stays as it was signed; returns a draft to take its place."""
    require(user, stocktaking.site, Role.MANAGER)
    stocktaking = Stocktaking.objects.get(pk=stocktaking.pk)
    if not stocktaking.closing:
        raise ValidationError(_("This stocktaking is a draft, and has closed nothing."))
    books.reopen_period(user, stocktaking.closing, reason)
    audit.record(user, gettext_noop("period reopened"), stocktaking, reason=reason)
    details = {name: getattr(stocktaking, name) for name in (*DETAILS, "created_by")}
    draft = save_record(user, stocktaking.site, Stocktaking(), details, roles=KEEPERS)
    draft.gaugings.set(stocktaking.gaugings.all())
    _copy_pipes(stocktaking, draft)
    notify(
        people(stocktaking.site, Role.ACCOUNTANT, Role.AUDITOR),
        f"reopened:{stocktaking.pk}",
        lambda: (
            _("%(stocktaking)s is annulled and its period reopened: %(reason)s")
            % {"stocktaking": stocktaking, "reason": reason}
        ),
        stocktaking.get_absolute_url(),
    )
    return draft
