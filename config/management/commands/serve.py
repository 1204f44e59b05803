import socket
from argparse import ArgumentParser
from typing import Any

import waitress
from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.core.wsgi import get_wsgi_application

from common import background


def own_names(host: str) -> list[str]:
    """The names under which other computers reach a server that listens on `host`."""
    if host not in ("0.0.0.0", "::"):
        return [f"[{host}]" if ":" in host else host]
    name = socket.gethostname()
    try:
        addresses = socket.gethostbyname_ex(name)[2]
    except OSError:
        addresses = []
    return [name, *addresses]


class Command(BaseCommand):
    help = "Migrates and serves your own data."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: this computer only)")
        parser.add_argument("--port", type=int, default=8000)

    def prepare(self) -> None:
        call_command("migrate", verbosity=0, skip_checks=True)

    def announce(self, address: str) -> None:
        self.stdout.write(f"Tankfarm is at {address}\nData: {settings.DATA_DIR}\nStop it with Ctrl+C.")

    def handle(self, *args: Any, host: str = "127.0.0.1", port: int, **options: Any) -> None:
        settings.ALLOWED_HOSTS += own_names(host)
        self.prepare()
        try:
            server = waitress.create_server(
                get_wsgi_application(),
                host=host,
                port=port,
                threads=8,
                ident="Tankfarm",
                max_request_body_size=2 * settings.MAX_UPLOAD_BYTES,
            )
        except (OSError, ValueError, OverflowError) as error:
            raise CommandError(f"Cannot listen on {host}:{port}: {error}. Choose another with --port.") from None
        if not settings.REDIS_URL:
            background.run_in_this_process()
        background.start_services()
        self.announce(f"http://{host}:{getattr(server, 'effective_port', port)}/")
        server.run()
