from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import formats, timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.instruments.models import Instrument
from calibration.tables.models import CalibrationTable
from farm.models import SiteRecord, Tank, User


class BaseHeightCheck(SiteRecord):
    """The commission's measurement of РМГ 108 10.2.4. One entered by mistake is superseded by a correction."""

    immutable = True

    tank = models.ForeignKey(Tank, models.PROTECT, "base_height_checks", verbose_name=_("tank"))
    table = models.ForeignKey(CalibrationTable, models.PROTECT, "+", verbose_name=_("calibration table"))
    measured_at = models.DateTimeField(_("time of measurement"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, "+", null=True, blank=True, verbose_name=_("instrument"))
    readings_mm = models.JSONField(_("readings, mm"))
    roof_top_mm = models.PositiveIntegerField(
        _("top position of the floating roof, mm"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1000), MaxValueValidator(50_000)],
    )
    liquid_level_mm = models.PositiveIntegerField(
        _("level of liquid, mm"), null=True, blank=True, validators=[MaxValueValidator(50_000)]
    )
    air_temperature_c = models.DecimalField(
        _("air temperature, °C"),
        max_digits=3,
        decimal_places=1,
        null=True,
        blank=True,
        validators=[MinValueValidator(-60), MaxValueValidator(60)],
    )
    chair = models.CharField(_("chair of the commission"), max_length=120, blank=True)
    members = models.CharField(
        _("members of the commission"), max_length=400, blank=True, help_text=_("Separate the names with commas.")
    )

    measured_mm = models.PositiveIntegerField(_("measured base height, mm"))
    reference_mm = models.PositiveIntegerField(_("base height in force, mm"))
    dropped_mm = models.JSONField(_("dropped as outliers, mm"), default=list, blank=True)
    change_pct = models.FloatField(_("change, %"))
    within_limit = models.BooleanField(_("within 0.1 %"))
    steps = models.JSONField(default=list, blank=True)

    corrects = models.OneToOneField("self", models.PROTECT, related_name="correction", null=True, blank=True)
    reason = models.TextField(_("reason"), max_length=2000, blank=True)
    recorded_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("recorded by"))
    recorded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-measured_at", "-id"]
        verbose_name = _("base-height check")

    def __str__(self) -> str:
        day = formats.localize(self.site.local_date(self.measured_at))
        return gettext("Base height of %(tank)s, %(day)s") % {"tank": self.tank, "day": day}

    def get_absolute_url(self) -> str:
        return reverse("schedule:check", args=[self.pk])


class BaseHeightEvent(SiteRecord):
    """A tank going to ullage gauging, or coming back from it."""

    immutable = True

    class Kind(models.TextChoices):
        DRIFT = "drift", _("Changed by more than 0.1 %: ullage gauging only")
        CAUSE_REMOVED = "cause_removed", _("The cause is removed")
        ESTABLISHED = "established", _("A new base height is established")

    tank = models.ForeignKey(Tank, models.PROTECT, "base_height_events", verbose_name=_("tank"))
    table = models.ForeignKey(CalibrationTable, models.PROTECT, "+", verbose_name=_("calibration table"))
    kind = models.CharField(max_length=15, choices=Kind)
    at = models.DateTimeField(_("time"))
    base_height_mm = models.PositiveIntegerField(_("measured base height, mm"), null=True, blank=True)
    measurement = models.ForeignKey(BaseHeightCheck, models.PROTECT, "events", null=True, blank=True)
    reason = models.TextField(_("reason"), max_length=2000, blank=True)
    recorded_by = models.ForeignKey(User, models.PROTECT, "+", null=True, blank=True, verbose_name=_("recorded by"))

    class Meta:
        ordering = ["-at", "-id"]
        verbose_name = _("change of a base height")

    def __str__(self) -> str:
        return f"{self.tank}: {self.get_kind_display()}"

    def get_absolute_url(self) -> str:
        return reverse("schedule:base_height", args=[self.tank_id])
