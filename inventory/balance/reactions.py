"""Books and alerts follow the ledger, in the transaction that changed it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db.models import Exists, Max, Min, OuterRef, Q
from django.utils.translation import gettext as _

from common.bulk import id_list
from inventory.balance.models import Closing, Posting, Revaluation
from inventory.balance.revaluing import ACROSS_TABLES
from inventory.balance.review import review
from inventory.balance.stretches import FAR_AHEAD
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement, Operation


def review_gaugings(gauging_ids: Sequence[int]) -> None:
    tanks = Gauging.objects.filter(pk__in=id_list(gauging_ids)).values_list("tank")
    for tank_id, first, last in tanks.annotate(Min("taken_at"), Max("taken_at")):
        review(tank_id, first, last)


def review_correction(old: Gauging, new: Gauging) -> None:
    review(old.tank_id, min(old.taken_at, new.taken_at), max(old.taken_at, new.taken_at))


def refuse_start_before_count(movement: Movement) -> None:
    """What was pumped before a stocktaking's gauging is in its stock, and must not be booked again."""
    since = Closing.objects.live().filter(site_id=movement.site_id, moment__gt=movement.started_at)
    counted = Posting.objects.filter(closing__in=since, tank_id=movement.tank_id, gauged_at__gt=movement.started_at)
    if posting := counted.first():
        text = _("%(stocktaking)s counted tank %(tank)s after this operation began. Start it on a later gauging.")
        raise ValidationError(text % {"stocktaking": posting.closing, "tank": movement.tank})


def review_movements(movements: Iterable[Movement], *, were_open: bool = False) -> None:
    """An open movement explains every change after its start, so closing it calls all of those into question."""
    moments: dict[int, list[datetime]] = defaultdict(list)
    for each in movements:
        moments[each.tank_id] += [each.started_at, FAR_AHEAD if were_open else each.ended_at or FAR_AHEAD]
    for tank_id, own in moments.items():
        review(tank_id, min(own), max(own))


def review_new_masses(movements: Sequence[Movement]) -> None:
    """A movement's own mass bears only on its revaluation, and on whether a drain explains its change of oil."""
    is_revalued = Exists(Revaluation.objects.filter(gauging=OuterRef("closing")))
    these = Movement.objects.filter(pk__in=id_list([each.pk for each in movements]))
    bearing = these.filter(ACROSS_TABLES | Q(operation__kind=Operation.Kind.DRAIN) | is_revalued)
    review_movements(bearing.only("tank", "started_at", "ended_at"))
