from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from farm.models import Site
from inventory.gaugings.models import UNFINISHED, Status
from inventory.operations.models import Movement, Operation


def _filtered_by_index(**where: Any) -> QuerySet[Movement]:
    """Filters in a subquery. Otherwise SQLite scans all of the site's movements in id order."""
    few = Movement.objects.live().filter(**where).values("pk")
    return Movement.objects.filter(pk__in=few).select_related("operation", "tank").order_by("pk")


def running_movements(**where: Any) -> QuerySet[Movement]:
    return _filtered_by_index(ended_at=None, **where)


def unfinished_movements(site: Site) -> QuerySet[Movement]:
    """Closed, but without a final mass. In a closed period only an act can still need one."""
    waiting = _filtered_by_index(site=site, status__in=UNFINISHED)
    return waiting.exclude(ended_at__lte=site.closed_until, awaits_act=False) if site.closed_until else waiting


def refused_movements(site: Site) -> QuerySet[Movement]:
    return _filtered_by_index(site=site, status=Status.REFUSED)


def running_operations(site: Site, moment: datetime) -> dict[int, Operation]:
    """By tank id: those that had begun by then and are still open."""
    return {each.tank_id: each.operation for each in running_movements(site=site, started_at__lte=moment)}
