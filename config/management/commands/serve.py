import socket
from argparse import ArgumentParser
from typing import Any

import waitress
from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.core.wsgi import get_wsgi_application
from django.urls import reverse

from common import background
from config import memory
from farm.models import User
from farm.services import first_start_code

EVERY_ADDRESS = ("0.0.0.0", "::")


def _server_options() -> dict[str, Any]:
    options = {"threads": 8, "connection_limit": 400, "max_request_body_size": 2 * settings.MAX_UPLOAD_BYTES}
    if not settings.TRUSTED_PROXY:
        return options
    headers = "x-forwarded-for x-forwarded-proto"
    return {**options, "trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": headers}


class Command(BaseCommand):
    help = "Migrates and serves your own data."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: this computer only)")
        parser.add_argument("--port", type=int, default=8000)

    def prepare(self) -> None:
        call_command("migrate", verbosity=0, skip_checks=True)

    def announce(self, address: str) -> None:
        self.stdout.write(f"Tankfarm is at {address}/\nData: {settings.DATA_DIR}")
        if not User.objects.exists():
            self.stdout.write(
                f"Create the administrator at {address}{reverse('farm:first_start')}?code={first_start_code()}"
            )

    def handle(self, *args: Any, host: str = "127.0.0.1", port: int, **options: Any) -> None:
        name = socket.gethostname() if host in EVERY_ADDRESS else f"[{host}]" if ":" in host else host
        # On a depot's network people come by any of the computer's names and addresses, unless one is set.
        settings.ALLOWED_HOSTS.append("*" if host in EVERY_ADDRESS and not settings.PUBLIC_URL else name)
        memory.settle()
        self.prepare()
        try:
            server = waitress.create_server(get_wsgi_application(), host=host, port=port, **_server_options())
        except (OSError, ValueError, OverflowError) as error:
            raise CommandError(f"Cannot listen on {host}:{port}: {error}. Choose another with --port.") from None
        if not settings.REDIS_URL:
            background.run_in_this_process()
        background.start_services()
        self.announce(settings.PUBLIC_URL or f"http://{name}:{getattr(server, 'effective_port', port)}")
        self.stdout.write("Stop it with Ctrl+C.")
        server.run()
