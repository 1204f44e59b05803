"""“Test connection”: one poll, shown raw and decoded, and not stored."""

from contextlib import closing
from datetime import datetime
from math import isfinite
from typing import TypedDict

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from farm.access import ADMINISTRATOR, require
from farm.models import User
from telemetry.channels.quantities import Fault
from telemetry.channels.registers import ByteOrder, decode
from telemetry.models import Channel, Device
from telemetry.polling import leases
from telemetry.polling.modbus import Answer, Poll, Trouble
from telemetry.polling.poller import connect

_EXCEPTIONS = {
    1: gettext_lazy("it does not have this function"),
    2: gettext_lazy("it does not have this register"),
    4: gettext_lazy("it has failed"),
    6: gettext_lazy("it is busy"),
    10: gettext_lazy("the gateway has no path to it"),
    11: gettext_lazy("it does not answer the gateway"),
}


class ProbedChannel(TypedDict):
    channel: int
    label: str
    address: int | None
    registers: list[str]
    status: str | None
    number: float | None
    by_byte_order: dict[str, float | None]
    value: float | None
    unit: str
    fault: str
    problem: str


class Probe(TypedDict):
    at: datetime
    from_poller: bool
    trouble: str
    message: str
    channels: list[ProbedChannel]


def _finite(number: float | None) -> float | None:
    return number if number is not None and isfinite(number) else None


def _problem(answer: Answer, fault: str) -> str:
    if answer.exception is None:
        return str(Fault(fault).label) if fault else ""
    text = _("exception %(code)s") % {"code": answer.exception}
    return f"{text}: {_EXCEPTIONS[answer.exception]}" if answer.exception in _EXCEPTIONS else text


def _row(channel: Channel, answer: Answer) -> ProbedChannel:
    measured = answer.measured(channel)
    number = answer.number(channel)
    fault = measured if isinstance(measured, str) else ""
    orders = ByteOrder.values if number is not None else []
    return {
        "channel": channel.pk,
        "label": str(channel),
        "address": channel.address,
        "registers": [f"0x{word:04X}" for word in answer.words],
        "status": None if answer.status is None else f"0x{answer.status:04X}",
        "number": _finite(number),
        "by_byte_order": {order: _finite(decode(answer.words, channel.data_type, order)) for order in orders},
        "value": None if isinstance(measured, str) else measured,
        "unit": channel.stored_unit,
        "fault": fault,
        "problem": _problem(answer, fault),
    }


def probe(user: User, device: Device) -> Probe:
    """A serial bus has one master, so while a poller has it the answer is that poller's last."""
    require(user, device.site, ADMINISTRATOR)
    if device.link == Device.Link.PUSH:
        raise ValidationError(_("This device sends its own readings, so there is nothing to connect to."))
    channels = list(device.channels.select_related("tank"))
    from_poller = device.shares_line and leases.is_held(device.line)
    if not from_poller:
        with closing(connect(device)) as connection:
            poll = connection.poll(device, channels)
    elif device.enabled and channels and device.last_poll:
        poll = Poll.from_json(device.last_poll)
    else:
        raise ValidationError(_("The line is being polled. Switch the device on, give it a channel, and test again."))
    return {
        "at": poll.at,
        "from_poller": from_poller,
        "trouble": poll.trouble,
        "message": str(Trouble(poll.trouble).label) if poll.trouble else "",
        "channels": [_row(each, poll.answers[each.pk]) for each in channels if each.pk in poll.answers],
    }
