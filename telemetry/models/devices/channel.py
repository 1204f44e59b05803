"""The channels of a device, and what makes one unusable."""

from collections.abc import Collection, Iterator
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from calibration.instruments.models import ERROR_FIELDS, Instrument
from common.models import Versioned
from farm.models import SiteRecord, Tank
from telemetry.channels.quantities import LEVELS, SUBMERSIBLE, UNITS, Conversion, Quantity, Unit
from telemetry.channels.registers import ByteOrder, DataType, width
from telemetry.models.devices.device import Device, between

MOST_CHANNELS_OF_A_TANK = 64
_ERROR_NEEDED: dict[str, str] = {
    Quantity.WATER: "level_error_mm",
    Quantity.TEMPERATURE: "temperature_error_c",
    Quantity.DENSITY: "density_error_kg_m3",
}


class Channel(SiteRecord, Versioned):
    """One value that a device gives for a tank."""

    class Function(models.IntegerChoices):
        HOLDING = 3, _("03: holding registers")
        INPUT = 4, _("04: input registers")

    device = models.ForeignKey(Device, models.CASCADE, "channels", verbose_name=pgettext_lazy("telemetry", "device"))
    tank = models.ForeignKey(Tank, models.PROTECT, "channels", verbose_name=_("tank"))
    quantity = models.CharField(_("what it measures"), max_length=12, choices=Quantity)
    name = models.SlugField(
        _("channel name"),
        max_length=30,
        blank=True,
        db_index=False,
        help_text=_("Its key in the API, such as level or t1. Leave empty to have one made."),
    )
    height_mm = models.PositiveIntegerField(
        _("height of the sensor, mm"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(30_000)],
        help_text=_("Above the dip point, for temperature and density. Leave empty if the device gives the mean."),
    )
    instrument = models.ForeignKey(
        Instrument,
        models.PROTECT,
        "+",
        null=True,
        blank=True,
        verbose_name=_("instrument"),
        help_text=_("Brings its error, its verification and its zero."),
    )
    unit = models.CharField(
        _("unit of the value"),
        max_length=5,
        choices=Unit,
        blank=True,
        help_text=_("Leave empty for mm, °C or kg/m³."),
    )
    scale = models.DecimalField(
        _("multiply by"), max_digits=18, decimal_places=12, default=Decimal(1), help_text=_("0.1 for tenths of a unit.")
    )
    offset = models.DecimalField(_("then add"), max_digits=12, decimal_places=5, default=Decimal(0))

    function = models.PositiveSmallIntegerField(_("Modbus function"), choices=Function, default=Function.HOLDING)
    address = models.PositiveIntegerField(
        _("Modbus register"), null=True, blank=True, validators=[MaxValueValidator(465_536)]
    )
    address_base = models.PositiveIntegerField(
        _("registers count from"),
        default=0,
        choices=[(base, str(base)) for base in (0, 1, 30001, 40001, 300001, 400001)],
        help_text=_("As in the device's manual."),
    )
    data_type = models.CharField(_("data type"), max_length=7, choices=DataType, default=DataType.FLOAT32)
    byte_order = models.CharField(_("byte order"), max_length=4, choices=ByteOrder, default=ByteOrder.ABCD)
    status_address = models.PositiveIntegerField(
        _("status register"), null=True, blank=True, validators=[MaxValueValidator(465_536)]
    )
    status_mask = models.PositiveIntegerField(
        _("status mask"), default=0xFFFF, validators=between(1, 0xFFFF), help_text=_("The bits that matter.")
    )
    status_good = models.PositiveIntegerField(
        _("good status"),
        default=0,
        validators=[MaxValueValidator(0xFFFF)],
        help_text=_("What those bits are while the value is good."),
    )

    class Meta:
        ordering = ["tank_id", "id"]
        verbose_name = _("measuring channel")
        constraints = [models.UniqueConstraint(fields=["device", "tank", "name"], name="one_channel_per_name")]

    def __str__(self) -> str:
        return f"{self.tank}: {self.label}"

    def get_absolute_url(self) -> str:
        return reverse("telemetry:device", args=[self.device_id])

    @property
    def label(self) -> str:
        if self.height_mm is None:
            return self.get_quantity_display()
        return gettext("%(quantity)s at %(height)s mm") % {
            "quantity": self.get_quantity_display(),
            "height": self.height_mm,
        }

    @property
    def stored_unit(self) -> str:
        return "".join(str(unit.label) for unit in UNITS[self.quantity][:1])

    @property
    def conversion(self) -> Conversion:
        return Conversion.of(self.quantity, self.unit, float(self.scale), float(self.offset))

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        super().clean_fields(exclude)
        # Here, and not in `clean`, because the rules need every field to be sound, and a form leaves some out.
        if not exclude and (faults := self._faults()):
            raise ValidationError(faults)

    def _register_faults(self) -> Iterator[tuple[str, str]]:
        if self.address is None:
            yield "address", gettext("A Modbus channel needs its register.")
        for name, count in (("address", width(self.data_type)), ("status_address", 1)):
            first = self.address_base
            last = self.address_base + 65536 - count
            if (address := getattr(self, name)) is not None and not first <= address <= last:
                yield (
                    name,
                    gettext("Counting from %(first)s, it must be %(first)s to %(last)s.")
                    % {"first": first, "last": last},
                )
        if self.status_good & ~self.status_mask:
            yield "status_good", gettext("It has bits outside the mask, so no value would ever be good.")

    def _instrument_faults(self) -> Iterator[tuple[str, str]]:
        instrument = self.instrument
        if self.quantity == Quantity.ULLAGE and (not instrument or instrument.kind != "radar"):
            yield (
                "instrument",
                gettext("An ullage needs its radar gauge from the register, which holds its reference distance."),
            )
        if not instrument:
            return
        if instrument.tank_id != self.tank_id:
            yield "instrument", gettext("The register does not have it mounted on this tank.")
        elif self.quantity == Quantity.LEVEL and instrument.kind != "gauge":
            yield (
                "instrument",
                gettext("Whatever gives the level itself, even by radar, is registered as a level gauge."),
            )
        elif self.quantity in _ERROR_NEEDED and _ERROR_NEEDED[self.quantity] not in ERROR_FIELDS[instrument.kind]:
            yield "instrument", gettext("This kind of instrument does not measure that.")

    def _neighbour_faults(self) -> Iterator[tuple[str, str]]:
        others = list(Channel.objects.filter(tank_id=self.tank_id).exclude(pk=self.pk).select_related("device"))
        if len(others) >= MOST_CHANNELS_OF_A_TANK:
            yield "tank", gettext("A tank has at most %(limit)s channels.") % {"limit": MOST_CHANNELS_OF_A_TANK}
        if any(each.device_id == self.device_id and each.name == self.name for each in others):
            yield "name", gettext("The device already has a channel of this name for this tank.")
        if self.quantity == Quantity.HEARTBEAT:
            return
        rivals = LEVELS if self.quantity in LEVELS else (self.quantity,)
        for each in others:
            heights = (each.height_mm, self.height_mm)
            if each.quantity in rivals and (None in heights or heights[0] == heights[1]):
                text = gettext("%(device)s already gives this tank's channel “%(channel)s”.")
                yield (
                    "quantity" if None in heights else "height_mm",
                    text % {"device": each.device, "channel": each.label},
                )

    def _faults(self) -> dict[str, str]:
        faults = dict([*self._instrument_faults(), *self._neighbour_faults()])
        if self.device.is_modbus:
            faults.update(self._register_faults())
        if self.unit and self.unit not in UNITS[self.quantity]:
            faults["unit"] = gettext("This unit does not suit what the channel measures.")
        if self.height_mm is not None and self.quantity not in SUBMERSIBLE:
            faults["height_mm"] = gettext("Only a sensor of temperature or density has a height.")
        if not self.scale:
            faults["scale"] = gettext("It cannot be zero.")
        return faults
