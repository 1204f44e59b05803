"""A batch that a device sends. It is validated without a serializer, which would cost more than storing it."""

from datetime import datetime, timedelta
from functools import cached_property
from typing import TypedDict

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from telemetry.channels.quantities import Measured
from telemetry.models import Device, Grain
from telemetry.readings import ingest
from telemetry.readings.ingest import Sample
from telemetry.readings.profiles import profile_of
from telemetry.readings.retention import KEPT_FOR

MOST_READINGS = 5000
CLOCK_MAY_LEAD = timedelta(seconds=60)
_KEYS = {"tank", "taken_at", "values"}


class RejectedReading(TypedDict):
    index: int
    field: str
    message: str


class BatchOutcome(TypedDict):
    stored: int
    repeated: int
    rejected: list[RejectedReading]


class _Rejected(Exception):
    def __init__(self, field: str, message: str) -> None:
        self.field = field
        self.message = message


def _printable(name: str) -> str:
    return name[:40].encode(errors="replace").decode()


class _Reader:
    def __init__(self, device: Device) -> None:
        self.device = device
        self.profile = profile_of(device)
        now = timezone.now()
        self.earliest = now - KEPT_FOR[Grain.HOUR]
        self.latest = now + CLOCK_MAY_LEAD

    @cached_property
    def ids_by_name(self) -> dict[str, int]:
        return dict(self.device.feeds.values_list("tank__name", "tank_id"))

    def sample(self, row: object) -> Sample:
        if not isinstance(row, dict):
            raise _Rejected("", _("A reading is an object with tank, taken_at and values."))
        if unknown := row.keys() - _KEYS:
            raise _Rejected(_printable(min(unknown)), _("Unknown field."))
        tank_id = self.ids_by_name.get(row["tank"]) if isinstance(row.get("tank"), str) else row.get("tank")
        if type(tank_id) is not int or tank_id not in self.profile:
            raise _Rejected("tank", _("Give the id or the number of a tank that this device has channels for."))
        return Sample(tank_id, self.second(row.get("taken_at")), self.values(tank_id, row.get("values")))

    def second(self, text: object) -> int:
        try:
            moment = datetime.fromisoformat(text) if isinstance(text, str) else None
        except ValueError:
            moment = None
        if not moment or not moment.tzinfo:
            raise _Rejected("taken_at", _("Give the time with its zone, like 2025-03-10T08:00:00+05:00."))
        if moment > self.latest:
            raise _Rejected("taken_at", _("This time is in the future. Check the device's clock."))
        if moment < self.earliest:
            raise _Rejected("taken_at", _("Readings as old as this are not kept. Check the device's clock."))
        return int(moment.timestamp())

    def values(self, tank_id: int, sent: object) -> dict[str, Measured]:
        if not isinstance(sent, dict) or not sent:
            raise _Rejected("values", _("Give the values by the names of their channels."))
        channels = self.profile[tank_id].by_name
        values = {}
        for name, number in sent.items():
            if name not in channels:
                raise _Rejected(f"values.{_printable(name)}", _("The device has no such channel for this tank."))
            if number is not None and type(number) not in (int, float):
                raise _Rejected(f"values.{name}", _("Give a number, or null for a value that is bad."))
            key, convert = channels[name]
            values[key] = convert(number)
        return values


def take_batch(device: Device, body: object) -> BatchOutcome:
    """Stores the sound readings and names the others, so that one bad row cannot block a device's backlog for ever."""
    if not isinstance(body, dict) or body.keys() != {"readings"} or not isinstance(body["readings"], list):
        raise ValidationError({"readings": _("Send an object whose only key is readings, a list.")})
    if len(body["readings"]) > MOST_READINGS:
        raise ValidationError({"readings": _("A batch holds at most %(limit)s readings.") % {"limit": MOST_READINGS}})
    reader = _Reader(device)
    samples = {}
    rejected = {}
    for index, row in enumerate(body["readings"]):
        try:
            samples[index] = reader.sample(row)
        except _Rejected as rejection:
            rejected[index] = (rejection.field, rejection.message)
    outcome = ingest.store(device, list(samples.values()))
    indexes = list(samples)
    for position in outcome.conflicting:
        rejected[indexes[position]] = ("taken_at", _("This tank already has other values for this second."))
    return {
        "stored": outcome.stored,
        "repeated": outcome.repeated,
        "rejected": [
            {"index": index, "field": field, "message": text} for index, (field, text) in sorted(rejected.items())
        ],
    }
