from datetime import timedelta

from django.db.models import Q

from common.background import periodic
from farm.models import Site
from telemetry import alarms, comparisons, thinning
from telemetry.models import Alarm, Device


@periodic(timedelta(seconds=10))
def check_alarms() -> None:
    gauged = Q(pk__in=Device.objects.filter(enabled=True).values("site"))
    for site in Site.objects.filter(gauged | Q(pk__in=Alarm.objects.filter(cleared_at=None).values("site"))):
        alarms.check(site)


@periodic(timedelta(minutes=1))
def thin_readings() -> None:
    thinning.thin()


@periodic(timedelta(minutes=15))
def compare_with_late_readings() -> None:
    comparisons.compare(comparisons.recent().filter(comparison=None))
