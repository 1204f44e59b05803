"""Devices and their channels."""

from telemetry.models.devices.channel import Channel
from telemetry.models.devices.device import Device, Lease, between

__all__ = ["Channel", "Device", "Lease", "between"]
