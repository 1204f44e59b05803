"""Each level taken by hand against the gauge's at that time."""

from datetime import timedelta
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from common.memo import request_cached
from common.prepared import prepared
from farm.models import Site
from inventory.gaugings.models import Gauging
from telemetry.channels.quantities import LEVELS
from telemetry.live.geometry import geometries
from telemetry.models import Channel, Comparison, Grain, Reading
from telemetry.readings.retention import KEPT_FOR

# A dip's time is typed to the minute, and older readings are a minute apart.
SHORTEST_REACH = timedelta(minutes=2)
# РМГ 86 6.2.1 and 6.7.1, for an instrument that the register gives no error for.
USUAL_ERROR_MM = 3.0


def standing() -> QuerySet[Comparison]:
    """Those whose gauging has not been corrected or cancelled."""
    return Comparison.objects.filter(gauging__superseded_by=None)


@prepared
def _latest(site: Site) -> QuerySet[Comparison]:
    last = standing().filter(tank=OuterRef("tank")).order_by("-taken_at").values("pk")[:1]
    gauges = Channel.objects.filter(site=site, quantity__in=LEVELS, device__enabled=True)
    return Comparison.objects.filter(pk__in=gauges.values(last=Subquery(last))).select_related("tank")


@request_cached
def disagreeing(site: Site) -> list[Comparison]:
    """Each gauged tank's last comparison, where it has a finding."""
    return [each for each in _latest(site) if each.finding]


def _compare(gauging: Gauging, channel: Channel) -> None:
    moment, reach = gauging.taken_at, max(SHORTEST_REACH, timedelta(seconds=channel.device.greatest_age_s))
    around: Any = Reading.objects.filter(
        feed__device=channel.device,
        feed__tank=gauging.tank,
        taken_at__range=(moment - reach, moment + reach),
        indicated_mm__isnull=False,
    )
    by_time = dict(around.values_list("taken_at", "indicated_mm"))
    # While the level moves, the difference would be that of the clocks, not of the instruments.
    if len(by_time) < 2 or max(by_time.values()) - min(by_time.values()) > gauging.tank.watch.still_mm:
        return
    geometry = geometries(gauging.site, [gauging.tank], {gauging.tank_id: channel}, moment)[gauging.tank_id]
    nearest = min(by_time, key=lambda time: abs(time - moment))
    gauge_mm = geometry.level_mm(by_time[nearest], gauging.result.figures.get("temperature_c"))
    if gauge_mm is None:
        return
    hand_error_mm = gauging.settings.get("errors", {}).get("level_mm", USUAL_ERROR_MM)
    gauge_error_mm = float((channel.instrument and channel.instrument.level_error_mm) or USUAL_ERROR_MM)
    facts = {"site": gauging.site, "tank": gauging.tank, "taken_at": moment, "hand_mm": gauging.result.level_mm}
    facts |= {"gauge_mm": gauge_mm, "allowed_mm": round(hand_error_mm + gauge_error_mm, 3)}
    Comparison.objects.update_or_create(gauging=gauging, defaults=facts)


@prepared
def _any_gauge() -> QuerySet[Channel, Any]:
    return Channel.objects.filter(quantity__in=LEVELS, device__enabled=True).order_by().values("pk")[:1]


def compare(gaugings: Any) -> None:
    """Of a set of gaugings, those taken by hand while the tank's gauge gave a still level."""
    if not _any_gauge():
        return
    gauges = Channel.objects.filter(quantity__in=LEVELS, device__enabled=True)
    by_hand = gaugings.live().filter(tank__in=gauges.values("tank"), result__level_mm__isnull=False)
    by_hand = by_hand.exclude(source=Gauging.Source.AUTOMATIC).select_related("result", "site", "tank__watch")
    found = [each for each in by_hand if each.readings["level"]["by"] not in ("gauge", "radar")]
    gauges = gauges.filter(tank__in={each.tank_id for each in found}).select_related("device", "instrument")
    by_tank = {channel.tank_id: channel for channel in gauges}
    for gauging in found:
        if channel := by_tank.get(gauging.tank_id):
            _compare(gauging, channel)


def recent() -> Any:
    """Gaugings of the time for which readings are still close enough together to compare with."""
    return Gauging.objects.filter(taken_at__gte=timezone.now() - KEPT_FOR[Grain.MINUTE])
