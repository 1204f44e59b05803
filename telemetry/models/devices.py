"""Devices and their profiles."""

from decimal import Decimal
from typing import Any
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from calibration.instruments.models import Instrument
from common.models import Versioned
from farm.models import SiteRecord, Tank
from telemetry import profile_rules
from telemetry.channels.quantities import UNITS, Conversion, Quantity, Unit
from telemetry.channels.registers import ByteOrder, DataType

_HOST = RegexValidator(
    r"\A([A-Za-z0-9][A-Za-z0-9.-]*|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*)\Z",
    _("Give a host name or an IP address, without a port."),
)
# pyserial would also open URLs and ordinary files.
_SERIAL_PORT = RegexValidator(
    r"\A(COM[0-9]{1,3}|/dev/(tty[\w.-]+|cu\.[\w.-]+|pts/[0-9]+|serial/by-(id|path)/\w[\w.:-]*))\Z",
    _("Name a serial port, such as COM3 or /dev/ttyUSB0."),
)


def between(lowest: Any, highest: Any) -> list[Any]:
    return [MinValueValidator(lowest), MaxValueValidator(highest)]


class Device(SiteRecord, Versioned):
    """A gauge, or a controller that speaks for many."""

    class Link(models.TextChoices):
        TCP = "tcp", "Modbus TCP"
        RTU = "rtu", "Modbus RTU"
        RTU_OVER_TCP = "rtu_over_tcp", _("Modbus RTU over TCP")
        PUSH = "push", _("Sends its readings to the API")
        SIMULATED = "simulated", _("Simulated gauge")

    class Parity(models.TextChoices):
        NONE = "N", pgettext_lazy("parity", "None")
        EVEN = "E", pgettext_lazy("parity", "Even")
        ODD = "O", pgettext_lazy("parity", "Odd")

    name = models.CharField(_("name"), max_length=100)
    link = models.CharField(_("how it is connected"), max_length=15, choices=Link)
    enabled = models.BooleanField(_("take its readings"), default=True)

    host = models.CharField(_("host name or IP address"), max_length=253, blank=True, validators=[_HOST])
    port = models.PositiveIntegerField(
        _("TCP port"), null=True, blank=True, validators=between(1, 65535), help_text=_("Usually 502.")
    )
    serial_port = models.CharField(
        _("serial port"),
        max_length=200,
        blank=True,
        validators=[_SERIAL_PORT],
        help_text=_("Such as COM3 or /dev/ttyUSB0."),
    )
    baud_rate = models.PositiveIntegerField(_("baud rate"), default=9600, validators=between(300, 921_600))
    parity = models.CharField(_("parity"), max_length=1, choices=Parity, default=Parity.EVEN)
    stop_bits = models.PositiveSmallIntegerField(_("stop bits"), default=1, choices=[(1, "1"), (2, "2")])
    unit_id = models.PositiveSmallIntegerField(_("Modbus unit number"), default=1, validators=between(0, 255))
    poll_every_s = models.PositiveSmallIntegerField(_("poll every, s"), default=5, validators=between(1, 3600))
    timeout_ms = models.PositiveSmallIntegerField(
        _("wait for an answer, ms"), default=1000, validators=between(50, 10_000)
    )
    greatest_age_s = models.PositiveSmallIntegerField(
        _("greatest age of a value, s"),
        default=60,
        validators=between(2, 7200),
        help_text=_("An older value is stale and is not used."),
    )
    frozen_after_s = models.PositiveIntegerField(
        _("frozen after, s"),
        default=3600,
        null=True,
        blank=True,
        validators=between(2, 604_800),
        help_text=_("When none of a tank's values changes for so long, none is used. Leave empty not to check."),
    )

    token_sha256 = models.CharField(max_length=64, blank=True, db_index=True, editable=False)
    token_issued_at = models.DateTimeField(_("token issued"), null=True, editable=False)
    # New with every change of a channel, which tells pollers and caches to read the profile again.
    profile_stamp = models.UUIDField(default=uuid4, editable=False)
    contacted_at = models.DateTimeField(_("last contact"), null=True, editable=False)
    last_poll = models.JSONField(default=dict, editable=False, help_text="Its time, trouble and raw registers.")
    simulation = models.JSONField(default=dict, editable=False, help_text="A `simulator.Course` by tank id.")

    class Meta:
        ordering = ["name"]
        verbose_name = pgettext_lazy("telemetry", "device")
        constraints = [models.UniqueConstraint(fields=["site", "name"], name="one_device_per_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("telemetry:device", args=[self.pk])

    @property
    def is_modbus(self) -> bool:
        return self.link in (self.Link.TCP, self.Link.RTU, self.Link.RTU_OVER_TCP)

    @property
    def is_simulated(self) -> bool:
        return self.link == self.Link.SIMULATED

    @property
    def address(self) -> str:
        return self.serial_port if self.link == self.Link.RTU else self.host and f"{self.host}:{self.port}"

    @property
    def shares_line(self) -> bool:
        """A serial bus carries one question at a time, whichever device it is for."""
        return self.link in (self.Link.RTU, self.Link.RTU_OVER_TCP)

    @property
    def line(self) -> str:
        return self.address if self.shares_line else f"device {self.pk}"

    def clean(self) -> None:
        if faults := profile_rules.device_faults(self):
            raise ValidationError(faults)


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

    def clean_fields(self, exclude: Any = None) -> None:
        super().clean_fields(exclude)
        # Here, and not in `clean`, because the rules need every field to be sound, and a form leaves some out.
        if not exclude and (faults := profile_rules.channel_faults(self)):
            raise ValidationError(faults)


class Lease(models.Model):
    """The right of one poller to a line, until it fails to renew it."""

    line = models.CharField(max_length=300, primary_key=True)
    holder = models.CharField(max_length=32)
    until = models.DateTimeField()

    def __str__(self) -> str:
        return self.line
