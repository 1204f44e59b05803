"""What makes a device or a channel unusable. Each function returns messages by field."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from django.utils.translation import gettext as _

from calibration.instruments.models import ERROR_FIELDS
from telemetry.channels.quantities import LEVELS, SUBMERSIBLE, UNITS, Quantity
from telemetry.channels.registers import width

if TYPE_CHECKING:
    from telemetry.models import Channel, Device

Faults = Iterator[tuple[str, str]]

MOST_CHANNELS_OF_A_TANK = 64
_ERROR_NEEDED: dict[str, str] = {
    Quantity.WATER: "level_error_mm",
    Quantity.TEMPERATURE: "temperature_error_c",
    Quantity.DENSITY: "density_error_kg_m3",
}


def _address_faults(device: "Device") -> Faults:
    links = device.Link
    needed = {links.TCP: ("host", "port"), links.RTU_OVER_TCP: ("host", "port"), links.RTU: ("serial_port",)}
    for name in ("host", "port", "serial_port"):
        wanted = any(device.link == link and name in names for link, names in needed.items())
        if wanted and not getattr(device, name):
            yield name, _("This kind of connection needs it. There is no default address.")
        elif not wanted and getattr(device, name):
            yield name, _("This kind of connection has no use for it.")
    if device.shares_line and not 1 <= (device.unit_id or 0) <= 247:
        yield "unit_id", _("On a serial line the unit number is 1 to 247.")


def device_faults(device: "Device") -> dict[str, str]:
    faults = dict(_address_faults(device))
    others = type(device).objects.exclude(pk=device.pk)
    if others.filter(site_id=device.site_id, name=device.name).exists():
        faults["name"] = _("The site already has one with this name.")
    if device.is_simulated and not device.simulation:
        faults["link"] = _("Only the demo has a simulated gauge.")
    if device.is_modbus and (device.greatest_age_s or 0) < 2 * (device.poll_every_s or 0):
        faults["greatest_age_s"] = _("Allow at least two polls, or every value will go stale before the next.")
    if device.serial_port:
        framing = {"baud_rate": device.baud_rate, "parity": device.parity, "stop_bits": device.stop_bits}
        if unlike := others.filter(serial_port=device.serial_port, enabled=True).exclude(**framing).first():
            faults["baud_rate"] = _("%(device)s uses this port with another speed, parity or stop bits.") % {
                "device": unlike
            }
    return faults


def _register_faults(channel: "Channel") -> Faults:
    if channel.address is None:
        yield "address", _("A Modbus channel needs its register.")
    for name, count in (("address", width(channel.data_type)), ("status_address", 1)):
        first, last = channel.address_base, channel.address_base + 65536 - count
        if (address := getattr(channel, name)) is not None and not first <= address <= last:
            yield name, _("Counting from %(first)s, it must be %(first)s to %(last)s.") % {"first": first, "last": last}
    if channel.status_good & ~channel.status_mask:
        yield "status_good", _("It has bits outside the mask, so no value would ever be good.")


def _instrument_faults(channel: "Channel") -> Faults:
    instrument = channel.instrument
    if channel.quantity == Quantity.ULLAGE and (not instrument or instrument.kind != "radar"):
        yield "instrument", _("An ullage needs its radar gauge from the register, which holds its reference distance.")
    if not instrument:
        return
    if instrument.tank_id != channel.tank_id:
        yield "instrument", _("The register does not have it mounted on this tank.")
    elif channel.quantity == Quantity.LEVEL and instrument.kind != "gauge":
        yield "instrument", _("Whatever gives the level itself, even by radar, is registered as a level gauge.")
    elif channel.quantity in _ERROR_NEEDED and _ERROR_NEEDED[channel.quantity] not in ERROR_FIELDS[instrument.kind]:
        yield "instrument", _("This kind of instrument does not measure that.")


def _neighbour_faults(channel: "Channel") -> Faults:
    others = list(type(channel).objects.filter(tank_id=channel.tank_id).exclude(pk=channel.pk).select_related("device"))
    if len(others) >= MOST_CHANNELS_OF_A_TANK:
        yield "tank", _("A tank has at most %(limit)s channels.") % {"limit": MOST_CHANNELS_OF_A_TANK}
    if any(each.device_id == channel.device_id and each.name == channel.name for each in others):
        yield "name", _("The device already has a channel of this name for this tank.")
    if channel.quantity == Quantity.HEARTBEAT:
        return
    rivals = LEVELS if channel.quantity in LEVELS else (channel.quantity,)
    for each in others:
        heights = (each.height_mm, channel.height_mm)
        if each.quantity in rivals and (None in heights or heights[0] == heights[1]):
            text = _("%(device)s already gives this tank's channel “%(channel)s”.")
            yield "quantity" if None in heights else "height_mm", text % {"device": each.device, "channel": each.label}


def channel_faults(channel: "Channel") -> dict[str, str]:
    faults = dict([*_instrument_faults(channel), *_neighbour_faults(channel)])
    if channel.device.is_modbus:
        faults.update(_register_faults(channel))
    if channel.unit and channel.unit not in UNITS[channel.quantity]:
        faults["unit"] = _("This unit does not suit what the channel measures.")
    if channel.height_mm is not None and channel.quantity not in SUBMERSIBLE:
        faults["height_mm"] = _("Only a sensor of temperature or density has a height.")
    if not channel.scale:
        faults["scale"] = _("It cannot be zero.")
    return faults
