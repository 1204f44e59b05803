"""Storing readings, from a batch or a poll. They may repeat, come late and come in any order."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from telemetry.channels.quantities import Measured
from telemetry.models import Device, Feed, Grain, Reading
from telemetry.readings.profiles import profile_of
from telemetry.readings.writing import NewReading, write


class Sample(NamedTuple):
    """One tank's values at a whole Unix second, by the ids of their channels as text."""

    tank_id: int
    second: int
    values: dict[str, Measured]


@dataclass
class Outcome:
    stored: int = 0
    repeated: int = 0
    # Indexes of samples whose second already has other values.
    conflicting: list[int] = field(default_factory=list)


def moment_of(second: float) -> datetime:
    return datetime.fromtimestamp(second, UTC)


class _StoredReadings:
    """What is already stored around a set of samples. Samples newer than their feed need no query."""

    def __init__(self, feeds: dict[int, Feed], samples: Iterable[Sample]) -> None:
        self.values: dict[tuple[int, int], dict[str, Measured]] = {}
        self.minutes: set[tuple[int, int]] = set()
        self.hours: set[tuple[int, int]] = set()
        newest = {tank_id: int(feed.taken_at.timestamp()) for tank_id, feed in feeds.items() if feed.taken_at}
        for tank_id, second in newest.items():
            self.claim(feeds[tank_id].pk, second)
        late_by_hour = defaultdict(list)
        for sample in samples:
            if sample.second <= newest.get(sample.tank_id, -1):
                late_by_hour[sample.second // 3600].append(sample)
        for hour, late in late_by_hour.items():
            same_second = Q(taken_at__in=[moment_of(second) for second in {sample.second for sample in late}])
            stored = Reading.objects.filter(
                same_second | Q(grain__gt=Grain.SECOND),
                feed_id__in={feeds[sample.tank_id].pk for sample in late},
                taken_at__range=(moment_of(hour * 3600), moment_of(hour * 3600 + 3599)),
            )
            for feed_id, taken_at, values in stored.values_list("feed_id", "taken_at", "values"):
                self.values[feed_id, int(taken_at.timestamp())] = values
                self.claim(feed_id, int(taken_at.timestamp()))

    def claim(self, feed_id: int, second: int) -> int:
        """The grain of a reading at this second, which no later arrival in its minute or hour can have."""
        minute = (feed_id, second // 60)
        hour = (feed_id, second // 3600)
        grain = Grain.SECOND if minute in self.minutes else Grain.MINUTE if hour in self.hours else Grain.HOUR
        self.minutes.add(minute)
        self.hours.add(hour)
        return grain


def is_frozen(feed: Feed, frozen_after_s: int | None, moment: datetime | None) -> bool:
    if not (frozen_after_s and moment and feed.changed_at):
        return False
    return (moment - feed.changed_at).total_seconds() >= frozen_after_s


def _update_feed(feed: Feed, sample: Sample, moment: datetime) -> None:
    """Each channel keeps its newest value, whatever order they come in."""
    changed = False
    for key, value in sample.values.items():
        last = feed.values.get(key)
        if last is None or last[1] < sample.second:
            feed.values[key] = (value, sample.second)
            changed = changed or last is None or last[0] != value
    if changed:
        feed.changed_at = max(feed.changed_at or moment, moment)
    feed.taken_at = max(feed.taken_at or moment, moment)


def _new_reading(device: Device, feed: Feed, level_key: str | None, sample: Sample, grain: int) -> NewReading:
    moment = moment_of(sample.second)
    _update_feed(feed, sample, moment)
    indicated_mm = None
    if not is_frozen(feed, device.frozen_after_s, moment):
        watched = [sample.values.get(level_key)] if level_key else list(sample.values.values())
        if good := [value for value in watched if isinstance(value, int | float)]:
            feed.good_at = max(feed.good_at or moment, moment)
            indicated_mm = good[0] if level_key else None
    return NewReading(feed.pk, moment, grain, indicated_mm, sample.values)


@transaction.atomic
def store(device: Device, samples: Sequence[Sample], **device_state: object) -> Outcome:
    """`device_state` is written to the device's row; that write also makes a twin request wait for this one."""
    Device.objects.filter(pk=device.pk).update(**{"contacted_at": timezone.now(), **device_state})
    profile = profile_of(device)
    feeds = {feed.tank_id: feed for feed in Feed.objects.filter(device_id=device.pk)}
    known = [(index, each) for index, each in enumerate(samples) if each.tank_id in feeds and each.tank_id in profile]
    past = _StoredReadings(feeds, (sample for _index, sample in known))
    outcome = Outcome()
    readings = []
    for index, sample in sorted(known, key=lambda pair: pair[1].second):
        feed = feeds[sample.tank_id]
        earlier = past.values.get((feed.pk, sample.second))
        if earlier is None:
            past.values[feed.pk, sample.second] = sample.values
            grain = past.claim(feed.pk, sample.second)
            readings.append(_new_reading(device, feed, profile[sample.tank_id].level_key, sample, grain))
        elif earlier == sample.values:
            outcome.repeated += 1
        else:
            outcome.conflicting.append(index)
    touched = {reading.feed_id for reading in readings}
    write(readings, [feed for feed in feeds.values() if feed.pk in touched])
    outcome.stored = len(readings)
    return outcome
