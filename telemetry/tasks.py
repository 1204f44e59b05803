import time
from datetime import timedelta

from django.db.models import Q

from common.background import periodic
from farm.models import Site
from telemetry import comparisons
from telemetry.models import Alarm, Device
from telemetry.readings import retention
from telemetry.services import alarms

TIME_TO_HEAR_DEVICES_S = 60
_started_at = time.monotonic()


@periodic(timedelta(seconds=10))
def check_alarms() -> None:
    gauged = Q(pk__in=Device.objects.filter(enabled=True).values("site"))
    for site in Site.objects.filter(gauged | Q(pk__in=Alarm.objects.filter(cleared_at=None).values("site"))):
        alarms.check(site, just_started=time.monotonic() - _started_at < TIME_TO_HEAR_DEVICES_S)


@periodic(timedelta(minutes=1))
def thin_readings() -> None:
    retention.delete_expired()


@periodic(timedelta(minutes=15))
def compare_with_late_readings() -> None:
    comparisons.compare(comparisons.recent().filter(comparison=None))
