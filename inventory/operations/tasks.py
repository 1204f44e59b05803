from datetime import timedelta

from common.background import periodic
from farm.models import Site
from inventory.gaugings.models import Status
from inventory.operations import results
from inventory.operations.models import Movement


@periodic(timedelta(seconds=30))
def compute_pending() -> None:
    pending = Movement.objects.live().filter(status=Status.PENDING)
    for site in Site.objects.filter(pk__in=pending.values("site")):
        results.recalculate(site, pending)
