"""The Celery app: `celery -A config.celery worker` and `celery -A config.celery beat`."""

import os
import sys
from typing import Any

from celery import Celery, signals
from django.conf import settings

from config import memory

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings.main")

app = Celery("tankfarm")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


@signals.celeryd_init.connect
@signals.beat_init.connect
def require_broker(**kwargs: Any) -> None:
    """Stops a worker or beat that has no broker. It would otherwise look healthy and never get a task."""
    if not settings.REDIS_URL:
        sys.exit("A worker and beat need REDIS_URL. Without Redis, `tankfarm serve` runs the tasks itself.")


@signals.worker_process_init.connect
def settle_memory(**kwargs: Any) -> None:
    memory.settle()


@app.on_after_finalize.connect
def schedule_periodic_tasks(sender: Celery, **kwargs: Any) -> None:
    from common.background import PERIODIC

    for task, every in PERIODIC:
        # A run that waited longer than its period is replaced by the next, so an outage leaves no pile.
        sender.add_periodic_task(every, task.s(), name=task.name, expires=every.total_seconds())
