from bisect import bisect_right
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.models import Versioned
from common.wiring import events
from farm import calendars
from farm.calendars import DAY, Calendar, parse_shift_starts
from metrology.rounding import ROUNDINGS

known_zones = cache(available_timezones)


def validate_zone(name: str) -> None:
    if name not in known_zones():
        raise ValidationError(_("“%(name)s” is not a time zone. An example: Europe/Moscow."), params={"name": name})


def validate_shift_starts(text: str) -> None:
    parse_shift_starts(text)


def mass_places(rounding: str) -> int:
    """The decimals of a mass in tonnes under one of `Site.Rounding`."""
    return ROUNDINGS[rounding].mass_digits


class Site(Versioned):
    class Rounding(models.TextChoices):
        PRECISE = "precise", _("To the kilogram")
        WHOLE = "whole", _("To whole tonnes (РМГ 86, Appendix Б)")

    name = models.CharField(_("name"), max_length=150, unique=True)
    organisation = models.CharField(_("organisation"), max_length=200, help_text=_("As it is printed on acts."))
    address = models.CharField(_("address"), max_length=250, blank=True)
    time_zone = models.CharField(_("time zone"), max_length=64, default="Europe/Moscow", validators=[validate_zone])
    shift_starts = models.CharField(
        _("shifts begin at"), max_length=60, default="08:00, 20:00", validators=[validate_shift_starts]
    )
    day_ends_hour = models.PositiveSmallIntegerField(
        _("the reporting day ends at, hour"),
        default=24,
        validators=[MinValueValidator(1), MaxValueValidator(24)],
        help_text=_("24 is midnight. An hour before noon falls on the next morning."),
    )
    reporting_zone = models.CharField(
        _("time zone of the reporting day"),
        max_length=64,
        blank=True,
        validators=[validate_zone],
        help_text=_("Leave empty if it is the site's own."),
    )
    rounding = models.CharField(_("rounding of mass"), max_length=10, choices=Rounding, default=Rounding.PRECISE)
    error_offsets_shortage = models.BooleanField(_("at stocktaking, measuring error offsets a shortage"), default=False)
    strict_acts = models.BooleanField(
        _("strict acts"),
        default=False,
        help_text=_("A condition of the standard that is unmet or not recorded needs the site manager's reason."),
    )
    closed_until = models.DateTimeField(_("books closed until"), null=True, editable=False)
    past_calendars = models.JSONField(
        default=list,
        blank=True,
        editable=False,
        encoder=DjangoJSONEncoder,
        help_text="The time settings under which closed periods were kept, oldest first.",
    )

    class Meta:
        ordering = ["name"]
        verbose_name = _("site")

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        is_new = self.pk is None
        super().save(*args, **kwargs)
        # Here and not in the service, because programs make sites by `Site.objects.create` too.
        if is_new:
            events.site_created(self)

    def get_absolute_url(self) -> str:
        return reverse("farm:site", args=[self.pk])

    @property
    def site_id(self) -> int:
        return self.pk

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def mass_places(self) -> int:
        return mass_places(self.rounding)

    def local_date(self, moment: datetime | None = None) -> date:
        return (moment or timezone.now()).astimezone(self.zone).date()

    def midnight(self, day: date) -> datetime:
        """When a calendar day begins here."""
        return datetime.combine(day, time(), self.zone)

    @property
    def calendars(self) -> list[Calendar]:
        """The past ones, then the present one."""
        past = [
            Calendar(**each | {name: date.fromisoformat(each[name]) for name in ("last_day", "last_shift_day")})
            for each in self.past_calendars
        ]
        return [*past, Calendar(self.time_zone, self.reporting_zone, self.day_ends_hour, self.shift_starts)]

    def day_start(self, day: date) -> datetime:
        """When a reporting day begins. It takes the date on which most of its hours fall."""
        return calendars.day_start(self.calendars, day)

    def reporting_day(self, moment: datetime) -> date:
        """A moment exactly on the boundary, such as a midnight gauging, belongs to the day that it ends."""
        day = self.local_date(moment) + timedelta(days=2)
        while self.day_start(day) >= moment:
            day -= DAY
        return day

    def shift_edges(self, day: date) -> list[datetime]:
        """When each shift that begins on this day does so, and when the last one ends."""
        return calendars.shift_edges(self.calendars, day)

    def shift_at(self, moment: datetime) -> tuple[date, int]:
        """The day on which the shift began, and its number in that day."""
        day = self.local_date(moment)
        while moment >= self.shift_edges(day)[-1]:
            day += DAY
        while not (begun := bisect_right(self.shift_edges(day), moment)):
            day -= DAY
        return day, begun

    def shift_span(self, day: date, number: int) -> tuple[datetime, datetime]:
        edges = self.shift_edges(day)
        number = min(number, len(edges) - 1)
        return edges[number - 1], edges[number]


class SiteRecord(models.Model):
    """Anything that belongs to a site. Pages and the API show it only to that site's people."""

    site = models.ForeignKey(Site, models.PROTECT, "+", verbose_name=_("site"))

    class Meta:
        abstract = True
