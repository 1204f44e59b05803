from datetime import UTC, date
from typing import Any

from django.core.validators import BaseValidator, MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import localize
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from calibration.tables.validity import LARGEST_UTC_OFFSET, last_verified_day
from common.models import StoredFile, Versioned
from common.types import Text
from farm.models import SiteRecord, Tank, User

ROOF_DIAMETER_TOLERANCE = 0.1
PASTED_FILE_NAME = "pasted.txt"


def _between(low: float, high: float) -> list[BaseValidator]:
    return [MinValueValidator(low), MaxValueValidator(high)]


def _optional(label: Any, low: int = 0, high: int = 100_000) -> "models.PositiveIntegerField[Any, int | None]":
    return models.PositiveIntegerField(label, null=True, blank=True, validators=_between(low, high))


class Status(models.TextChoices):
    DRAFT = "draft", pgettext_lazy("table", "Draft")
    SCHEDULED = "scheduled", pgettext_lazy("table", "Not yet in force")
    IN_FORCE = "in_force", pgettext_lazy("table", "In force")
    EXPIRED = "expired", pgettext_lazy("table", "Verification overdue")
    SUPERSEDED = "superseded", pgettext_lazy("table", "Superseded")


class CalibrationTable(SiteRecord, Versioned):
    """A draft until it is approved; from then on it cannot change.

    Levels in `rows` count from the table's own zero; every other height counts from the dip point.
    """

    immutable_once = "approved_at"

    tank = models.ForeignKey(Tank, models.PROTECT, "tables", verbose_name=_("tank"))
    number = models.PositiveIntegerField(_("version"), null=True, blank=True)
    rows = models.JSONField(blank=True, help_text="[level_mm, volume_m3] pairs, ascending.")
    review = models.JSONField(default=dict, blank=True, help_text="What was read and decided: see review.Review.")
    source = models.CharField(_("source"), max_length=200, blank=True)
    source_file = models.ForeignKey(StoredFile, models.PROTECT, "+", null=True, blank=True)
    corrects = models.ForeignKey("self", models.PROTECT, "+", null=True, blank=True, verbose_name=_("correction of"))
    reason = models.TextField(_("reason for the correction"), blank=True)

    # Kept from `rows`, so that lists need not load them.
    row_count = models.PositiveIntegerField(_("number of rows"), default=0)
    top_level_mm = models.FloatField(_("last level, mm"), null=True, blank=True)
    capacity_m3 = models.FloatField(_("capacity, m³"), null=True, blank=True)
    implied_diameter_mm = models.PositiveIntegerField(_("diameter implied by the table, mm"), null=True, blank=True)
    open_issues = models.PositiveIntegerField(_("rows to review"), default=0)

    certificate = models.CharField(_("certificate of verification"), max_length=100, blank=True)
    certificate_file = models.ForeignKey(StoredFile, models.PROTECT, "+", null=True, blank=True)
    verified_on = models.DateField(_("date of verification"), null=True, blank=True)
    valid_from = models.DateField(_("in force from"), null=True, blank=True)
    valid_until = models.DateField(_("valid until"), null=True, blank=True)
    error_pct = models.DecimalField(
        _("error of the table, %"), max_digits=4, decimal_places=3, null=True, blank=True, validators=_between(0, 5)
    )
    error_by_level = models.JSONField(_("error by level"), default=list, blank=True)
    base_height_mm = _optional(_("base height, mm"), 100)
    origin_mm = models.IntegerField(
        _("height of the table's zero above the dip point, mm"), default=0, validators=_between(-10_000, 10_000)
    )
    dead_cavity_mm = models.PositiveIntegerField(
        _("height of the dead cavity, mm"), default=0, validators=_between(0, 100_000)
    )
    limit_level_mm = _optional(_("limit level, mm"), 1)

    rests_below_mm = _optional(_("the roof or pontoon rests below, mm"))
    afloat_from_mm = _optional(_("the roof or pontoon floats from, mm"))
    pontoon_mass_kg = _optional(_("mass of the pontoon, kg"), 1, 10_000_000)
    calibration_density_kg_m3 = models.DecimalField(
        _("density at calibration, kg/m³"),
        max_digits=5,
        decimal_places=1,
        null=True,
        blank=True,
        validators=_between(500, 1300),
    )
    roof_diameter_mm = _optional(_("diameter of the roof, mm"), 1000, 200_000)
    roof_openings_mm = models.JSONField(_("diameters of the openings in the roof, mm"), default=list, blank=True)
    calibration_gap_mm = _optional(_("roof gap at calibration, mm"), 0, 10_000)
    ullage_correction_mm = models.IntegerField(
        _("ullage correction ΔHб, mm"), default=0, validators=_between(-10_000, 10_000)
    )

    created_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("uploaded by"))
    created_at = models.DateTimeField(default=timezone.now)
    approved_by = models.ForeignKey(User, models.PROTECT, "+", null=True, blank=True, verbose_name=_("approved by"))
    approved_at = models.DateTimeField(_("time of approval"), null=True, blank=True)

    class Meta:
        verbose_name = _("calibration table")
        indexes = [models.Index(fields=["site", "approved_at"])]
        constraints = [models.UniqueConstraint(fields=["tank", "number"], name="one_table_per_version")]

    def __str__(self) -> str:
        if self.number:
            return gettext("%(tank)s, table v%(number)s") % {"tank": self.tank, "number": self.number}
        return gettext("%(tank)s, draft table") % {"tank": self.tank}

    def get_absolute_url(self) -> str:
        return reverse("tables:table", args=[self.pk])

    @classmethod
    def label_of(cls, name: str) -> Text:
        return next(field.verbose_name for field in cls._meta.fields if field.name == name)

    @property
    def verified_until(self) -> date | None:
        """The last day on which the table counts as verified: `valid_until`, but five years at most."""
        start = self.verified_on or self.valid_from
        if not start:
            return self.valid_until
        if self.approved_at:
            # A table that comes into force later was still verified before it was approved.
            start = min(start, (self.approved_at.astimezone(UTC) + LARGEST_UTC_OFFSET).date())
        return min(self.valid_until or date.max, last_verified_day(start))

    @property
    def verified_period(self) -> str:
        return f"{localize(self.valid_from)} – {localize(self.verified_until)}"

    @property
    def shown_source(self) -> str:
        return gettext("pasted cells") if self.source == PASTED_FILE_NAME else self.source

    def is_far_from_implied(self, diameter_mm: int | None) -> bool:
        implied = self.implied_diameter_mm
        return bool(diameter_mm and implied and abs(diameter_mm / implied - 1) > ROOF_DIAMETER_TOLERANCE)

    @property
    def is_far_from_nominal(self) -> bool:
        return self.capacity_m3 is not None and not 0.5 <= self.capacity_m3 / self.tank.nominal_m3 <= 1.5

    @property
    def roof_warning(self) -> str:
        if not self.is_far_from_implied(self.roof_diameter_mm):
            return ""
        return gettext(
            "The roof's diameter is given as %(given)s mm, but the table implies a tank about %(implied)s mm across. "
            "Check that it is not the radius."
        ) % {"given": self.roof_diameter_mm, "implied": round(self.implied_diameter_mm or 0, -2)}
