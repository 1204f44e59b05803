"""A gauging that waited for a table or a density completes by itself."""

from common.background import enqueue
from farm.access import lock_ledger
from farm.models import Tank
from inventory.gaugings import tasks
from inventory.gaugings.models import GaugingResult, Status


def retry_waiting(tank: Tank) -> None:
    lock_ledger(tank.site)
    stuck = GaugingResult.objects.filter(status__in=[Status.WAITING, Status.REFUSED], gauging__tank=tank)
    if stuck.filter(gauging__superseded_by=None, gauging__cancels=False).update(status=Status.PENDING):
        enqueue(tasks.compute_pending)
