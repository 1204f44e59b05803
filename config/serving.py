"""Serving pages from one process, or from several that share the listening sockets."""

import logging
import multiprocessing
import os
import socket
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import django
import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress.adjustments import Adjustments

from common import background
from config import memory

logger = logging.getLogger(__name__)

RESTART_AFTER_S = 2


def listen(host: str, port: int) -> list[socket.socket]:
    """A socket for each address of the name. Raises OSError or ValueError."""
    addresses = Adjustments(host=host, port=port).listen
    return [socket.create_server(address, family=family, backlog=1024) for family, *_kind, address in addresses]


def _options() -> dict[str, Any]:
    options = {"threads": 8, "connection_limit": 400, "max_request_body_size": 2 * settings.MAX_UPLOAD_BYTES}
    if not settings.TRUSTED_PROXY:
        return options
    headers = "x-forwarded-for x-forwarded-proto"
    return {**options, "trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": headers}


def server_on(sockets: Sequence[socket.socket]) -> Any:
    return waitress.create_server(get_wsgi_application(), sockets=list(sockets), **_options())


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _run_extra_process(sockets: Sequence[socket.socket], allowed_hosts: list[str]) -> None:
    """Runs an extra web process. Periodic tasks and polling stay with the first process."""
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(KeyboardInterrupt):
        django.setup()
        settings.ALLOWED_HOSTS = allowed_hosts
        memory.settle()
        background.run_in_this_process(periodic_too=False)
        server_on(sockets).run()


def _keep_running(new_process: Any) -> None:
    while True:
        (process := new_process()).start()
        process.join()
        time.sleep(RESTART_AFTER_S)
        logger.warning("A web process ended with status %s; starting another", process.exitcode)


def add_processes(count: int, sockets: Sequence[socket.socket]) -> None:
    # Spawned, not forked: Windows cannot fork, and a database connection must not be shared.
    spawn = multiprocessing.get_context("spawn")
    new_process = partial(spawn.Process, target=_run_extra_process, args=(sockets, settings.ALLOWED_HOSTS), daemon=True)
    for _ in range(count):
        threading.Thread(target=_keep_running, args=[new_process], daemon=True).start()
