from django.db import models
from django.urls import reverse
from django.utils import formats, timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from calibration.instruments.models import Instrument
from calibration.tables.models import CalibrationTable
from farm.models import Product, SiteRecord, Tank, User, mass_places
from inventory.gaugings.types import GaugingFigures, Readings, Settings
from labs.models import Analysis, Sample
from metrology.methods import METHODS, Method


class Shift(SiteRecord):
    immutable_once = "closed_at"

    day = models.DateField(_("date"))
    number = models.PositiveSmallIntegerField(_("shift"))
    opened_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("operator"))
    opened_at = models.DateTimeField(_("start of the shift"))
    closed_by = models.ForeignKey(User, models.PROTECT, "+", null=True, verbose_name=_("handed over by"))
    closed_at = models.DateTimeField(_("end of the shift"), null=True)
    handed_to = models.ForeignKey(User, models.PROTECT, "+", null=True, verbose_name=_("handed over to"))
    note = models.TextField(_("note"), blank=True)
    tank_states = models.JSONField(default=list, help_text="Each tank as it was handed over.")

    class Meta:
        verbose_name = _("shift")
        indexes = [models.Index(fields=["site", "-opened_at"])]
        constraints = [
            models.UniqueConstraint(fields=["site"], condition=models.Q(closed_at=None), name="one_open_shift")
        ]

    def __str__(self) -> str:
        return gettext("Shift %(number)s of %(day)s") % {"number": self.number, "day": formats.date_format(self.day)}

    def get_absolute_url(self) -> str:
        return reverse("journal:shift", args=[self.pk])


class GaugingQuerySet(models.QuerySet["Gauging"]):
    def live(self) -> "GaugingQuerySet":
        """Those that count: neither corrected nor cancelled."""
        # Given an outer join instead, PostgreSQL expects no row to be left, and sorts a whole journal for its last.
        return self.filter(~models.Exists(Gauging.objects.filter(supersedes=models.OuterRef("pk"))), cancels=False)


class Gauging(SiteRecord):
    """What was read, as it was typed. A mistake is mended by another gauging that supersedes this one."""

    immutable = True

    class Source(models.TextChoices):
        MANUAL = "manual", _("By hand")
        AUTOMATIC = "automatic", _("From the measuring system")
        IMPORTED = "imported", _("From an imported journal")

    tank = models.ForeignKey(Tank, models.PROTECT, "gaugings", verbose_name=_("tank"), db_index=False)
    product = models.ForeignKey(Product, models.PROTECT, "+", verbose_name=_("product"), db_index=False)
    shift = models.ForeignKey(Shift, models.PROTECT, "gaugings", null=True, verbose_name=_("shift"))
    taken_at = models.DateTimeField(_("time"))
    source = models.CharField(_("source"), max_length=10, choices=Source, default=Source.MANUAL)
    readings: "models.JSONField[Readings, Readings]" = models.JSONField(
        help_text="One gauging of a `calc` input. Without `density` it takes the laboratory's."
    )
    settings: "models.JSONField[Settings, Settings]" = models.JSONField(
        help_text="Method, rounding, tank constants and instrument errors when it was signed."
    )
    sample = models.ForeignKey(Sample, models.PROTECT, "+", null=True, verbose_name=_("sample"))
    instruments: models.ManyToManyField = models.ManyToManyField(
        Instrument, "gaugings", through="GaugingInstrument", verbose_name=_("instruments")
    )
    note = models.TextField(_("note"), blank=True)
    operator_name = models.CharField(_("operator"), max_length=120)
    signed_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("signed by"), db_index=False)
    signed_at = models.DateTimeField(_("time of signing"), default=timezone.now)

    supersedes = models.OneToOneField("self", models.PROTECT, related_name="superseded_by", null=True)
    cancels = models.BooleanField(
        default=False, help_text="It withdraws the one it supersedes, and counts for nothing."
    )
    reason = models.TextField(_("reason"), blank=True)

    objects = GaugingQuerySet.as_manager()

    class Meta:
        verbose_name = _("gauging")
        indexes = [models.Index(fields=["tank", "taken_at"]), models.Index(fields=["site", "taken_at"])]

    def __str__(self) -> str:
        return f"{self.tank}, {formats.localize(timezone.localtime(self.taken_at))}"

    def get_absolute_url(self) -> str:
        return reverse("gaugings:gauging", args=[self.pk])

    @property
    def method(self) -> Method:
        return METHODS[self.settings["case"]["method"]]

    @property
    def mass_places(self) -> int:
        return mass_places(self.settings["case"]["rounding"])

    @property
    def is_water_measured(self) -> bool:
        """Water that was not measured counts as none, and must not be shown as 0."""
        return "water_mm" in self.readings

    @property
    def measured_water_mm(self) -> float | None:
        return self.result.figures.get("water_mm") if self.is_water_measured else None

    @property
    def is_live(self) -> bool:
        return not self.cancels and not hasattr(self, "superseded_by")


class GaugingInstrument(models.Model):
    immutable = True

    gauging = models.ForeignKey(Gauging, models.PROTECT, "+")
    instrument = models.ForeignKey(Instrument, models.PROTECT, "+")

    def __str__(self) -> str:
        return f"{self.gauging}: {self.instrument}"


class Status(models.TextChoices):
    PENDING = "pending", _("Being computed")
    WAITING = "waiting", _("Waiting for data")
    REFUSED = "refused", _("Cannot be computed")
    READY = "ready", pgettext_lazy("result", "Computed")


UNFINISHED = [Status.PENDING, Status.WAITING]


class GaugingResult(models.Model):
    """Derived, and replaced on recalculation. It is created with its gauging, so a lost task leaves it pending."""

    gauging = models.OneToOneField(Gauging, models.PROTECT, related_name="result", primary_key=True)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING, db_index=True)
    table = models.ForeignKey(CalibrationTable, models.PROTECT, "+", null=True, db_index=False)
    analysis = models.ForeignKey(Analysis, models.PROTECT, "+", null=True)
    method_version = models.CharField(max_length=20, blank=True)
    level_mm = models.IntegerField(_("level, mm"), null=True)
    gross_t = models.DecimalField(_("gross mass, t"), max_digits=12, decimal_places=3, null=True)
    figures: "models.JSONField[GaugingFigures, GaugingFigures]" = models.JSONField(
        default=dict, help_text="One gauging of a `calc` result."
    )
    findings = models.JSONField(default=list)
    refusal = models.JSONField(null=True)
    computed_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return str(self.gauging)

    @property
    def waiting_for(self) -> list[str]:
        return self.figures.get("waiting_for", [])
