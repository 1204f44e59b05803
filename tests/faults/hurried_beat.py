"""The product's Celery app, with its half-minute sweeps every second, so that tests need not wait for them."""

from datetime import timedelta

import django

from config.celery import app

django.setup()
app.finalize()
for entry in app.conf.beat_schedule.values():
    if entry["schedule"] <= timedelta(seconds=30):
        entry["schedule"] = timedelta(seconds=1)
