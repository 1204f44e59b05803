"""A shift, a reporting day or a month as (start, end]."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

from django.db import models
from django.utils import formats
from django.utils.translation import gettext, pgettext_lazy

from farm.models import Site

DAY = timedelta(days=1)


class Length(models.TextChoices):
    MONTH = "month", pgettext_lazy("period", "Month")
    DAY = "day", pgettext_lazy("period", "Day")
    SHIFT = "shift", pgettext_lazy("period", "Shift")


def next_month(day: date) -> date:
    return (day.replace(day=1) + timedelta(days=32)).replace(day=1)


@dataclass(frozen=True)
class Period:
    """The shift, day or month that holds `day`."""

    site: Site
    length: str
    day: date
    shift: int = 1

    @property
    def span(self) -> tuple[datetime, datetime]:
        if self.length == Length.SHIFT:
            start, end = self.site.shift_span(self.day, self.shift)
        elif self.length == Length.DAY:
            start = self.site.day_start(self.day)
            end = self.site.day_start(self.day + DAY)
        else:
            start = self.site.day_start(self.day.replace(day=1))
            end = self.site.day_start(next_month(self.day))
        return start.astimezone(UTC), end.astimezone(UTC)

    def __str__(self) -> str:
        if self.length == Length.SHIFT:
            return gettext("Shift %(number)s of %(day)s") % {"number": self.shift, "day": formats.date_format(self.day)}
        return formats.date_format(self.day, "F Y" if self.length == Length.MONTH else None)

    def _shifts_on(self, day: date) -> int:
        return len(self.site.shift_edges(day)) - 1

    def neighbour(self, step: int) -> "Period":
        """The next one for 1, the one before for −1."""
        if self.length == Length.SHIFT:
            number = min(self.shift, self._shifts_on(self.day)) + step
            if 1 <= number <= self._shifts_on(self.day):
                return Period(self.site, self.length, self.day, number)
            day = self.day + step * DAY
            return Period(self.site, self.length, day, 1 if step > 0 else self._shifts_on(day))
        if self.length == Length.DAY:
            return Period(self.site, self.length, self.day + step * DAY)
        return Period(self.site, self.length, next_month(self.day) if step > 0 else self.day.replace(day=1) - DAY)

    def marks(self) -> list[datetime]:
        """Where a chart has its points: each day's end in a month, otherwise each hour."""
        start, end = self.span
        if self.length == Length.MONTH:
            first = self.day.replace(day=1)
            return [self.site.day_start(first + days * DAY) for days in range((next_month(first) - first).days + 1)]
        hour = timedelta(hours=1)
        return [*(start + hours * hour for hours in range(-((start - end) // hour))), end]

    def query(self) -> dict[str, str]:
        shift = {"shift": str(self.shift)} if self.length == Length.SHIFT else {}
        return {"period": str(self.length), "day": self.day.isoformat(), **shift}
