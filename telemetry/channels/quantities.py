"""What a channel measures, in which units, and why a value may be unusable."""

from dataclasses import dataclass
from math import isfinite

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy


class Quantity(models.TextChoices):
    LEVEL = "level", pgettext_lazy("channel", "Level")
    ULLAGE = "ullage", pgettext_lazy("channel", "Ullage")
    WATER = "water", pgettext_lazy("channel", "Free water")
    TEMPERATURE = "temperature", pgettext_lazy("channel", "Temperature")
    DENSITY = "density", pgettext_lazy("channel", "Density in the tank")
    HEARTBEAT = "heartbeat", pgettext_lazy("channel", "Life counter")


class Unit(models.TextChoices):
    MM = "mm", _("mm")
    CM = "cm", pgettext_lazy("unit", "cm")
    M = "m", pgettext_lazy("unit", "m")
    CELSIUS = "c", "°C"
    KELVIN = "k", "K"
    FAHRENHEIT = "f", "°F"
    KG_M3 = "kg_m3", _("kg/m³")
    G_CM3 = "g_cm3", pgettext_lazy("unit", "g/cm³")


class Fault(models.TextChoices):
    MISSING = "missing", pgettext_lazy("value", "no data yet")
    STALE = "stale", pgettext_lazy("value", "stale")
    FROZEN = "frozen", pgettext_lazy("value", "frozen")
    INVALID = "invalid", pgettext_lazy("value", "not a number")
    OUT_OF_RANGE = "out_of_range", pgettext_lazy("value", "out of range")
    STATUS = "status", pgettext_lazy("value", "marked bad by the device")
    REFUSED = "refused", pgettext_lazy("value", "refused by the device")


# A number in mm, °C or kg/m³, or in its place the code of a `Fault`.
Measured = float | str

LEVELS = (Quantity.LEVEL, Quantity.ULLAGE)
SUBMERSIBLE = (Quantity.TEMPERATURE, Quantity.DENSITY)
# The first unit of each is the one that values are stored in.
UNITS: dict[str, tuple[Unit, ...]] = {
    **dict.fromkeys((*LEVELS, Quantity.WATER), (Unit.MM, Unit.CM, Unit.M)),
    Quantity.TEMPERATURE: (Unit.CELSIUS, Unit.KELVIN, Unit.FAHRENHEIT),
    Quantity.DENSITY: (Unit.KG_M3, Unit.G_CM3),
    Quantity.HEARTBEAT: (),
}
# Narrow enough to catch the 32767, 65535 and -999 that gauges send in place of a value.
_RANGES: dict[str, tuple[float, float]] = {
    **dict.fromkeys((*LEVELS, Quantity.WATER), (0, 30_000)),
    Quantity.TEMPERATURE: (-60, 150),
    Quantity.DENSITY: (600, 1200),
    Quantity.HEARTBEAT: (-1e18, 1e18),
}
_FACTOR_AND_SHIFT: dict[str, tuple[float, float]] = {
    Unit.CM: (10, 0),
    Unit.M: (1000, 0),
    Unit.KELVIN: (1, -273.15),
    Unit.FAHRENHEIT: (5 / 9, -160 / 9),
    Unit.G_CM3: (1000, 0),
}


@dataclass(frozen=True, slots=True)
class Conversion:
    """From the number that a device gives to the stored value."""

    factor: float
    shift: float
    lowest: float
    highest: float

    @classmethod
    def of(cls, quantity: str, unit: str, scale: float, offset: float) -> "Conversion":
        factor, shift = _FACTOR_AND_SHIFT.get(unit, (1, 0))
        return cls(scale * factor, offset * factor + shift, *_RANGES[quantity])

    def __call__(self, number: float | None) -> Measured:
        if number is None or (isinstance(number, float) and not isfinite(number)):
            return Fault.INVALID.value
        if not -1e30 < number < 1e30:
            return Fault.OUT_OF_RANGE.value
        value = round(number * self.factor + self.shift, 3)
        return value if self.lowest <= value <= self.highest else Fault.OUT_OF_RANGE.value
