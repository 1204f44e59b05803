"""Polls each line in a thread of its own. Only the supervising thread uses the database."""

import queue
import secrets
import threading
import time
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import closing, suppress
from uuid import UUID

from django.db import close_old_connections

from telemetry.models import Channel, Device
from telemetry.polling import leases
from telemetry.polling.modbus import Connection, Poll, Trouble
from telemetry.polling.simulator import Simulator
from telemetry.readings import ingest

REVIEW_EVERY_S = 3.0
LONGEST_BACK_OFF_S = 60
Result = tuple[Device, Sequence[Channel], Poll]


def connect(device: Device) -> Connection | Simulator:
    return Simulator() if device.is_simulated else Connection(device)


def _versions(devices: Sequence[Device]) -> list[tuple[int, int, UUID]]:
    return [(device.pk, device.version, device.profile_stamp) for device in devices]


class Line(threading.Thread):
    """One TCP device, or all the devices of one serial bus in turn."""

    def __init__(self, devices: Sequence[Device], results: "queue.Queue[Result]") -> None:
        super().__init__(name=f"poll {devices[0].line}", daemon=True)
        self.devices = devices
        self.results = results
        self.channels = {device.pk: list(device.channels.all()) for device in devices}
        self.stopping = threading.Event()
        self.leased_until = 0.0

    def run(self) -> None:
        due = dict.fromkeys(self.devices, time.monotonic())
        failures = dict.fromkeys(self.devices, 0)
        with closing(connect(self.devices[0])) as connection:
            while True:
                device = min(due, key=due.__getitem__)
                # Past its lease, another poller may have the line already.
                if self.stopping.wait(due[device] - time.monotonic()) or time.monotonic() > self.leased_until:
                    return
                began = time.monotonic()
                poll = connection.poll(device, self.channels[device.pk])
                with suppress(queue.Full):
                    self.results.put_nowait((device, self.channels[device.pk], poll))
                failures[device] = min(failures[device] + 1, 10) if poll.trouble == Trouble.NO_ANSWER else 0
                due[device] = began + self.interval_s(device, failures[device])

    def interval_s(self, device: Device, failures: int) -> float:
        """Waiting for a silent device takes the bus from the others, so there it is asked less and less often."""
        if len(self.devices) == 1:
            return device.poll_every_s
        return max(min(device.poll_every_s * 2**failures, LONGEST_BACK_OFF_S), device.poll_every_s)


class Poller:
    def __init__(self, device_ids: Collection[int] = ()) -> None:
        self.device_ids = device_ids
        self.holder = secrets.token_hex(16)
        self.lines: dict[str, Line] = {}
        self.results: queue.Queue[Result] = queue.Queue(maxsize=10_000)
        self.stopping = threading.Event()

    def wanted(self) -> dict[str, list[Device]]:
        """By line. Naming one device of a bus takes the whole bus, since nobody else can have the rest."""
        devices = Device.objects.filter(enabled=True, pk__in=Channel.objects.values("device"))
        lines = defaultdict(list)
        for device in devices.exclude(link=Device.Link.PUSH).defer("last_poll").order_by("pk"):
            lines[device.line].append(device)
        return {
            name: on_line
            for name, on_line in lines.items()
            if not self.device_ids or any(device.pk in self.device_ids for device in on_line)
        }

    def review(self) -> None:
        """Follows the database: starts lines that are new, and ends those that changed or are no longer ours."""
        wanted = self.wanted()
        leased_until = time.monotonic() + leases.LASTS.total_seconds() / 2
        held = leases.claim(self.holder, wanted.keys()) if wanted else set()
        for name, line in list(self.lines.items()):
            if name not in held or _versions(line.devices) != _versions(wanted[name]):
                line.stopping.set()
                line.join(0.02)
            line.leased_until = leased_until
            if not line.is_alive():
                del self.lines[name]
        for name in held - self.lines.keys():
            line = self.lines[name] = Line(wanted[name], self.results)
            line.leased_until = leased_until
            line.start()

    def record(self, device: Device, channels: Sequence[Channel], poll: Poll) -> None:
        unchanged = Device.objects.filter(pk=device.pk, profile_stamp=device.profile_stamp)
        if poll.trouble:
            unchanged.update(last_poll=poll.as_json())
        elif unchanged.exists():
            ingest.store(device, poll.samples(channels), last_poll=poll.as_json())

    def run(self) -> None:
        try:
            while not self.stopping.is_set():
                close_old_connections()
                self.review()
                review_at = time.monotonic() + REVIEW_EVERY_S
                while not self.stopping.is_set() and time.monotonic() < review_at:
                    with suppress(queue.Empty):
                        self.record(*self.results.get(timeout=0.2))
        finally:
            self.close()

    def close(self) -> None:
        for line in self.lines.values():
            line.stopping.set()
        for line in self.lines.values():
            line.join()
        if self.lines:
            leases.release(self.holder)
        self.lines.clear()


def keep_polling() -> None:
    Poller().run()
