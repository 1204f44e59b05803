from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import formats
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from common.models import StoredFile, Versioned
from farm.models import Product, SiteRecord, Tank, User
from inventory.balance.models import Closing
from inventory.gaugings.models import Gauging
from inventory.tonnes import to_kilogram

MOST_MEMBERS = 12


def between(lowest: int | str, highest: int) -> list:
    return [MinValueValidator(Decimal(lowest)), MaxValueValidator(Decimal(highest))]


class LossNorm(SiteRecord, Versioned):
    class Basis(models.TextChoices):
        STORAGE = "storage", _("Storage, per month")
        RECEIPT = "receipt", _("Receipt")
        DELIVERY = "delivery", _("Delivery")

    class Season(models.TextChoices):
        ALL_YEAR = "all_year", _("All year")
        AUTUMN_WINTER = "autumn_winter", _("Autumn and winter")
        SPRING_SUMMER = "spring_summer", _("Spring and summer")

    KEY = ("product_id", "tank_kind", "basis", "season", "valid_from")

    product = models.ForeignKey(Product, models.PROTECT, "+", verbose_name=_("product"))
    tank_kind = models.CharField(
        _("tank type"), max_length=10, choices=Tank.Kind, blank=True, help_text=_("Leave empty for every type.")
    )
    basis = models.CharField(_("kind of loss"), max_length=10, choices=Basis, default=Basis.STORAGE)
    season = models.CharField(
        _("season"),
        max_length=15,
        choices=Season,
        default=Season.ALL_YEAR,
        help_text=_("Spring and summer run from 1 April to 30 September."),
    )
    kg_per_t = models.DecimalField(_("norm, kg/t"), max_digits=8, decimal_places=5, validators=between(0, 100))
    valid_from = models.DateField(_("in force from"))
    valid_until = models.DateField(_("valid until"), null=True, blank=True)
    source = models.CharField(
        _("source"), max_length=200, blank=True, help_text=_("The order or the table that sets the norm.")
    )

    class Meta:
        verbose_name = _("norm of natural loss")
        ordering = ["product__name", "tank_kind", "basis", "season", "-valid_from"]
        constraints = [
            models.UniqueConstraint(
                fields=["product", "tank_kind", "basis", "season", "valid_from"],
                name="one_loss_norm_per_date",
                violation_error_message=_("There is already such a norm in force from this date."),
                violation_error_code="twin",
            )
        ]

    def __str__(self) -> str:
        return f"{self.product}: {self.get_basis_display()}, {self.get_season_display()}"

    def clean(self) -> None:
        if self.valid_from and self.valid_until and self.valid_until < self.valid_from:
            raise ValidationError({"valid_until": gettext("The norm cannot end before it comes into force.")})

    @property
    def key(self) -> tuple:
        return tuple(getattr(self, name) for name in self.KEY)

    def applies_on(self, day: date) -> bool:
        season = self.Season.SPRING_SUMMER if 4 <= day.month <= 9 else self.Season.AUTUMN_WINTER
        return self.season in (season, self.Season.ALL_YEAR) and self.valid_from <= day <= (self.valid_until or day)


class Stocktaking(SiteRecord, Versioned):
    """A draft follows the ledger. Approval freezes its sheet and its two forms."""

    immutable_once = "approved_at"

    class State(models.TextChoices):
        DRAFT = "draft", pgettext_lazy("stocktaking", "Draft")
        APPROVED = "approved", pgettext_lazy("stocktaking", "Approved")
        REOPENED = "reopened", pgettext_lazy("stocktaking", "Annulled: the period was reopened")

    moment = models.DateTimeField(
        _("stock as at"), help_text=_("Each tank counts by its last gauging at or before this time.")
    )
    order = models.CharField(_("order that appoints the commission"), max_length=120, blank=True)
    chair = models.CharField(
        _("chair of the commission"), max_length=200, help_text=_("Position, surname and initials.")
    )
    members = models.TextField(
        _("members of the commission"), max_length=2000, help_text=_("One to a line: position, surname and initials.")
    )
    custodian = models.CharField(_("person answerable for the stock"), max_length=200, blank=True)
    note = models.TextField(_("conclusion of the commission"), max_length=2000, blank=True)
    gaugings = models.ManyToManyField(Gauging, "+", help_text="Those chosen in place of their tanks' last.")
    created_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("prepared by"))

    closing = models.OneToOneField(Closing, models.PROTECT, related_name="+", null=True, blank=True)
    approved_by = models.ForeignKey(User, models.PROTECT, "+", null=True, blank=True, verbose_name=_("approved by"))
    approved_at = models.DateTimeField(_("time of approval"), null=True, blank=True)
    sheet = models.JSONField(null=True, blank=True)
    inventory_pdf = models.ForeignKey(StoredFile, models.PROTECT, "+", null=True, blank=True)
    comparison_pdf = models.ForeignKey(StoredFile, models.PROTECT, "+", null=True, blank=True)

    class Meta:
        verbose_name = _("stocktaking")
        indexes = [models.Index(fields=["site", "moment"])]

    def __str__(self) -> str:
        if self.closing:
            return str(self.closing)
        return gettext("Stocktaking as at %(time)s") % {
            "time": formats.localize(self.moment.astimezone(self.site.zone))
        }

    def get_absolute_url(self) -> str:
        return reverse("stocktaking:stocktaking", args=[self.pk])

    def clean(self) -> None:
        if len(self.member_list) > MOST_MEMBERS:
            text = gettext("A commission has at most %(limit)s members.")
            raise ValidationError({"members": text % {"limit": MOST_MEMBERS}})

    @property
    def member_list(self) -> list[str]:
        return [line.strip() for line in self.members.splitlines() if line.strip()]

    @property
    def number(self) -> str:
        return self.closing.number if self.closing else ""

    @property
    def state(self) -> "Stocktaking.State":
        if not self.closing:
            return self.State.DRAFT
        return self.State.REOPENED if hasattr(self.closing, "reopening") else self.State.APPROVED


class Pipe(SiteRecord, Versioned):
    """Product in one run of pipework at a stocktaking."""

    stocktaking = models.ForeignKey(Stocktaking, models.CASCADE, "pipes", verbose_name=_("stocktaking"))
    name = models.CharField(_("pipeline"), max_length=120)
    product = models.ForeignKey(Product, models.PROTECT, "+", verbose_name=_("product"))
    capacity_m3 = models.DecimalField(
        _("capacity, m³"), max_digits=9, decimal_places=3, validators=between("0.001", 500_000)
    )
    filled_pct = models.DecimalField(
        _("filled, %"), max_digits=4, decimal_places=1, default=Decimal(100), validators=between(0, 100)
    )
    density_kg_m3 = models.DecimalField(
        _("density in the pipe, kg/m³"), max_digits=5, decimal_places=1, validators=between(550, 1200)
    )
    is_opening = models.BooleanField(
        _("it was full before the books began"),
        default=False,
        help_text=_("Takes its product on the books as opening stock. Otherwise it counts as product from the tanks."),
    )
    counted_as = models.CharField(
        max_length=120,
        blank=True,
        editable=False,
        help_text="Its name in the stocktaking that it was carried over from.",
    )

    class Meta:
        verbose_name = _("pipeline")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("stocktaking:stocktaking", args=[self.stocktaking_id]) + "#pipework"

    def continues(self, earlier: "Pipe") -> bool:
        """Whether it is that pipeline of an earlier stocktaking, carried over or entered again."""
        same_name = " ".join(self.name.casefold().split()) == " ".join(earlier.name.casefold().split())
        return self.counted_as == earlier.name or (same_name and self.product_id == earlier.product_id)

    def is_taken_on(self, previous: Iterable["Pipe"]) -> bool:
        """What the previous stocktaking counted is on the books already, however it is marked."""
        return self.is_opening and not any(map(self.continues, previous))

    @property
    def gross_t(self) -> Decimal:
        return to_kilogram(self.capacity_m3 * self.filled_pct / 100 * self.density_kg_m3 / 1000)
