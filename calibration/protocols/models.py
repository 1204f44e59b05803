from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import formats
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from calibration.protocols.methods import METHODS, method_choices
from calibration.protocols.methods.base import VerificationMethod
from common.models import Versioned
from farm.models import SiteRecord, Tank, User

# Table Б.1, then those who sign: what is typed besides the measurements.
GENERAL_FIELDS = [
    "kind",
    "verified_on",
    "number",
    "document_code",
    "place",
    "liquid",
    "gas_mg_m3",
    "instruments",
    "instruments_valid_until",
    "verifier",
    "verifier_position",
    "participants",
]


class Protocol(SiteRecord, Versioned):
    """A draft until it is finished; then it keeps its result, and never changes."""

    immutable_once = "finished_at"

    class Method(models.TextChoices):
        """The two methods of version 1.0. `methods.METHODS` has every method."""

        VOLUMETRIC = "rmg108", _("Volumetric, РМГ 108")
        GEOMETRIC = "mp0074", _("Geometric, МП 0074")

    class Kind(models.TextChoices):
        PRIMARY = "primary", pgettext_lazy("verification", "Primary")
        PERIODIC = "periodic", pgettext_lazy("verification", "Periodic")

    class Status(models.TextChoices):
        DRAFT = "draft", pgettext_lazy("protocol", "Draft")
        FIT = "fit", pgettext_lazy("tank", "Fit")
        UNFIT = "unfit", pgettext_lazy("tank", "Unfit")

    tank = models.ForeignKey(Tank, models.PROTECT, "protocols", verbose_name=_("tank"))
    method = models.CharField(_("method of verification"), max_length=10, choices=method_choices)
    kind = models.CharField(_("kind of verification"), max_length=10, choices=Kind, default=Kind.PRIMARY)
    verified_on = models.DateField(_("date of verification"))
    number = models.CharField(_("registration number"), max_length=40, blank=True)
    document_code = models.CharField(_("document code"), max_length=40, blank=True)
    place = models.CharField(_("place of verification"), max_length=250, blank=True)
    instruments = models.TextField(
        _("means of verification"), max_length=2000, blank=True, help_text=_("With their serial numbers.")
    )
    instruments_valid_until = models.DateField(
        _("the means are verified until"),
        null=True,
        blank=True,
        help_text=_("The earliest last day among their certificates."),
    )
    liquid = models.CharField(_("verification liquid"), max_length=120, blank=True)
    gas_mg_m3 = models.DecimalField(
        _("gas in the air, mg/m³"),
        max_digits=8,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(100_000)],
    )
    verifier = models.CharField(_("verifier's name"), max_length=120, blank=True)
    verifier_position = models.CharField(_("position and employer"), max_length=200, blank=True)
    participants = models.TextField(
        _("others who took part"), max_length=2000, blank=True, help_text=_("One on a line: position, name.")
    )
    measurements = models.JSONField(
        default=dict, blank=True, help_text="The input of `tankfarm calibrate`, or as much of it as is known."
    )

    status = models.CharField(pgettext_lazy("protocol", "outcome"), max_length=10, choices=Status, default=Status.DRAFT)
    conclusion = models.TextField(_("verifier's conclusion"), max_length=2000, blank=True)
    valid_until = models.DateField(_("next verification by"), null=True, blank=True)
    result = models.JSONField(null=True, blank=True)
    # The tank and its owner as they were named when the protocol was finished.
    names = models.JSONField(default=dict, blank=True)
    finished_at = models.DateTimeField(_("time of finishing"), null=True, blank=True)
    finished_by = models.ForeignKey(
        User, models.PROTECT, "+", null=True, blank=True, verbose_name=pgettext_lazy("protocol", "finished by")
    )
    corrects = models.OneToOneField(
        "self", models.PROTECT, related_name="correction", null=True, blank=True, verbose_name=_("corrects protocol")
    )
    correction_reason = models.TextField(_("reason for the correction"), max_length=2000, blank=True)

    class Meta:
        ordering = ["-verified_on", "-id"]
        verbose_name = _("verification protocol")
        indexes = [models.Index(fields=["site", "-verified_on"])]

    def __str__(self) -> str:
        facts = {"number": self.shown_number, "tank": self.tank, "date": formats.localize(self.verified_on)}
        return gettext("Protocol %(number)s: %(tank)s, %(date)s") % facts

    def get_absolute_url(self) -> str:
        return reverse("protocols:protocol", args=[self.pk])

    @property
    def shown_number(self) -> str:
        return self.number or str(self.pk)

    @property
    def is_draft(self) -> bool:
        return self.finished_at is None

    @property
    def verification_method(self) -> VerificationMethod:
        return METHODS[self.method]

    @property
    def is_volumetric(self) -> bool:
        return self.method == self.Method.VOLUMETRIC

    @property
    def people_count(self) -> int:
        """The verifier and the others who are named. A person named twice counts once."""
        names = (line.rpartition(",")[2] for line in [self.verifier, *self.participants.splitlines()])
        return len({"".join(name.split()).casefold() for name in names} - {""})

    @property
    def is_superseded(self) -> bool:
        return hasattr(self, "correction") and not self.correction.is_draft


class ProtocolTable(models.Model):
    """Apart from the protocol, which is frozen, because a draft table can be discarded and made again."""

    protocol = models.OneToOneField(Protocol, models.PROTECT, related_name="table_link")
    table = models.OneToOneField("tables.CalibrationTable", models.CASCADE, related_name="protocol_link")

    def __str__(self) -> str:
        return str(self.protocol)
