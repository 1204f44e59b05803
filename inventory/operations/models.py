from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from common.models import Versioned
from farm.models import Contract, Product, SiteRecord, Tank, User
from inventory.gaugings.models import Gauging, Status
from labs.models import Analysis, Sample


class Operation(SiteRecord, Versioned):
    class Kind(models.TextChoices):
        RECEIPT = "receipt", _("Receipt")
        DELIVERY = "delivery", _("Delivery")
        TRANSFER = "transfer", _("Tank-to-tank transfer")
        OWN_USE = "own_use", _("Own use")
        DRAIN = "drain", _("Water draining")
        WRITE_OFF = "write_off", _("Write-off")

    kind = models.CharField(_("kind of operation"), max_length=12, choices=Kind)
    number = models.CharField(_("number"), max_length=20)
    contract = models.ForeignKey(Contract, models.PROTECT, "+", null=True, blank=True, verbose_name=_("contract"))
    waybill_number = models.CharField(_("waybill number"), max_length=60, blank=True)
    waybill_t = models.DecimalField(_("mass by the waybill, t"), max_digits=12, decimal_places=3, null=True, blank=True)
    waybill_is_net = models.BooleanField(_("the waybill gives net mass"), default=False)
    note = models.TextField(_("note"), blank=True)
    opened_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("opened by"))
    opened_at = models.DateTimeField(default=timezone.now)
    closed_by = models.ForeignKey(User, models.PROTECT, "+", null=True, verbose_name=_("closed by"))
    closed_at = models.DateTimeField(null=True)
    cancelled_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = _("operation")
        indexes = [
            models.Index(fields=["site", "number"]),
            models.Index(
                fields=["site", "waybill_number"], condition=~models.Q(waybill_number=""), name="with_a_waybill"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.Kind(self.kind).label} № {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("operations:operation", args=[self.pk])


class MovementQuerySet(models.QuerySet["Movement"]):
    def live(self) -> "MovementQuerySet":
        return self.filter(is_cancelled=False)

    def between_gaugings(self) -> "MovementQuerySet":
        """Those that take up a tank's time: the measured ones, and imported ones tied to their journal's gaugings."""
        return self.filter(opening__isnull=False)

    def at_one_moment(self) -> "MovementQuerySet":
        """Those with a stated mass and no gaugings."""
        return self.filter(opening__isnull=True)


class Movement(SiteRecord):
    """What an operation did to one tank. A tank-to-tank transfer has two."""

    class Basis(models.TextChoices):
        """What its mass rests on. Only a mass from gaugings is ever recomputed."""

        GAUGINGS = "gaugings", pgettext_lazy("basis of a mass", "Two gaugings")
        STATED = "stated", pgettext_lazy("basis of a mass", "A stated mass")
        IMPORTED = "imported", pgettext_lazy("basis of a mass", "An imported journal")

    class Direction(models.TextChoices):
        IN = "in", pgettext_lazy("direction", "Into the tank")
        OUT = "out", pgettext_lazy("direction", "Out of the tank")

    operation = models.ForeignKey(Operation, models.PROTECT, "movements", verbose_name=_("operation"))
    tank = models.ForeignKey(Tank, models.PROTECT, "movements", verbose_name=_("tank"), db_index=False)
    product = models.ForeignKey(Product, models.PROTECT, "+", verbose_name=_("product"))
    direction = models.CharField(_("direction"), max_length=3, choices=Direction)
    basis = models.CharField(_("the mass rests on"), max_length=12, choices=Basis, default=Basis.GAUGINGS)
    opening = models.ForeignKey(Gauging, models.PROTECT, "opens", null=True, verbose_name=_("opening gauging"))
    closing = models.ForeignKey(Gauging, models.PROTECT, "closes", null=True, verbose_name=_("closing gauging"))
    # The two gaugings' times. A movement belongs to the period in which it ends.
    started_at = models.DateTimeField(_("start"))
    ended_at = models.DateTimeField(_("end"), null=True)
    pumping_ended_at = models.DateTimeField(_("pumping stopped at"), null=True, blank=True)
    sample = models.ForeignKey(Sample, models.PROTECT, "+", null=True, blank=True, verbose_name=_("sample"))
    is_cancelled = models.BooleanField(default=False)
    # Kept, not looked up, so that finding waiting work takes no longer after ten years.
    awaits_act = models.BooleanField(default=False, help_text="A closed receipt or delivery that is on no live act.")

    # Derived, and replaced on recalculation. `status` is empty while the operation is open.
    status = models.CharField(_("status"), max_length=10, choices=Status, blank=True, db_index=True)
    waiting_for = models.JSONField(default=list, help_text="Some of: table, density, ballast.")
    analysis = models.ForeignKey(Analysis, models.PROTECT, "+", null=True)
    method_version = models.CharField(max_length=20, blank=True)
    gross_t = models.DecimalField(_("gross mass, t"), max_digits=12, decimal_places=3, null=True, blank=True)
    net_t = models.DecimalField(_("net mass, t"), max_digits=12, decimal_places=3, null=True, blank=True)
    figures = models.JSONField(default=dict, help_text="The `transfer` of a `calc` result.")
    findings = models.JSONField(default=list)
    refusal = models.JSONField(null=True)

    objects = MovementQuerySet.as_manager()

    class Meta:
        verbose_name = _("movement of product")
        indexes = [
            models.Index(fields=["tank", "ended_at"]),
            models.Index(fields=["site", "ended_at"]),
            models.Index(fields=["site", "started_at"]),
            models.Index(fields=["site", "status"]),
            models.Index(fields=["site", "ended_at"], condition=models.Q(awaits_act=True), name="awaiting_an_act"),
        ]

    def __str__(self) -> str:
        return f"{self.operation}, {self.tank}"

    def get_absolute_url(self) -> str:
        return reverse("operations:operation", args=[self.operation_id])

    @property
    def is_stated(self) -> bool:
        """Its masses are those that an imported journal states."""
        return self.basis == self.Basis.IMPORTED

    @property
    def is_measured(self) -> bool:
        """Closed, and computed here from its two gaugings."""
        return self.basis == self.Basis.GAUGINGS and self.closing_id is not None

    @property
    def ballast_t(self) -> Decimal | None:
        return None if self.gross_t is None or self.net_t is None else self.gross_t - self.net_t

    @property
    def filled_gauging(self) -> Gauging | None:
        """Ballast comes from the filled tank (РМГ 86 5.5): after a receipt, before a delivery."""
        return self.closing if self.direction == self.Direction.IN else self.opening
