"""Each level taken by hand against the gauge's at that time."""

from datetime import timedelta

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from common.memo import request_cached
from farm.models import Site, Tank
from inventory.gaugings.models import Gauging, GaugingQuerySet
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


def _level_channels() -> QuerySet[Channel]:
    return Channel.objects.filter(quantity__in=LEVELS, device__enabled=True)


@request_cached
def disagreeing(site: Site) -> list[Comparison]:
    """Each gauged tank's last comparison, where it has a finding."""
    last = standing().filter(tank=OuterRef("tank")).order_by("-taken_at").values("pk")[:1]
    ids = _level_channels().filter(site=site).values(last=Subquery(last))
    return [each for each in Comparison.objects.filter(pk__in=ids).select_related("tank") if each.finding]


def last_of(tank: Tank) -> Comparison | None:
    return standing().filter(tank=tank).order_by("-taken_at").first()


def _compare(gauging: Gauging, channel: Channel) -> None:
    moment = gauging.taken_at
    reach = max(SHORTEST_REACH, timedelta(seconds=channel.device.greatest_age_s))
    around = Reading.objects.filter(
        feed__device=channel.device,
        feed__tank=gauging.tank,
        taken_at__range=(moment - reach, moment + reach),
        indicated_mm__isnull=False,
    )
    by_time = {at: mm for at, mm in around.values_list("taken_at", "indicated_mm") if mm is not None}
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


def compare(gaugings: GaugingQuerySet) -> None:
    """Compares those of the gaugings that were taken by hand while the tank's gauge gave a still level."""
    gauges = _level_channels()
    if not gauges.exists():
        return
    by_hand = gaugings.live().filter(tank__in=gauges.values("tank"), result__level_mm__isnull=False)
    by_hand = by_hand.exclude(source=Gauging.Source.AUTOMATIC).select_related("result", "site", "tank__watch")
    found = [each for each in by_hand if each.readings["level"]["by"] not in ("gauge", "radar")]
    gauges = gauges.filter(tank__in={each.tank_id for each in found}).select_related("device", "instrument")
    by_tank = {channel.tank_id: channel for channel in gauges}
    for gauging in found:
        if channel := by_tank.get(gauging.tank_id):
            _compare(gauging, channel)


def recent() -> GaugingQuerySet:
    """Gaugings of the time for which readings are still close enough together to compare with."""
    return Gauging.objects.filter(taken_at__gte=timezone.now() - KEPT_FOR[Grain.MINUTE])
