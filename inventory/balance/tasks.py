from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from common.background import periodic
from common.notifications import notify
from farm.access import people
from farm.models import Role
from inventory.balance.models import UnexplainedChange

# Time for an operator to enter the operation that belongs to the gauging just signed.
GRACE = timedelta(minutes=5)
WATCHERS = (Role.OPERATOR, Role.ACCOUNTANT, Role.MANAGER)


@transaction.atomic
def _announce(change: UnexplainedChange) -> None:
    this = UnexplainedChange.objects.filter(pk=change.pk)
    if this.update(is_announced=True) and change.state == UnexplainedChange.State.OPEN:
        # Once a shift for a tank: a fixed gauge sees a leak anew at every reading.
        day, shift = change.site.shift_at(change.found_at)
        notify(
            people(change.site, *WATCHERS),
            f"unexplained:{change.tank_id}:{day}:{shift}",
            lambda: f"{change.tank}: {change.summary}",
            change.get_absolute_url(),
            mail=True,
        )


def announce_found_by(moment: datetime) -> None:
    due = UnexplainedChange.objects.filter(is_announced=False, found_at__lte=moment)
    for change in list(due.select_related("site", "tank").order_by("found_at")[:1000]):
        _announce(change)


@periodic(timedelta(minutes=1))
def announce_changes() -> None:
    announce_found_by(timezone.now() - GRACE)
