import re
from datetime import date, timedelta

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import formats, timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from calibration.instruments.models import ONE_SUBJECT, Instrument, Outcome
from common.models import Versioned
from farm.models import SiteRecord, Tank, User


class Job(models.TextChoices):
    TANK = "tank", _("Verification of a tank")
    INSTRUMENT = "instrument", _("Verification of an instrument")
    BASE_HEIGHT = "base_height", _("Yearly base height")


class Plan(SiteRecord, Versioned):
    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("schedule", "Planned")
        DONE = "done", pgettext_lazy("schedule", "Done")
        CANCELLED = "cancelled", pgettext_lazy("schedule", "Cancelled")

    job = models.CharField(_("work"), max_length=12, choices=Job)
    tank = models.ForeignKey(Tank, models.PROTECT, "+", null=True, blank=True, verbose_name=_("tank"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, "+", null=True, blank=True, verbose_name=_("instrument"))
    planned_on = models.DateField(_("planned date"))
    days_out = models.PositiveSmallIntegerField(
        _("days out of service"), default=1, validators=[MinValueValidator(1), MaxValueValidator(366)]
    )
    verifier = models.CharField(_("verifier"), max_length=200, blank=True)
    note = models.TextField(_("note"), max_length=2000, blank=True)
    state = models.CharField(_("status"), max_length=10, choices=State, default=State.OPEN)
    done_on = models.DateField(null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["planned_on", "id"]
        verbose_name = _("planned verification")
        constraints = [
            models.CheckConstraint(condition=ONE_SUBJECT, name="plan_has_one_subject"),
            models.UniqueConstraint(fields=["job", "tank"], condition=Q(state="open"), name="one_plan_per_tank"),
            models.UniqueConstraint(fields=["instrument"], condition=Q(state="open"), name="one_plan_per_instrument"),
        ]

    def __str__(self) -> str:
        return f"{self.get_job_display()}: {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("schedule:plan", args=[self.pk])

    @property
    def subject(self) -> Tank | Instrument:
        subject = self.tank or self.instrument
        assert subject
        return subject

    @property
    def last_day(self) -> date:
        return self.planned_on + timedelta(days=self.days_out - 1)


class TankVerification(Outcome):
    """An outcome recorded by hand. An approved calibration table counts as a passed one without it."""

    tank = models.ForeignKey(Tank, models.PROTECT, "verifications", verbose_name=_("tank"))

    class Meta:
        ordering = ["-verified_on", "-id"]
        verbose_name = _("verification of a tank")

    def __str__(self) -> str:
        return f"{self.tank}, {formats.localize(self.verified_on)}"

    def get_absolute_url(self) -> str:
        return reverse("schedule:tank", args=[self.tank_id])


def parse_days_ahead(text: str) -> list[int]:
    parts = re.findall(r"[^,;\s]+", text)
    if not all(re.fullmatch(r"[0-9]{1,3}", part) and int(part) <= 366 for part in parts):
        raise ValidationError(_("List whole days from 0 to 366, like 90, 30, 7."))
    return sorted({int(part) for part in parts})


def validate_days_ahead(text: str) -> None:
    parse_days_ahead(text)


class ScheduleSettings(SiteRecord, Versioned):
    """A site that has saved none has the defaults."""

    remind_days_ahead = models.CharField(
        _("remind ahead, days"),
        max_length=60,
        default="90, 30, 7",
        blank=True,
        validators=[validate_days_ahead],
        help_text=_("Days before the last valid day. Leave empty for no reminders ahead."),
    )
    remind_overdue_every_days = models.PositiveSmallIntegerField(
        _("when overdue, remind every, days"), default=7, validators=[MinValueValidator(1), MaxValueValidator(366)]
    )
    send_mail = models.BooleanField(_("send reminders by e-mail too"), default=True)
    most_tanks_out = models.PositiveSmallIntegerField(
        _("tanks of one product that may be out together"),
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(100)],
    )

    class Meta:
        verbose_name = _("settings of the schedule")
        constraints = [models.UniqueConstraint(fields=["site"], name="one_schedule_settings_per_site")]

    def __str__(self) -> str:
        return gettext("Reminders and limits")


class CalendarFeed(SiteRecord):
    """A secret address for a calendar program. Only its hash is kept."""

    user = models.ForeignKey(User, models.CASCADE, "+")
    name = models.CharField(_("name"), max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    revoked_at = models.DateTimeField(_("revoked"), null=True, blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("calendar feed")

    def __str__(self) -> str:
        return self.name
