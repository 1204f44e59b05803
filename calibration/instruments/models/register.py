from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from common.models import Versioned
from common.types import Text
from farm.models import SiteRecord, Tank

LEVEL_KINDS = ("tape", "rod", "electronic_tape", "gauge", "radar")
FIXED_KINDS = ("gauge", "radar")
PORTABLE_KINDS = ("tape", "rod", "electronic_tape", "hydrometer")
MATERIAL_KINDS = ("tape", "rod")
# The errors that each kind may have. The first is the one that it exists for.
ERROR_FIELDS = {
    "tape": ("level_error_mm",),
    "rod": ("level_error_mm",),
    "electronic_tape": ("level_error_mm", "temperature_error_c", "density_error_kg_m3"),
    "gauge": ("level_error_mm", "temperature_error_c", "density_error_kg_m3"),
    "radar": ("level_error_mm", "temperature_error_c", "density_error_kg_m3"),
    "thermometer": ("temperature_error_c",),
    "hydrometer": ("density_error_kg_m3", "temperature_error_c"),
    "density_meter": ("density_error_kg_m3", "temperature_error_c", "level_error_mm"),
}
RANGE_UNITS: dict[str, Text] = {
    "level_error_mm": _("mm"),
    "temperature_error_c": "°C",
    "density_error_kg_m3": _("kg/m³"),
}


def _error(label: Any, most: int) -> "models.DecimalField[Any, Decimal | None]":
    limits = [MinValueValidator(Decimal("0.001")), MaxValueValidator(most)]
    return models.DecimalField(label, max_digits=6, decimal_places=3, null=True, blank=True, validators=limits)


class Instrument(SiteRecord, Versioned):
    class Kind(models.TextChoices):
        TAPE = "tape", pgettext_lazy("instrument", "Tape")
        ROD = "rod", pgettext_lazy("instrument", "Rod")
        ELECTRONIC_TAPE = "electronic_tape", pgettext_lazy("instrument", "Electronic tape")
        GAUGE = "gauge", pgettext_lazy("instrument", "Level gauge")
        RADAR = "radar", pgettext_lazy("instrument", "Radar gauge")
        THERMOMETER = "thermometer", pgettext_lazy("instrument", "Thermometer")
        HYDROMETER = "hydrometer", pgettext_lazy("instrument", "Hydrometer")
        DENSITY_METER = "density_meter", pgettext_lazy("instrument", "Density meter")

    class Material(models.TextChoices):
        STEEL = "steel", _("Steel")
        ALUMINIUM = "aluminium", _("Aluminium")

    kind = models.CharField(_("kind of instrument"), max_length=20, choices=Kind)
    model_name = models.CharField(_("type designation"), max_length=100, blank=True, help_text=_("Such as Р20У3Г."))
    type_number = models.CharField(
        _("type-approval number"), max_length=30, help_text=_("Its number in the state register, such as 55464-13.")
    )
    serial = models.CharField(_("serial number"), max_length=60)
    material = models.CharField(
        _("material"), max_length=10, choices=Material, default=Material.STEEL, help_text=_("Of a tape or a rod.")
    )
    is_electronic = models.BooleanField(
        _("electronic thermometer"), default=False, help_text=_("Leave clear for a glass thermometer.")
    )
    level_error_mm = _error(_("error of level, mm"), 50)
    temperature_error_c = _error(_("error of temperature, °C"), 5)
    density_error_kg_m3 = _error(_("error of density, kg/m³"), 10)
    range_from = models.DecimalField(_("range from"), max_digits=7, decimal_places=1, null=True, blank=True)
    range_to = models.DecimalField(
        _("range to"), max_digits=7, decimal_places=1, null=True, blank=True, help_text=_("In mm, °C or kg/m³.")
    )
    tank = models.ForeignKey(
        Tank, models.PROTECT, "instruments", null=True, blank=True, verbose_name=_("mounted on tank")
    )
    place = models.CharField(_("where it is kept"), max_length=120, blank=True)
    interval_months = models.PositiveSmallIntegerField(
        _("verification interval, months"),
        default=12,
        validators=[MinValueValidator(1), MaxValueValidator(120)],
        help_text=_("12, unless its type approval says otherwise."),
    )
    registered_on = models.DateField(_("entered in the register"), default=timezone.localdate, editable=False)
    retired_on = models.DateField(
        _("out of use from"), null=True, blank=True, help_text=_("From this day it is neither offered nor scheduled.")
    )

    class Meta:
        ordering = ["kind", "model_name", "serial"]
        verbose_name = _("instrument")
        constraints = [models.UniqueConstraint(fields=["site", "type_number", "serial"], name="one_serial_per_type")]

    def __str__(self) -> str:
        return " ".join(filter(None, [self.get_kind_display(), self.model_name, f"№ {self.serial}"]))

    def get_absolute_url(self) -> str:
        return reverse("instruments:instrument", args=[self.pk])

    @property
    def is_fixed_gauge(self) -> bool:
        return self.kind in FIXED_KINDS

    @property
    def range_unit(self) -> Text:
        return RANGE_UNITS[ERROR_FIELDS[self.kind][0]]

    def clean(self) -> None:
        faults = {}
        same = {"site_id": self.site_id, "type_number": self.type_number, "serial": self.serial}
        if Instrument.objects.filter(**same).exclude(pk=self.pk).exists():
            faults["serial"] = gettext("The register already has this serial number with this type.")
        for name in RANGE_UNITS:
            if getattr(self, name) is not None and name not in ERROR_FIELDS.get(self.kind, RANGE_UNITS):
                faults[name] = gettext("This kind of instrument does not measure that.")
        if self.range_from is not None and self.range_to is not None and self.range_to <= self.range_from:
            faults["range_to"] = gettext("The range must end above its start.")
        if self.tank_id and self.kind in PORTABLE_KINDS:
            faults["tank"] = gettext("This kind of instrument is portable. Say where it is kept instead.")
        if self.material != self.Material.STEEL and self.kind not in MATERIAL_KINDS:
            faults["material"] = gettext("The material matters only for a tape or a rod.")
        if self.is_electronic and self.kind != self.Kind.THERMOMETER:
            faults["is_electronic"] = gettext("This is said only of a thermometer.")
        if faults:
            raise ValidationError(faults)
