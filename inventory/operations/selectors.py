from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from farm.models import Site
from inventory.operations.models import Movement, Operation


def running_movements(**where: Any) -> QuerySet[Movement]:
    """Picked out before they are ordered, or SQLite would walk through all of the site's in that order."""
    few = Movement.objects.live().filter(ended_at=None, **where).values("pk")
    return Movement.objects.filter(pk__in=few).select_related("operation", "tank").order_by("pk")


def running_operations(site: Site, moment: datetime) -> dict[int, Operation]:
    """By tank id: those that had begun by then and are still open."""
    return {each.tank_id: each.operation for each in running_movements(site=site, started_at__lte=moment)}
