import socket
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.urls import reverse

from common import background
from config import memory, serving
from farm.models import User
from farm.services import first_start_code

EVERY_ADDRESS = ("0.0.0.0", "::")
MOST_PROCESSES = 32


class Command(BaseCommand):
    help = "Migrates and serves your own data."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: this computer only)")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--processes", type=int, default=1, help="one for every 25 people at work, up to the cores")

    def prepare(self) -> None:
        call_command("migrate", verbosity=0, skip_checks=True)

    def announce(self, address: str) -> None:
        self.stdout.write(f"Tankfarm is at {address}/\nData: {settings.DATA_DIR}")
        if not User.objects.exists():
            self.stdout.write(
                f"Create the administrator at {address}{reverse('farm:first_start')}?code={first_start_code()}"
            )

    def handle(self, *args: Any, host: str = "127.0.0.1", port: int, processes: int = 1, **options: Any) -> None:
        if not 1 <= processes <= MOST_PROCESSES:
            raise CommandError(f"--processes must be from 1 to {MOST_PROCESSES}.")
        name = socket.gethostname() if host in EVERY_ADDRESS else f"[{host}]" if ":" in host else host
        # On a depot's network people come by any of the computer's names and addresses, unless one is set.
        settings.ALLOWED_HOSTS.append("*" if host in EVERY_ADDRESS and not settings.PUBLIC_URL else name)
        memory.settle()
        self.prepare()
        try:
            sockets = serving.listen(host, port)
        except (OSError, ValueError, OverflowError) as error:
            raise CommandError(f"Cannot listen on {host}:{port}: {error}. Choose another with --port.") from None
        server = serving.server_on(sockets)
        serving.add_processes(processes - 1, sockets)
        if not settings.REDIS_URL:
            background.run_in_this_process()
        background.start_services()
        self.announce(settings.PUBLIC_URL or f"http://{name}:{sockets[0].getsockname()[1]}")
        self.stdout.write("Stop it with Ctrl+C.")
        server.run()
