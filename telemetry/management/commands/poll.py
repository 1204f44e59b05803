import signal
import time
from argparse import ArgumentParser
from contextlib import suppress

from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError, connection

from telemetry.models import Device
from telemetry.polling.poller import Poller

RETRY_AFTER_S = 5


class Command(BaseCommand):
    help = "Reads the Modbus devices that are set up, until it is stopped. It never writes to a device."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--device", type=int, action="append", default=[], metavar="ID", help="only this device; may be repeated"
        )

    def handle(self, *args: object, device: list[int], **options: object) -> None:
        try:
            polled = set(Device.objects.exclude(link=Device.Link.PUSH).values_list("pk", flat=True))
        except DatabaseError as error:
            raise CommandError(f"Cannot read the database: {error}. Has `tankfarm serve` been run once?") from None
        if unknown := sorted(set(device) - polled):
            raise CommandError(f"There is no Modbus device with the id {unknown[0]}.")
        self.stdout.write(f"Modbus devices: {len(device or polled)}. Changes are picked up. Stop with Ctrl+C.")
        poller = Poller(device)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            while True:
                try:
                    poller.run()
                except DatabaseError as error:
                    self.stderr.write(f"The database failed: {error}. Trying again in {RETRY_AFTER_S} s.")
                    connection.close()
                    time.sleep(RETRY_AFTER_S)
