from telemetry.models.devices import Channel, Device, Lease
from telemetry.models.readings import Feed, Grain, Reading
from telemetry.models.records import Alarm, Comparison, MeasurementProtocol, Watch

__all__ = [
    "Alarm",
    "Channel",
    "Comparison",
    "Device",
    "Feed",
    "Grain",
    "Lease",
    "MeasurementProtocol",
    "Reading",
    "Watch",
]
