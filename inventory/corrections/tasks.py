import time
from datetime import timedelta

from celery import shared_task
from django.db import transaction
from django.db.models import Q

from common.background import enqueue, periodic
from farm.access import lock_ledger
from farm.models import Tank
from inventory.corrections import passes
from inventory.corrections.models import BUSY, Recalculation

# SQLite has one writer, and those who wait for it look again ten times a second.
WORK_S = 1.0
PAUSE_S = 0.12
State = Recalculation.State


@shared_task
def work_through(tank_id: int) -> None:
    site = Tank.objects.get(pk=tank_id).site
    rested_at = time.monotonic()
    while passes.step(site, tank_id):
        if time.monotonic() - rested_at > WORK_S:
            time.sleep(PAUSE_S)
            rested_at = time.monotonic()


@periodic(timedelta(minutes=1))
def resume_recalculations() -> None:
    """Picks up after a dead worker, and previews again when a period has been closed or reopened."""
    affected = Recalculation.objects.filter(Q(state=State.WAITING) | Q(state=State.DONE, held_count__gt=0))
    for each in affected.filter(trial_from=None).select_related("site"):
        was = each.closed_until
        now = each.site.closed_until
        is_reopened = was and (not now or now < was)
        if is_reopened or (was != now and each.state == State.WAITING):
            with transaction.atomic():
                lock_ledger(each.site)
                if fresh := affected.filter(pk=each.pk).first():
                    passes.restart(fresh)
    for tank_id in set(Recalculation.objects.filter(state__in=BUSY).values_list("tank", flat=True)):
        enqueue(work_through, tank_id, slow=True)
