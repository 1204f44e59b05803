"""One poll of one device. It touches no database, so any thread may run it."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TypedDict

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from telemetry.channels.quantities import Fault, Measured
from telemetry.channels.registers import decode, width
from telemetry.models import Channel, Device
from telemetry.readings.ingest import Sample

# A dead device is reported on its page and by an alarm, not by a line in the log at every poll.
logging.getLogger("pymodbus").setLevel(logging.CRITICAL)

MOST_REGISTERS = 125
# A request: the function, the first register as it goes on the wire, and how many.
Span = tuple[int, int, int]


class Trouble(models.TextChoices):
    NO_CONNECTION = "no_connection", _("Cannot connect. Check the address, the cable and the power.")
    DROPPED = "dropped", _("The connection was dropped.")
    NO_ANSWER = "no_answer", _("No answer in time. Check the unit number and the line's settings.")
    GARBLED = "garbled", _("The answer does not match the question.")


class _Failed(Exception):
    def __init__(self, trouble: Trouble) -> None:
        self.trouble = trouble


@dataclass(frozen=True)
class Answer:
    """One channel's registers, or the code of the device's exception reply."""

    words: Sequence[int] = ()
    status: int | None = None
    exception: int | None = None

    def number(self, channel: Channel) -> float | None:
        complete = len(self.words) == width(channel.data_type)
        return decode(self.words, channel.data_type, channel.byte_order) if complete else None

    def measured(self, channel: Channel) -> Measured:
        if self.exception is not None:
            return Fault.REFUSED.value
        if self.status is not None and self.status & channel.status_mask != channel.status_good:
            return Fault.STATUS.value
        return channel.conversion(self.number(channel))


class StoredPoll(TypedDict):
    """`Device.last_poll`."""

    at: str
    trouble: str
    # The fields of an `Answer`, by channel id.
    answers: dict[str, tuple[list[int], int | None, int | None]]


@dataclass(frozen=True)
class Poll:
    at: datetime
    trouble: str = ""
    # By channel id.
    answers: dict[int, Answer] = field(default_factory=dict)

    def samples(self, channels: Sequence[Channel]) -> list[Sample]:
        by_tank: dict[int, dict[str, Measured]] = defaultdict(dict)
        for channel in channels:
            if answer := self.answers.get(channel.pk):
                by_tank[channel.tank_id][str(channel.pk)] = answer.measured(channel)
        return [Sample(tank_id, int(self.at.timestamp()), values) for tank_id, values in by_tank.items()]

    def as_json(self) -> StoredPoll:
        answers = {str(pk): (list(each.words), each.status, each.exception) for pk, each in self.answers.items()}
        return {"at": self.at.isoformat(), "trouble": self.trouble, "answers": answers}

    @classmethod
    def from_json(cls, stored: StoredPoll) -> "Poll":
        answers = {int(pk): Answer(*each) for pk, each in stored["answers"].items()}
        return cls(datetime.fromisoformat(stored["at"]), stored["trouble"], answers)


def _spans(channel: Channel) -> list[Span]:
    """Its value's, then its status's if it has one."""
    wanted = [(channel.address, width(channel.data_type)), (channel.status_address, 1)]
    return [(channel.function, first - channel.address_base, count) for first, count in wanted if first is not None]


def _blocks(spans: set[Span]) -> Iterator[tuple[Span, list[Span]]]:
    """Joins spans that touch. A gap is never read: many devices refuse registers that they do not have."""
    function = start = end = 0
    parts: list[Span] = []
    for span in sorted(spans):
        if parts and (span[0] != function or span[1] > end or span[1] + span[2] - start > MOST_REGISTERS):
            yield (function, start, end - start), parts
            parts = []
        if not parts:
            function = span[0]
            start = span[1]
            end = span[1]
        parts.append(span)
        end = max(end, span[1] + span[2])
    if parts:
        yield (function, start, end - start), parts


class Connection:
    """To one line. It opens on the first poll, and again after any trouble."""

    def __init__(self, device: Device) -> None:
        from pymodbus import FramerType
        from pymodbus.client import ModbusSerialClient, ModbusTcpClient

        self.client: ModbusSerialClient | ModbusTcpClient
        if device.link == Device.Link.RTU:
            self.client = ModbusSerialClient(
                device.serial_port,
                baudrate=device.baud_rate,
                parity=device.parity,
                stopbits=device.stop_bits,
                retries=0,
            )
        else:
            assert device.host and device.port
            framer = FramerType.SOCKET if device.link == Device.Link.TCP else FramerType.RTU
            self.client = ModbusTcpClient(device.host, port=device.port, framer=framer, retries=0)

    def close(self) -> None:
        self.client.close()

    def poll(self, device: Device, channels: Sequence[Channel]) -> Poll:
        was_open = self.client.connected
        at = timezone.now()
        # The client and its transaction manager each hold a copy.
        for parameters in (self.client.comm_params, self.client.transaction.comm_params):
            parameters.timeout_connect = device.timeout_ms / 1000
        try:
            return Poll(at, answers=self._read_all(device.unit_id, channels))
        except _Failed as failure:
            # Closing also discards an answer that comes late, which would pass for the next one.
            self.close()
            # Many devices close a connection that has been idle.
            if was_open and failure.trouble == Trouble.DROPPED:
                return self.poll(device, channels)
            return Poll(at, failure.trouble.value)

    def _read_all(self, unit_id: int, channels: Sequence[Channel]) -> dict[int, Answer]:
        try:
            connected = self.client.connect()
        except UnicodeError:  # A host name with an empty or overlong label.
            connected = False
        if not connected:
            raise _Failed(Trouble.NO_CONNECTION)
        read: dict[Span, Answer] = {}
        for block, parts in _blocks({span for channel in channels for span in _spans(channel)}):
            whole = self._read(unit_id, block)
            for part in parts:
                if whole.exception is None:
                    read[part] = Answer(whole.words[part[1] - block[1] :][: part[2]])
                else:
                    # One wrong register must not spoil its neighbours.
                    read[part] = self._read(unit_id, part) if len(parts) > 1 else whole
        answers = {}
        for channel in channels:
            value, *status = (read[span] for span in _spans(channel))
            refused = next((each for each in (value, *status) if each.exception is not None), None)
            answers[channel.pk] = refused or Answer(value.words, status[0].words[0] if status else None)
        return answers

    def _read(self, unit_id: int, span: Span) -> Answer:
        from pymodbus.exceptions import ConnectionException, ModbusException

        function, start, count = span
        holding = function == Channel.Function.HOLDING
        ask = self.client.read_holding_registers if holding else self.client.read_input_registers
        try:
            reply = ask(start, count=count, device_id=unit_id)
        except (ConnectionException, OSError):
            raise _Failed(Trouble.DROPPED) from None
        except ModbusException:
            raise _Failed(Trouble.NO_ANSWER) from None
        if reply.isError():
            return Answer(exception=reply.exception_code)
        if reply.function_code != function or len(reply.registers) != count:
            raise _Failed(Trouble.GARBLED)
        return Answer(reply.registers)
