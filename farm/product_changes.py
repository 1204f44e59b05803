"""Keeping the history of what each tank held."""

from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max, Model, Q
from django.utils import formats, timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit, edits
from common.reasons import require_reason
from farm.access import ADMINISTRATOR, lock_ledger, require, require_open_period
from farm.models import Product, ProductChange, Site, Tank, User

INSTANT = timedelta(microseconds=1)


def _record_of_another_product(tank: Tank, product: Product, since: datetime) -> Model | None:
    """A record keeps the product that it was signed with, so the history may not contradict one."""
    later = (
        tank.movements.live().filter(Q(ended_at=None) | Q(ended_at__gte=since)),
        tank.gaugings.live().filter(taken_at__gte=since),
        tank.samples.filter(cancelled_at=None, taken_at__gte=since),
    )
    return next(filter(None, (records.exclude(product=product).first() for records in later)), None)


def _present_minute(tank: Tank) -> datetime:
    """Forms give times to the minute, and a gauging signed straight after the change is of the new product."""
    taken = (
        tank.gaugings.live().aggregate(last=Max("taken_at")),
        tank.samples.aggregate(last=Max("taken_at")),
        tank.movements.aggregate(last=Max("ended_at")),
        tank.product_changes.aggregate(last=Max("since")),
        Site.objects.filter(pk=tank.site_id).aggregate(last=Max("closed_until")),
    )
    minute = timezone.now().replace(second=0, microsecond=0)
    return max([minute, *(each["last"] + INSTANT for each in taken if each["last"])])


def _check_time(tank: Tank, product: Product, since: datetime) -> None:
    if since > timezone.now():
        raise ValidationError({"product_since": _("This time is in the future.")})
    require_open_period(tank.site, since, "product_since")
    if later := tank.product_changes.filter(since__gte=since).last():
        text = _("The product was last changed on %(time)s. Give a later time, or withdraw that change first.")
        time = formats.localize(later.since.astimezone(tank.site.zone))
        raise ValidationError({"product_since": text % {"time": time}})
    if record := _record_of_another_product(tank, product, since):
        text = _("“%(record)s” is of the old product. Give a later time, or cancel it and enter it again afterwards.")
        raise ValidationError({"product_since": text % {"record": record}})


def note_change(user: User, tank: Tank, product: Product, since: datetime | None) -> None:
    """`tank` is as stored, before its edit. While it has no records, a new product only mends the set-up."""
    if product == tank.product:
        if since and not tank.product_changes.filter(product=product, since=since).exists():
            raise ValidationError({"product_since": _("This time goes with a new product. Choose one, or clear it.")})
        return
    if since:
        _check_time(tank, product, since)
    elif not any(records.exists() for records in (tank.gaugings, tank.samples, tank.product_changes)):
        return
    change = tank.product_changes.create(
        site=tank.site, previous=tank.product, product=product, since=since or _present_minute(tank)
    )
    audit.record(user, gettext_noop("created"), change)


@transaction.atomic
def withdraw_product_change(user: User, change: ProductChange, reason: str) -> Tank:
    """Takes back a tank's last change, made by mistake or with a wrong time, as if it had never been entered."""
    require(user, change.site, ADMINISTRATOR)
    lock_ledger(change.site)
    require_reason(reason)
    if ProductChange.objects.filter(tank=change.tank_id).last() != change:
        raise ValidationError(_("Only a tank's last change of product can be withdrawn."))
    require_open_period(change.site, change.since)
    if record := _record_of_another_product(change.tank, change.previous, change.since):
        raise ValidationError(_("“%(record)s” is of the new product. Cancel it first.") % {"record": record})
    audit.record(user, gettext_noop("deleted"), change, reason=reason)
    ProductChange.objects.filter(pk=change.pk).delete()
    return edits.save_edit(user, change.tank, {"product": change.previous}, None)
