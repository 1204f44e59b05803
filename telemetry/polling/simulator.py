"""The demo's gauge. It opens no connection: its registers are a function of the time."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

from telemetry.channels.quantities import Quantity
from telemetry.models import Channel, Device
from telemetry.polling.modbus import Answer, Poll


@dataclass(frozen=True)
class Course:
    """The indicated level or ullage goes evenly from `from_mm` at the Unix time `start` to `to_mm`, and stays."""

    start: float
    from_mm: float
    to_mm: float
    mm_per_h: float
    water_mm: float
    temperature_c: float
    density_kg_m3: float
    # For a radar: the level at which the ullage would be zero.
    flange_mm: float | None = None

    def indicated_mm(self, second: float) -> float:
        way_mm = self.to_mm - self.from_mm
        gone_mm = min(max(second - self.start, 0) * self.mm_per_h / 3600, abs(way_mm))
        return self.from_mm + math.copysign(gone_mm, way_mm)

    def level_mm(self, second: float) -> float:
        indicated_mm = self.indicated_mm(second)
        return indicated_mm if self.flange_mm is None else self.flange_mm - indicated_mm

    def value(self, channel: Channel, second: float) -> float:
        ripple = math.sin(second / 17 + channel.pk)
        if channel.quantity == Quantity.TEMPERATURE:
            if (channel.height_mm or 0) > self.level_mm(second):
                return round(self.temperature_c - 9 + 0.3 * ripple, 2)
            return round(self.temperature_c + (channel.height_mm or 3000) / 15_000 - 0.2 + 0.02 * ripple, 2)
        if channel.quantity == Quantity.DENSITY:
            return round(self.density_kg_m3 + 0.03 * ripple, 2)
        if channel.quantity == Quantity.WATER:
            return self.water_mm
        return round(self.indicated_mm(second) + 0.3 * ripple, 1)


# For a tank that the demo's visitor gives channels: a still level that any tank can hold.
STILL = Course(start=0, from_mm=1500, to_mm=1500, mm_per_h=0, water_mm=40, temperature_c=15, density_kg_m3=855)


def simulate(device: Device, channels: Sequence[Channel], moment: datetime) -> Poll:
    answers = {}
    for channel in channels:
        course = device.simulation.get(str(channel.tank_id))
        value = (Course(**course) if course else STILL).value(channel, moment.timestamp())
        answers[channel.pk] = Answer(struct.unpack(">2H", struct.pack(">f", value)))
    return Poll(moment, answers=answers)


class Simulator:
    """Stands in for a `modbus.Connection`."""

    def poll(self, device: Device, channels: Sequence[Channel]) -> Poll:
        return simulate(device, channels, timezone.now())

    def close(self) -> None:
        pass
