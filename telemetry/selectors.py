"""What the overview and a tank's page ask. At a site with no gauge they stop at `watched_tank_ids`."""

from django.db.models import F

from common.memo import request_cached
from farm.models import Site
from telemetry.models import Alarm, Watch
from telemetry.services.alarms import needing_attention

MOST_ENDED_ALARMS = 200


@request_cached
def watched_tank_ids(site: Site) -> set[int]:
    """Tanks that have ever had a channel. No other tank has a reading, an alarm or a comparison."""
    return set(Watch.objects.filter(site=site).values_list("tank_id", flat=True))


@request_cached
def open_alarms(site: Site) -> list[Alarm]:
    """Every standing alarm and the latest of those that ended unacknowledged, newest first."""
    if not (watched := watched_tank_ids(site)):
        return []
    standing_first = needing_attention(site).order_by(F("cleared_at").desc(nulls_first=True))
    found = standing_first[: len(watched) * len(Alarm.Kind) + MOST_ENDED_ALARMS]
    return sorted(found, key=lambda alarm: (alarm.raised_at, alarm.pk), reverse=True)
