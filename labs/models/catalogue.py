"""What is tested, by which method, and against which limits."""

from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.models import Versioned
from farm.models import Product, SiteRecord, User
from labs import indicators
from labs.models.precision import check_bands
from labs.models.samples import Analysis


class Indicator(SiteRecord, Versioned):
    code = models.CharField(
        _("code"),
        max_length=30,
        validators=[RegexValidator(r"\A[a-z][a-z0-9_]*\Z", _("Use small Latin letters, digits and _."))],
        help_text=_("Names the indicator in the API, such as flash_point. It cannot be changed later."),
    )
    name = models.CharField(_("name"), max_length=120, help_text=_("In Russian, as it is printed on the passport."))
    name_en = models.CharField(_("name in English"), max_length=120, blank=True)
    unit = models.CharField(_("unit"), max_length=20, blank=True)
    in_use = models.BooleanField(_("in use"), default=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("quality indicator")
        constraints = [models.UniqueConstraint(fields=["site", "code"], name="one_indicator_per_code")]

    def __str__(self) -> str:
        return indicators.local_name(self.name, self.name_en)

    @property
    def enters_mass(self) -> bool:
        return self.code in indicators.OF_MASS

    @property
    def unit_label(self) -> str:
        return indicators.unit_label(self.unit)

    def clean(self) -> None:
        at_site = Indicator.objects.filter(site_id=self.site_id)
        if stored := at_site.filter(pk=self.pk).first():
            self._keep_meaning(stored)
        for other in at_site.exclude(pk=self.pk):
            if other.code == self.code:
                raise ValidationError({"code": gettext("The site already has an indicator with this code.")})
            taken = {other.name.casefold(), other.name_en.casefold()} - {""}
            if twins := [field for field in ("name", "name_en") if getattr(self, field).casefold() in taken]:
                raise ValidationError({twins[0]: gettext("The site already has one with this name.")})

    def _keep_meaning(self, stored: "Indicator") -> None:
        if stored.code != self.code:
            raise ValidationError({"code": gettext("The code cannot be changed: stored results carry it.")})
        if self.enters_mass and not self.in_use:
            raise ValidationError({"in_use": gettext("The calculation of mass needs this indicator.")})
        if stored.unit != self.unit:
            results = Analysis.objects.filter(site_id=self.site_id, results__has_key=self.code)
            if self.enters_mass or results.exists():
                raise ValidationError({"unit": gettext("The unit cannot be changed: results are stored in it.")})


class DatedRule(SiteRecord, Versioned):
    valid_from = models.DateField(_("in force from"))
    valid_until = models.DateField(_("in force until"), null=True, blank=True)
    confirmed_at = models.DateTimeField(_("confirmed at"), null=True, blank=True, editable=False)
    confirmed_by = models.ForeignKey(
        User, models.PROTECT, "+", null=True, blank=True, editable=False, verbose_name=_("confirmed by")
    )

    class Meta:
        abstract = True

    def in_force_on(self, day: date) -> bool:
        return self.valid_from <= day <= (self.valid_until or day)

    def clean(self) -> None:
        if self.valid_from and self.valid_until and self.valid_until < self.valid_from:
            raise ValidationError({"valid_until": gettext("The last day cannot be before the first.")})


class Method(DatedRule):
    class Instrument(models.TextChoices):
        HYDROMETER = "hydrometer", _("Hydrometer")
        METER = "meter", _("Density meter")

    class Below(models.TextChoices):
        BOUND = "bound", _("X itself")
        HALF = "half", _("Half of X")
        ZERO = "zero", _("Zero")

    indicator = models.ForeignKey(Indicator, models.PROTECT, "methods", verbose_name=_("quality indicator"))
    name = models.CharField(_("standard"), max_length=80, help_text=_("Such as ГОСТ 2477-2014."))
    instrument = models.CharField(
        _("only for density by"), max_length=12, choices=Instrument, blank=True, help_text=_("Empty means any.")
    )
    # [{"up_to", "r", "R"}], ascending; the last `up_to` may be null.
    precision = models.JSONField(_("precision"), default=list, blank=True)
    decimals = models.PositiveSmallIntegerField(_("decimals in a mean"), default=2, validators=[MaxValueValidator(6)])
    below_counts_as = models.CharField(_("“less than X” counts as"), max_length=5, choices=Below, default=Below.BOUND)
    traces_below = models.DecimalField(
        _("“traces” means less than"),
        max_digits=12,
        decimal_places=6,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal("0.000001"))],
    )

    class Meta:
        ordering = ["indicator_id", "-valid_from", "pk"]
        verbose_name = _("test method")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("labs:methods")

    def clean(self) -> None:
        super().clean()
        check_bands(self.precision)
        if not self.indicator_id:
            return
        if self.indicator.code in indicators.OF_BALLAST and not self.precision:
            raise ValidationError({"precision": gettext("The error of net mass needs this method's r and R.")})
        if self.instrument and self.indicator.code != indicators.DENSITY:
            raise ValidationError({"instrument": gettext("Only a method for density names an instrument.")})
        twins = Method.objects.filter(indicator=self.indicator, name=self.name, instrument=self.instrument)
        if twins.filter(valid_from=self.valid_from).exclude(pk=self.pk).exists():
            raise ValidationError({"valid_from": gettext("The same one is already in force from this day.")})


class Limit(DatedRule):
    indicator = models.ForeignKey(Indicator, models.PROTECT, "limits", verbose_name=_("quality indicator"))
    grade = models.CharField(_("grade"), max_length=20, choices=Product.Grade, blank=True)
    product = models.ForeignKey(
        Product,
        models.PROTECT,
        "+",
        null=True,
        blank=True,
        verbose_name=_("product"),
        help_text=_("A product's own limit, such as a contract's, comes before its grade's."),
    )
    minimum = models.DecimalField(_("not less than"), max_digits=12, decimal_places=6, null=True, blank=True)
    maximum = models.DecimalField(_("not more than"), max_digits=12, decimal_places=6, null=True, blank=True)
    source = models.CharField(_("set by"), max_length=120, help_text=_("A standard or a contract."))

    class Meta:
        ordering = ["grade", "product_id", "indicator_id", "-valid_from", "pk"]
        verbose_name = _("quality limit")

    def __str__(self) -> str:
        return f"{self.applies_to}: {self.indicator}"

    def get_absolute_url(self) -> str:
        return reverse("labs:limits")

    @property
    def applies_to(self) -> str:
        return str(self.product or self.get_grade_display())

    def clean(self) -> None:
        super().clean()
        if bool(self.grade) == bool(self.product_id):
            raise ValidationError({"grade": gettext("Choose either a grade or a product.")})
        if self.minimum is None and self.maximum is None:
            raise ValidationError({"maximum": gettext("Give a lower limit, an upper limit or both.")})
        if self.minimum is not None and self.maximum is not None and self.minimum > self.maximum:
            raise ValidationError({"maximum": gettext("The upper limit is below the lower one.")})
        twins = Limit.objects.filter(indicator_id=self.indicator_id, grade=self.grade, product=self.product)
        if twins.filter(valid_from=self.valid_from).exclude(pk=self.pk).exists():
            raise ValidationError({"valid_from": gettext("The same one is already in force from this day.")})
