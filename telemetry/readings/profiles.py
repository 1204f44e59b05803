"""A device's channels, read once for each `profile_stamp`. Threads share them, so nothing may change them."""

from dataclasses import dataclass, field
from functools import lru_cache
from uuid import UUID

from telemetry.channels.quantities import LEVELS, Conversion, Quantity
from telemetry.models import Channel, Device

DEVICES_KEPT_IN_MEMORY = 4096


@dataclass
class TankProfile:
    # A related record that is read through one of these would stay on it and go stale.
    channels: list[Channel] = field(default_factory=list)
    # A channel's id as text, and its conversion, by its name.
    by_name: dict[str, tuple[str, Conversion]] = field(default_factory=dict)
    level_key: str | None = None


_QUANTITY_ORDER = {quantity: place for place, quantity in enumerate(Quantity.values)}


def place_of(channel: Channel) -> tuple[int, int]:
    return _QUANTITY_ORDER[channel.quantity], -(channel.height_mm or 0)


def profile_of(device: Device) -> dict[int, TankProfile]:
    """By tank id."""
    return _profile(device.pk, device.profile_stamp)


@lru_cache(DEVICES_KEPT_IN_MEMORY)
def _profile(device_id: int, _stamp: UUID) -> dict[int, TankProfile]:
    tanks: dict[int, TankProfile] = {}
    for channel in Channel.objects.filter(device_id=device_id):
        tank = tanks.setdefault(channel.tank_id, TankProfile())
        tank.channels.append(channel)
        tank.by_name[channel.name] = (str(channel.pk), channel.conversion)
        if channel.quantity in LEVELS:
            tank.level_key = str(channel.pk)
    return tanks
