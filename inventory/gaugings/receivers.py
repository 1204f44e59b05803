"""A gauging that waited for a table or a density completes by itself."""

from typing import Any

from django.dispatch import receiver

from calibration.tables.signals import table_approved
from common.background import enqueue
from farm.access import lock_ledger
from inventory.gaugings import tasks
from inventory.gaugings.models import GaugingResult, Status
from labs.signals import analysis_approved


def _try_again(tank_id: int) -> None:
    stuck = GaugingResult.objects.filter(status__in=[Status.WAITING, Status.REFUSED], gauging__tank_id=tank_id)
    if stuck.filter(gauging__superseded_by=None, gauging__cancels=False).update(status=Status.PENDING):
        enqueue(tasks.compute_pending)


@receiver(table_approved)
def after_table(table: Any, **kwargs: Any) -> None:
    lock_ledger(table.site)
    _try_again(table.tank_id)


@receiver(analysis_approved)
def after_analysis(analysis: Any, **kwargs: Any) -> None:
    lock_ledger(analysis.site)
    _try_again(analysis.sample.tank_id)
