"""What the gauges say now. A site takes a fixed number of queries, however many tanks it has."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NotRequired, TypedDict

from django.db import models
from django.utils import timezone
from django.utils.translation import pgettext_lazy

from common.memo import request_cached
from farm.models import Site, Tank
from metrology.rounding import round_half_away
from telemetry.channels.quantities import LEVELS, Fault, Quantity
from telemetry.live.geometry import Geometry, geometries
from telemetry.models import Channel, Device, Feed, Watch
from telemetry.readings.ingest import is_frozen, moment_of
from telemetry.readings.profiles import place_of, profile_of


class Aside(models.TextChoices):
    """Why a good value does not count."""

    DRY = "dry", pgettext_lazy("sensor", "not submerged")
    IN_WATER = "in_water", pgettext_lazy("sensor", "in the free water")
    NO_LEVEL = "no_level", pgettext_lazy("sensor", "the level is not known")


_REMARKS = dict(Fault.choices + Aside.choices)


class LevelReading(TypedDict):
    by: str
    readings_mm: list[float]
    offset_mm: NotRequired[float]


class DensityReading(TypedDict):
    by: str
    kg_m3: float


class GaugeReadings(TypedDict, total=False):
    """The part of a gauging's readings that channels can give."""

    level: LevelReading
    water_mm: list[int]
    temperature_c: float
    density: DensityReading


@dataclass
class Value:
    """`number` is the last that the channel gave. It may be shown while there is a `fault`, and never used."""

    channel: Channel
    device: Device
    feed: Feed
    number: float | None = None
    at: datetime | None = None
    fault: str = ""
    aside: str = ""

    @property
    def counts(self) -> bool:
        return not (self.fault or self.aside)

    @property
    def remark(self) -> str:
        return remark(self.fault or self.aside)


def remark(code: str) -> str:
    return str(_REMARKS.get(code, ""))


@dataclass
class Live:
    """One tank. Each figure is None unless a channel that counts gives it."""

    tank: Tank
    watch: Watch
    geometry: Geometry
    now: datetime
    values: list[Value] = field(default_factory=list)
    level_mm: int | None = None
    water_mm: int | None = None
    temperature_c: float | None = None
    density_kg_m3: float | None = None

    def of(self, *quantities: str) -> list[Value]:
        return [value for value in self.values if value.channel.quantity in quantities]

    @cached_property
    def level(self) -> Value | None:
        return next(iter(self.of(*LEVELS)), None)

    @property
    def simulated(self) -> bool:
        return any(value.device.is_simulated for value in self.values)

    @property
    def faulty(self) -> list[Value]:
        return [value for value in self.values if value.fault]

    def level_from(self, indicated_mm: float | None) -> int | None:
        return self.geometry.level_mm(indicated_mm, self.temperature_c)

    def readings(self) -> GaugeReadings:
        """As a gauging holds them."""
        readings: GaugeReadings = {}
        if self.level and self.level.counts and self.level.number is not None:
            readings["level"] = {"by": self.geometry.by, "readings_mm": [self.level.number]}
        if self.water_mm is not None:
            readings["water_mm"] = [self.water_mm]
        if self.temperature_c is not None:
            readings["temperature_c"] = self.temperature_c
        if self.density_kg_m3 is not None:
            readings["density"] = {"by": "in_tank", "kg_m3": self.density_kg_m3}
        return readings


def _value(channel: Channel, device: Device, feed: Feed, now: datetime) -> Value:
    if not (last := feed.values.get(str(channel.pk))):
        return Value(channel, device, feed, fault=Fault.MISSING)
    measured = last[0]
    at = moment_of(last[1])
    number, fault = (None, measured) if isinstance(measured, str) else (measured, "")
    if (now - at).total_seconds() > device.greatest_age_s:
        fault = Fault.STALE
    elif not fault and is_frozen(feed, device.frozen_after_s, feed.taken_at):
        fault = Fault.FROZEN
    return Value(channel, device, feed, number, at, fault)


def rounded_mean(numbers: Sequence[float]) -> float | None:
    return float(round_half_away(sum(numbers) / len(numbers), 1)) if numbers else None


def _mean(values: Iterable[Value]) -> float | None:
    return rounded_mean([value.number for value in values if value.counts and value.number is not None])


def _set_figures(live: Live, water_mm: float | None) -> None:
    indicated_mm = live.level.number if live.level and live.level.counts else None
    for water in live.of(Quantity.WATER):
        if water.counts and water.number is not None:
            water_mm = live.water_mm = round(water.number)
    # A radar's level depends on the temperature, and that on the level; a first level at 20 °C is within millimetres.
    rough_mm = live.level_from(indicated_mm)
    for value in live.values:
        if (height_mm := value.channel.height_mm) is None:
            continue
        if rough_mm is None:
            value.aside = Aside.NO_LEVEL
        elif height_mm + live.watch.sensor_cover_mm > rough_mm:
            value.aside = Aside.DRY
        elif water_mm and height_mm <= water_mm:
            value.aside = Aside.IN_WATER
    live.temperature_c = _mean(live.of(Quantity.TEMPERATURE))
    live.density_kg_m3 = _mean(live.of(Quantity.DENSITY))
    live.level_mm = live.level_from(indicated_mm)


def lives(site: Site, tanks: Sequence[int] | None = None, *, water_mm: float | None = None) -> list[Live]:
    """Tanks that an enabled device has channels for. `water_mm` stands in for a water channel."""
    now = timezone.now()
    enabled = Device.objects.filter(site=site, enabled=True).defer("last_poll", "simulation")
    if not (devices := {device.pk: device for device in enabled}):
        return []
    feeds = Feed.objects.filter(device__in=devices).select_related("tank__product", "tank__watch")
    if tanks is not None:
        feeds = feeds.filter(tank__in=tanks)
    values: dict[Tank, list[Value]] = defaultdict(list)
    for feed in feeds.order_by("tank", "pk"):
        device = devices[feed.device_id]
        if profile := profile_of(device).get(feed.tank_id):
            values[feed.tank] += [_value(channel, device, feed, now) for channel in profile.channels]
    level_channels = {}
    for tank, own in values.items():
        tank.site = site
        own.sort(key=lambda value: place_of(value.channel))
        if own[0].channel.quantity in LEVELS:
            level_channels[tank.pk] = own[0].channel
    shapes = geometries(site, list(values), level_channels)
    found = [Live(tank, tank.watch, shapes[tank.pk], now, own) for tank, own in values.items()]
    for live in found:
        _set_figures(live, water_mm)
    return found


@request_cached
def live_of(tank: Tank, *, water_mm: float | None = None) -> Live | None:
    return next(iter(lives(tank.site, [tank.pk], water_mm=water_mm)), None)
