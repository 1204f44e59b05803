"""Books and alerts follow the ledger, in the transaction that changed it."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Max, Min, QuerySet
from django.db.models.signals import post_save, pre_save
from django.dispatch import receiver
from django.utils.translation import gettext as _

from common.bulk import among
from common.prepared import prepared
from inventory.balance.models import Closing, Posting, UnexplainedChange
from inventory.balance.revaluing import across_tables
from inventory.balance.review import FAR_AHEAD, review
from inventory.gaugings.models import Gauging
from inventory.gaugings.signals import gauging_superseded, gaugings_computed
from inventory.operations.models import Movement, Operation
from inventory.operations.signals import movements_computed, operation_cancelled


@receiver(gaugings_computed)
def after_gaugings(gauging_ids: list[int], **kwargs: Any) -> None:
    tanks = Gauging.objects.filter(pk__in=among(gauging_ids)).values_list("tank")
    for tank_id, first, last in tanks.annotate(Min("taken_at"), Max("taken_at")):
        review(tank_id, first, last)


@receiver(gauging_superseded)
def after_correction(old: Gauging, new: Gauging, **kwargs: Any) -> None:
    review(old.tank_id, min(old.taken_at, new.taken_at), max(old.taken_at, new.taken_at))


@receiver(pre_save, sender=Movement)
def refuse_start_before_count(instance: Movement, raw: bool, **kwargs: Any) -> None:
    """What was pumped before a stocktaking's gauging is in its stock, and must not be booked again."""
    if raw or instance.pk:
        return
    since = Closing.objects.live().filter(site_id=instance.site_id, moment__gt=instance.started_at)
    counted = Posting.objects.filter(closing__in=since, tank_id=instance.tank_id, gauged_at__gt=instance.started_at)
    if posting := counted.first():
        text = _("%(stocktaking)s counted tank %(tank)s after this operation began. Start it on a later gauging.")
        raise ValidationError(text % {"stocktaking": posting.closing, "tank": instance.tank})


@receiver(post_save, sender=Movement)
def after_saving(instance: Movement, created: bool, raw: bool, update_fields: Any, **kwargs: Any) -> None:
    # While it was open it explained everything after its start, so its closing looks at all of that again.
    if not raw and not update_fields:
        review(instance.tank_id, instance.started_at, (created and instance.ended_at) or FAR_AHEAD)


@prepared
def _standing_change(tank_id: int, first: datetime, last: datetime) -> QuerySet[UnexplainedChange, Any]:
    standing = UnexplainedChange.objects.exclude(state=UnexplainedChange.State.CLEARED).order_by()
    return standing.filter(tank_id=tank_id, ended_at__gt=first, started_at__lt=last).values("pk")[:1]


@receiver(movements_computed)
def after_movements(movements: Iterable[Movement], **kwargs: Any) -> None:
    """For those that were created in bulk, and those whose new masses bear on a revaluation or an alert."""
    movements = list(movements)
    these = Movement.objects.filter(pk__in=among([each.pk for each in movements]))
    drains = these.filter(operation__kind=Operation.Kind.DRAIN)
    affected = {tank_id for (tank_id,) in (across_tables(these).values_list("tank").union(drains.values_list("tank")))}
    times: dict[int, list[datetime]] = {}
    for movement in movements:
        times.setdefault(movement.tank_id, []).extend([movement.started_at, movement.ended_at or FAR_AHEAD])
    for tank_id, moments in times.items():
        if tank_id in affected or _standing_change(tank_id, min(moments), max(moments)):
            review(tank_id, min(moments), max(moments))


@receiver(operation_cancelled)
def after_cancelling(operation: Operation, **kwargs: Any) -> None:
    for movement in operation.movements.all():
        review(movement.tank_id, movement.started_at, movement.ended_at or FAR_AHEAD)
