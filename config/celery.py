"""The Celery app: `celery -A config.celery worker` and `celery -A config.celery beat`."""

import os
from typing import Any

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings.main")

app = Celery("tankfarm")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


@app.on_after_finalize.connect
def schedule_periodic_tasks(sender: Celery, **kwargs: Any) -> None:
    from common.background import PERIODIC

    for task, every in PERIODIC:
        # A run that waited longer than its period is replaced by the next, so an outage leaves no pile.
        sender.add_periodic_task(every, task.s(), name=task.name, expires=every.total_seconds())
