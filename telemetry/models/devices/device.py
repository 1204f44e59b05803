"""Gauging devices, and the leases that pollers hold on their lines."""

from collections.abc import Iterator
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.core.validators import BaseValidator, MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from common.models import Versioned
from farm.models import SiteRecord

_HOST = RegexValidator(
    r"\A([A-Za-z0-9][A-Za-z0-9.-]*|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*)\Z",
    _("Give a host name or an IP address, without a port."),
)
# pyserial would also open URLs and ordinary files.
_SERIAL_PORT = RegexValidator(
    r"\A(COM[0-9]{1,3}|/dev/(tty[\w.-]+|cu\.[\w.-]+|pts/[0-9]+|serial/by-(id|path)/\w[\w.:-]*))\Z",
    _("Name a serial port, such as COM3 or /dev/ttyUSB0."),
)


def between(lowest: int, highest: int) -> list[BaseValidator]:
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
        if faults := self._faults():
            raise ValidationError(faults)

    def _address_faults(self) -> Iterator[tuple[str, str]]:
        links = self.Link
        needed = {links.TCP: ("host", "port"), links.RTU_OVER_TCP: ("host", "port"), links.RTU: ("serial_port",)}
        for name in ("host", "port", "serial_port"):
            wanted = any(self.link == link and name in names for link, names in needed.items())
            if wanted and not getattr(self, name):
                yield name, gettext("This kind of connection needs it. There is no default address.")
            elif not wanted and getattr(self, name):
                yield name, gettext("This kind of connection has no use for it.")
        if self.shares_line and not 1 <= (self.unit_id or 0) <= 247:
            yield "unit_id", gettext("On a serial line the unit number is 1 to 247.")

    def _faults(self) -> dict[str, str]:
        faults = dict(self._address_faults())
        others = Device.objects.exclude(pk=self.pk)
        if others.filter(site_id=self.site_id, name=self.name).exists():
            faults["name"] = gettext("The site already has one with this name.")
        if self.is_simulated and not self.simulation:
            faults["link"] = gettext("Only the demo has a simulated gauge.")
        if self.is_modbus and (self.greatest_age_s or 0) < 2 * (self.poll_every_s or 0):
            faults["greatest_age_s"] = gettext(
                "Allow at least two polls, or every value will go stale before the next."
            )
        if self.serial_port:
            framing = {"baud_rate": self.baud_rate, "parity": self.parity, "stop_bits": self.stop_bits}
            if unlike := others.filter(serial_port=self.serial_port, enabled=True).exclude(**framing).first():
                faults["baud_rate"] = gettext("%(device)s uses this port with another speed, parity or stop bits.") % {
                    "device": unlike
                }
        return faults


class Lease(models.Model):
    """The right of one poller to a line, until it fails to renew it."""

    line = models.CharField(max_length=300, primary_key=True)
    holder = models.CharField(max_length=32)
    until = models.DateTimeField()

    def __str__(self) -> str:
        return self.line
