"""What is kept when the raw readings are gone: thresholds, alarms, comparisons and protocols."""

from typing import Any, TypedDict

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from common.models import Versioned
from farm.models import SiteRecord, Tank, User
from inventory.gaugings.models import Gauging
from metrology.messages import N_, Finding, FindingJson
from telemetry.models.devices import between


def _setting(label: Any, default: int, lowest: int, highest: int, help_text: Any) -> Any:
    return models.PositiveIntegerField(label, default=default, validators=between(lowest, highest), help_text=help_text)


def _threshold(label: Any, help_text: Any) -> Any:
    return models.PositiveIntegerField(label, null=True, blank=True, validators=between(0, 30_000), help_text=help_text)


class Watch(SiteRecord, Versioned):
    """A gauged tank's thresholds. It is created with the tank's first channel."""

    tank = models.OneToOneField(Tank, models.PROTECT, related_name="watch", verbose_name=_("tank"))
    high_mm = _threshold(_("high level, mm"), _("Leave empty for the limit level of the calibration table."))
    low_mm = _threshold(_("low level, mm"), _("Leave empty for no alarm."))
    dead_band_mm = _setting(_("dead band, mm"), 20, 1, 1000, _("How far the level must come back to end the alarm."))
    movement_mm = _setting(
        _("movement with no operation, mm"), 20, 2, 30_000, _("Within an hour. The alarm ends at half of this.")
    )
    recovery_s = _setting(_("a silent gauge must answer for, s"), 30, 0, 3600, _("Only then does its alarm end."))
    still_mm = _setting(_("a still level stays within, mm"), 3, 1, 20, _("The gauge's noise and the ripple."))
    settle_min = _setting(_("settled after, min"), 10, 1, 120, _("How long the level must be still before signing."))
    sensor_cover_mm = _setting(
        _("product above a sensor, mm"), 50, 0, 2000, _("With less, the sensor does not count as submerged.")
    )

    class Meta:
        verbose_name = _("thresholds of a gauged tank")

    def __str__(self) -> str:
        return gettext("Thresholds of tank %(tank)s") % {"tank": self.tank}

    def get_absolute_url(self) -> str:
        return reverse("telemetry:tank", args=[self.tank_id])

    def clean(self) -> None:
        if None not in (self.high_mm, self.low_mm) and self.high_mm - self.low_mm <= (self.dead_band_mm or 0):
            raise ValidationError({"high_mm": gettext("It must be above the low level by more than the dead band.")})


class Alarm(SiteRecord):
    class Kind(models.TextChoices):
        HIGH = "high", _("High level")
        LOW = "low", _("Low level")
        MOVEMENT = "movement", _("Movement with no open operation")
        SILENT = "silent", _("The gauge is silent")

    tank = models.ForeignKey(Tank, models.PROTECT, "+", verbose_name=_("tank"))
    kind = models.CharField(_("alarm"), max_length=10, choices=Kind)
    level_mm = models.IntegerField(_("level, mm"), null=True)
    raised_at = models.DateTimeField(pgettext_lazy("alarm", "raised"))
    seen_at = models.DateTimeField(help_text="When its cause was last seen.")
    cleared_at = models.DateTimeField(pgettext_lazy("alarm", "ended"), null=True)
    acknowledged_at = models.DateTimeField(pgettext_lazy("alarm", "acknowledged"), null=True)
    acknowledged_by = models.ForeignKey(User, models.PROTECT, "+", null=True, verbose_name=_("acknowledged by"))
    note = models.TextField(_("note"), blank=True)

    class Meta:
        verbose_name = _("alarm")
        indexes = [models.Index(fields=["site", "-raised_at"])]
        constraints = [
            models.UniqueConstraint(
                fields=["tank", "kind"], condition=models.Q(cleared_at=None), name="one_standing_alarm"
            )
        ]

    def __str__(self) -> str:
        return f"{self.tank}: {self.get_kind_display()}"

    def get_absolute_url(self) -> str:
        return f"{reverse('telemetry:alarms')}?tank={self.tank_id}"


class Comparison(SiteRecord):
    """A level taken by hand against the gauge's at that time."""

    gauging = models.OneToOneField(Gauging, models.PROTECT, related_name="comparison", verbose_name=_("gauging"))
    tank = models.ForeignKey(Tank, models.PROTECT, "+", verbose_name=_("tank"), db_index=False)
    taken_at = models.DateTimeField(_("time"))
    hand_mm = models.IntegerField(_("by hand, mm"))
    gauge_mm = models.IntegerField(_("by the gauge, mm"))
    allowed_mm = models.FloatField(_("allowed difference, mm"))

    class Meta:
        verbose_name = _("comparison with the gauge")
        indexes = [models.Index(fields=["tank", "taken_at"])]

    def __str__(self) -> str:
        return str(self.gauging)

    @property
    def difference_mm(self) -> int:
        return self.gauge_mm - self.hand_mm

    @property
    def finding(self) -> FindingJson | None:
        if abs(self.difference_mm) <= self.allowed_mm:
            return None
        template = N_(
            "The gauge differs from the level taken by hand by %(difference_mm)s mm; "
            "their errors allow %(allowed_mm)s mm."
        )
        params = {"difference_mm": self.difference_mm, "allowed_mm": self.allowed_mm}
        return Finding("gauge_disagrees", template, params).as_json()


class ChannelRecord(TypedDict):
    """An item of `MeasurementProtocol.channels`."""

    device: str
    name: str
    quantity: str
    height_mm: int | None
    instrument: int | None
    instrument_name: str | None
    value: float | None
    taken_at: str | None
    # The code of a `Fault` or an `Aside`; empty if the value counted.
    left_out: str


class MeasurementProtocol(SiteRecord):
    """The channels' values behind an automatic gauging (РМГ 86 13.1)."""

    immutable = True

    gauging = models.OneToOneField(Gauging, models.PROTECT, related_name="protocol", verbose_name=_("gauging"))
    number = models.CharField(_("number"), max_length=20)
    channels = models.JSONField(help_text="Each channel's device, instrument, value and time, and whether it counted.")
    by_hand = models.JSONField(help_text="The keys of the gauging's readings that the operator typed.")
    still_min = models.PositiveIntegerField(help_text="The level had been still for at least so long.")
    spread_mm = models.FloatField(help_text="Its range over that time.")
    simulated = models.BooleanField()

    class Meta:
        verbose_name = _("measurement protocol")
        indexes = [models.Index(fields=["site", "number"])]

    def __str__(self) -> str:
        return gettext("Measurement protocol № %(number)s") % {"number": self.number}

    def get_absolute_url(self) -> str:
        return reverse("telemetry:protocol", args=[self.pk])
