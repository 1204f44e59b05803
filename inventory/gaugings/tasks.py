from datetime import timedelta

from celery import shared_task

from common.background import periodic
from farm.models import Site
from inventory.gaugings import results
from inventory.gaugings.models import Gauging, GaugingResult, Status


@shared_task
def compute_gauging(gauging_id: int) -> None:
    this = Gauging.objects.filter(pk=gauging_id)
    for site in Site.objects.filter(pk__in=this.values("site")):
        results.complete(site, this)


@periodic(timedelta(seconds=30))
def compute_pending() -> None:
    """Also the sweep after a lost task: whatever has something to compute is marked pending in the database."""
    pending = GaugingResult.objects.filter(status=Status.PENDING)
    for site in Site.objects.filter(pk__in=pending.values("gauging__site")):
        results.complete(site, Gauging.objects.filter(pk__in=pending.values("pk")), [Status.PENDING])
