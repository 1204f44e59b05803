from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import formats, timezone
from django.utils.translation import gettext_lazy as _

from calibration.instruments import arshin
from calibration.instruments.models.register import Instrument
from common.models import StoredFile
from farm.models import SiteRecord, Tank, User

ONE_SUBJECT = Q(tank=None, instrument__isnull=False) | Q(instrument=None, tank__isnull=False)


class Outcome(SiteRecord):
    """What a verifier found. One entered by mistake is withdrawn with a reason, and stays visible."""

    immutable_once = "withdrawn_at"

    verified_on = models.DateField(_("date of verification"))
    passed = models.BooleanField(_("fit for use"))
    valid_until = models.DateField(_("valid until"), null=True, blank=True)
    certificate = models.CharField(_("certificate or notice number"), max_length=100, blank=True)
    file = models.ForeignKey(StoredFile, models.PROTECT, "+", null=True, blank=True)
    verifier = models.CharField(_("verifier"), max_length=200, blank=True)
    note = models.TextField(_("note"), max_length=2000, blank=True)
    recorded_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("recorded by"))
    recorded_at = models.DateTimeField(default=timezone.now)
    withdrawn_at = models.DateTimeField(null=True, blank=True)
    withdrawal_reason = models.TextField(max_length=2000, blank=True)

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        raise NotImplementedError

    @property
    def arshin_url(self) -> str:
        return arshin.record_url(self.certificate)


class InstrumentVerification(Outcome):
    instrument = models.ForeignKey(Instrument, models.PROTECT, "verifications", verbose_name=_("instrument"))

    class Meta:
        ordering = ["-verified_on", "-id"]
        verbose_name = _("verification of an instrument")

    def __str__(self) -> str:
        return f"{self.instrument}, {formats.localize(self.verified_on)}"

    def get_absolute_url(self) -> str:
        return reverse("instruments:instrument", args=[self.instrument_id])


class GaugeSetting(SiteRecord):
    """A constant of a fixed gauge, in force from `effective_at` until a later one replaces it."""

    immutable = True

    class Kind(models.TextChoices):
        LEVELLING = "levelling", _("Reference distance G, by levelling")
        COMPARISON = "comparison", _("Correction against a tape")
        ZERO = "zero", _("Height of the gauge's zero above the dip point")

    instrument = models.ForeignKey(Instrument, models.PROTECT, "settings", verbose_name=_("instrument"))
    kind = models.CharField(max_length=10, choices=Kind)
    effective_at = models.DateTimeField(_("in force from"))
    value_mm = models.IntegerField(_("value, mm"))
    readings = models.JSONField(default=dict, blank=True)
    recorded_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("recorded by"))

    class Meta:
        ordering = ["-effective_at", "-id"]
        verbose_name = _("setting of a gauge")

    def __str__(self) -> str:
        return f"{self.instrument}: {self.get_kind_display()}"

    def get_absolute_url(self) -> str:
        return reverse("instruments:instrument", args=[self.instrument_id])


class PastMounting(SiteRecord):
    """Where an instrument was until it was moved: on this tank, or on none."""

    immutable = True

    instrument = models.ForeignKey(Instrument, models.PROTECT, "past_mountings")
    tank = models.ForeignKey(Tank, models.PROTECT, "+", null=True)
    until = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.instrument}: {self.tank}"


class Repair(SiteRecord):
    """Of a tank or an instrument: it calls for a verification at once. A mistaken one is withdrawn."""

    immutable_once = "withdrawn_at"

    class Kind(models.TextChoices):
        REPAIR = "repair", _("Repair")
        CONSTRUCTION = "construction", _("Change of construction")

    tank = models.ForeignKey(Tank, models.PROTECT, "repairs", null=True, blank=True, verbose_name=_("tank"))
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, "repairs", null=True, blank=True, verbose_name=_("instrument")
    )
    kind = models.CharField(_("what was done"), max_length=15, choices=Kind, default=Kind.REPAIR)
    finished_on = models.DateField(_("finished on"))
    description = models.TextField(_("description"), max_length=2000)
    recorded_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("recorded by"))
    recorded_at = models.DateTimeField(default=timezone.now)
    withdrawn_at = models.DateTimeField(null=True, blank=True)
    withdrawal_reason = models.TextField(max_length=2000, blank=True)

    class Meta:
        ordering = ["-finished_on", "-id"]
        verbose_name = _("repair")
        constraints = [models.CheckConstraint(condition=ONE_SUBJECT, name="repair_has_one_subject")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.subject}"

    def get_absolute_url(self) -> str:
        return self.subject.get_absolute_url()

    @property
    def subject(self) -> Tank | Instrument:
        subject = self.tank or self.instrument
        assert subject
        return subject
