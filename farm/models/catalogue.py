from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Length
from django.urls import reverse
from django.utils import formats, timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.models import Versioned
from farm.models.sites import SiteRecord
from metrology import methods
from metrology.methods import Method


class NamedRecord(SiteRecord, Versioned):
    name: models.CharField

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        twins = type(self)._default_manager.filter(models.Q(site_id=self.site_id, name=self.name)).exclude(pk=self.pk)
        if twins.exists():
            raise ValidationError({"name": gettext("The site already has one with this name.")})


class Product(NamedRecord):
    class Group(models.TextChoices):
        CRUDE = "crude", _("Crude oil")
        FUEL_OIL = "fuel_oil", _("Mazut, diesel and other fuel oils")
        GASOLINE = "gasoline", _("Petrol")
        TRANSITION = "transition", _("Fuels between petrol and jet fuel")
        JET = "jet", _("Jet fuel, kerosene")
        LUBRICANT = "lubricant", _("Lubricating oils")

    class Grade(models.TextChoices):
        CRUDE_1 = "crude_1", _("Crude, group 1")
        CRUDE_2 = "crude_2", _("Crude, group 2")
        CRUDE_3 = "crude_3", _("Crude, group 3")
        F5 = "F5", _("Mazut Ф5")
        F12 = "F12", _("Mazut Ф12")
        M40 = "40", _("Mazut 40")
        M40_WAXY = "40_waxy", _("Mazut 40 from high-paraffin crude")
        M100 = "100", _("Mazut 100")
        M100_WAXY = "100_waxy", _("Mazut 100 from high-paraffin crude")

    name = models.CharField(_("name"), max_length=120)
    group = models.CharField(
        _("product group"),
        max_length=20,
        choices=Group,
        default=Group.CRUDE,
        help_text=_("Sets the thermal expansion. РМГ 86 and ГОСТ Р 8.786 cover only crude oil and mazut."),
    )
    grade = models.CharField(
        _("grade"), max_length=20, choices=Grade, blank=True, help_text=_("Sets the quality and temperature limits.")
    )

    class Meta:
        ordering = ["name"]
        verbose_name = _("product")
        constraints = [models.UniqueConstraint(fields=["site", "name"], name="one_product_per_name")]

    @property
    def is_mazut(self) -> bool:
        return self.group == self.Group.FUEL_OIL and bool(self.grade)

    @property
    def within_standards(self) -> bool:
        return self.group == self.Group.CRUDE or self.is_mazut

    def clean(self) -> None:
        super().clean()
        grade_group = self.Group.CRUDE if self.grade.startswith("crude") else self.Group.FUEL_OIL
        if self.grade and self.group != grade_group:
            text = gettext("This grade belongs to the product group “%(group)s”.") % {"group": grade_group.label}
            raise ValidationError({"grade": text})


class Tank(NamedRecord):
    class Kind(models.TextChoices):
        RVS = "rvs", _("РВС: vertical steel, fixed roof")
        RVSP = "rvsp", _("РВСП: vertical steel, pontoon")
        RVSPK = "rvspk", _("РВСПК: vertical steel, floating roof")
        ZHBR = "zhbr", _("ЖБР: concrete, cylindrical")
        ZHBRP = "zhbrp", _("ЖБРП: concrete, rectangular")
        ZHBRPK = "zhbrpk", _("ЖБРПК: concrete, floating roof")
        RGS = "rgs", _("РГС: horizontal steel")

    name = models.CharField(_("tank number"), max_length=40, help_text=_("As painted on the tank, such as Р-1."))
    kind = models.CharField(_("tank type"), max_length=10, choices=Kind, default=Kind.RVS)
    product = models.ForeignKey(Product, models.PROTECT, "tanks", verbose_name=_("product"))
    nominal_m3 = models.PositiveIntegerField(
        _("nominal capacity, m³"), validators=[MinValueValidator(1), MaxValueValidator(200_000)]
    )
    wall_expansion_ppm = models.DecimalField(
        _("wall expansion, 10⁻⁶/°C"),
        max_digits=5,
        decimal_places=2,
        default=Decimal("12.5"),
        validators=[MinValueValidator(1), MaxValueValidator(30)],
        help_text=_("РМГ 86 takes 12.5 for every tank; РМГ 108 gives 9.75 for concrete."),
    )
    in_service = models.BooleanField(_("in service"), default=True)

    class Meta:
        ordering = [Length("name"), "name"]
        verbose_name = _("tank")
        constraints = [models.UniqueConstraint(fields=["site", "name"], name="one_tank_per_name")]

    def get_absolute_url(self) -> str:
        return reverse("farm:tank", args=[self.pk])

    @property
    def kind_code(self) -> str:
        """РВС, РВСП and so on: the same in both languages."""
        return self.get_kind_display().partition(":")[0]

    @property
    def is_horizontal(self) -> bool:
        return self.kind == self.Kind.RGS

    @property
    def is_concrete(self) -> bool:
        return self.kind in (self.Kind.ZHBR, self.Kind.ZHBRP, self.Kind.ZHBRPK)

    @property
    def has_pontoon(self) -> bool:
        return self.kind == self.Kind.RVSP

    @property
    def has_floating_roof(self) -> bool:
        return self.kind in (self.Kind.RVSPK, self.Kind.ZHBRPK)

    def method_for(self, product: Product) -> Method:
        return methods.method_for("horizontal" if self.is_horizontal else "vertical", product.group)

    @property
    def method(self) -> str:
        """The name of the measuring method for its present product."""
        return self.method_for(self.product).name


class ProductChange(SiteRecord):
    """From `since` on, the tank holds `product`."""

    tank = models.ForeignKey(Tank, models.PROTECT, "product_changes", verbose_name=_("tank"), db_index=False)
    previous = models.ForeignKey(Product, models.PROTECT, "+", verbose_name=_("previous product"))
    product = models.ForeignKey(Product, models.PROTECT, "+", verbose_name=_("product"))
    since = models.DateTimeField(_("time"))

    class Meta:
        ordering = ["since"]
        verbose_name = _("change of product")
        constraints = [models.UniqueConstraint(fields=["tank", "since"], name="one_product_change_at_a_time")]

    def __str__(self) -> str:
        return f"{self.tank}: {self.previous} → {self.product}, {formats.localize(timezone.localtime(self.since))}"

    def get_absolute_url(self) -> str:
        return reverse("farm:tank", args=[self.tank_id])


class Counterparty(NamedRecord):
    name = models.CharField(_("name"), max_length=200)
    tax_number = models.CharField(_("taxpayer number"), max_length=20, blank=True)
    address = models.CharField(_("address"), max_length=250, blank=True)
    representative = models.CharField(_("representative"), max_length=200, blank=True)
    power_of_attorney = models.CharField(_("power of attorney"), max_length=120, blank=True)

    class Meta:
        ordering = ["name"]
        verbose_name = _("counterparty")
        constraints = [models.UniqueConstraint(fields=["site", "name"], name="one_counterparty_per_name")]


class Contract(SiteRecord, Versioned):
    counterparty = models.ForeignKey(Counterparty, models.PROTECT, "contracts", verbose_name=_("counterparty"))
    number = models.CharField(_("contract number"), max_length=60)
    signed_on = models.DateField(_("contract date"))
    valid_until = models.DateField(_("valid until"), null=True, blank=True)

    class Meta:
        ordering = ["counterparty__name", "-signed_on"]
        verbose_name = _("contract")

    def __str__(self) -> str:
        return f"{self.counterparty}, № {self.number}"

    def clean(self) -> None:
        if self.valid_until and self.signed_on and self.valid_until < self.signed_on:
            raise ValidationError({"valid_until": gettext("The contract cannot end before it is signed.")})

    def in_force_on(self, day: date) -> bool:
        return self.signed_on <= day <= (self.valid_until or day)
