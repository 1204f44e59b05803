"""Where a site's reporting days and shifts begin. Those of a closed period keep the settings that they had."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

DAY = timedelta(days=1)
SETTINGS = ("time_zone", "reporting_zone", "day_ends_hour", "shift_starts")


def parse_shift_starts(text: str) -> list[time]:
    parts = re.split(r"[,;\s]+", text.strip())
    if not all(re.fullmatch(r"([01]?[0-9]|2[0-3]):[0-5][0-9]", part) for part in parts):
        raise ValidationError(_("List the times at which shifts begin, like 08:00, 20:00."))
    return sorted({time.fromisoformat(part.zfill(5)) for part in parts})


@dataclass(frozen=True)
class Calendar:
    """A site's settings, with the last reporting day and the last day of shifts that follow them."""

    time_zone: str
    reporting_zone: str
    day_ends_hour: int
    shift_starts: str
    last_day: date = date.max
    last_shift_day: date = date.max

    def day_start(self, day: date) -> datetime:
        hours = self.day_ends_hour if self.day_ends_hour < 12 else self.day_ends_hour - 24
        return datetime.combine(day, time(), ZoneInfo(self.reporting_zone or self.time_zone)) + timedelta(hours=hours)

    def shift_edges(self, day: date) -> list[datetime]:
        zone = ZoneInfo(self.time_zone)
        starts = [datetime.combine(day, start, zone) for start in parse_shift_starts(self.shift_starts)]
        return [*starts, starts[0] + DAY]


def day_start(calendars: Sequence[Calendar], day: date) -> datetime:
    """The first day of a calendar begins where the last day of the one before it ends."""
    ends = []
    for calendar in calendars:
        if day - DAY <= calendar.last_day:
            break
        ends.append(calendar.day_start(calendar.last_day + DAY))
    return max([calendar.day_start(day), *ends])


def shift_edges(calendars: Sequence[Calendar], day: date) -> list[datetime]:
    """When each shift of the day begins, and when the last one ends. They too leave no gap between calendars."""
    ends = []
    follows_a_change = False
    for calendar in calendars:
        if day <= calendar.last_shift_day:
            break
        ends.append(calendar.shift_edges(calendar.last_shift_day)[-1])
        follows_a_change = day - DAY <= calendar.last_shift_day
    edges = [max([edge, *ends]) for edge in calendar.shift_edges(day)]
    return [max(ends), *edges[1:]] if follows_a_change else edges
