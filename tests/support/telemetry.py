"""Devices and their readings for tests."""

from datetime import timedelta

from django.utils import timezone

from telemetry import services
from telemetry.models import Channel, Device
from telemetry.readings.batches import take_batch


def add_device(depot, link="push", **values):
    usual = {"name": f"Device {Device.objects.count() + 1}", "link": link}
    return services.save_device(depot.admin, depot.site, Device(), usual | values)


def add_channel(depot, device, tank, quantity="level", **values):
    return services.save_channel(
        depot.admin, Channel(), {"device": device, "tank": tank, "quantity": quantity} | values
    )


def fit_gauge(depot, tank, *quantities, instrument=None, **device_values):
    """A device that sends `level` and these other quantities, each under its own name."""
    device = add_device(depot, **device_values)
    add_channel(depot, device, tank, instrument=instrument)
    for quantity in quantities:
        add_channel(depot, device, tank, quantity, name=quantity)
    return device


def row(tank, ago_s=0, **values):
    return {"tank": tank.pk, "taken_at": (timezone.now() - timedelta(seconds=ago_s)).isoformat(), "values": values}


def send(device, tank, ago_s=0, **values):
    outcome = take_batch(device, {"readings": [row(tank, ago_s, **values)]})
    assert not outcome["rejected"], outcome


def hold_still(device, tank, minutes=11, **values):
    """A reading every half minute, up to now."""
    rows = [row(tank, ago_s, **values) for ago_s in range(0, minutes * 60 + 1, 30)]
    assert take_batch(device, {"readings": rows})["stored"] == len(rows)
