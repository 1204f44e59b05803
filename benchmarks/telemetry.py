"""Pages while 1,000 tanks' readings come in each second, against the same pages while none do.

    python -m benchmarks.telemetry postgres://user@127.0.0.1/postgres

It creates a database of its own on that server, starts `tankfarm serve` on it on a free loopback port, and drops it
afterwards. Idle and loaded rounds take turns, so that other work on the machine weighs on both alike.
"""

import argparse
import http.client
import json
import math
import os
import secrets
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from statistics import fmean, median, quantiles
from typing import Any
from urllib.parse import urlsplit

import psycopg

ROOT = Path(__file__).resolve().parents[1]
SITES, TANKS_A_SITE = 20, 50
SENSOR_HEIGHTS_MM = (500, 3500, 6500, 9500)
LIMIT = 1.5


@contextmanager
def own_database(server_url: str) -> Iterator[str]:
    name = f"tankfarm_benchmark_{secrets.token_hex(4)}"
    with psycopg.connect(server_url, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


def build_site(admin: Any, site: Any) -> tuple[str, list[int]]:
    """A controller's token, and its tanks. Rows go in by bulk, since setting up is not what is measured."""
    from calibration.tables.models import CalibrationTable
    from farm.models import Product, Tank
    from telemetry import services
    from telemetry.models import Channel, Device, Feed, Watch

    product = Product.objects.create(site=site, name="Crude")
    tanks = Tank.objects.bulk_create(
        Tank(site=site, name=f"Р-{number}", product=product, nominal_m3=5000) for number in range(TANKS_A_SITE)
    )
    table = {"rows": [[mm, round(mm * 0.408, 3)] for mm in range(0, 12_001, 10)], "number": 1, "created_by": admin}
    table |= {"error_pct": Decimal("0.1"), "base_height_mm": 12_500, "approved_at": datetime.now(UTC)}
    CalibrationTable.objects.bulk_create(
        CalibrationTable(site=site, tank=tank, valid_from=date(2020, 1, 1), **table) for tank in tanks
    )
    device = services.save_device(admin, site, Device(), {"name": "PLC", "link": "push", "greatest_age_s": 600})
    profile: list[tuple[str, str, int | None]] = [(name, name, None) for name in ("level", "water", "density")]
    profile += [(f"t{height_mm}", "temperature", height_mm) for height_mm in SENSOR_HEIGHTS_MM]
    Channel.objects.bulk_create(
        Channel(site=site, device=device, tank=tank, name=name, quantity=quantity, height_mm=height_mm)
        for tank in tanks
        for name, quantity, height_mm in profile
    )
    Feed.objects.bulk_create(Feed(device=device, tank=tank, level_quantity="level") for tank in tanks)
    Watch.objects.bulk_create(Watch(site=site, tank=tank) for tank in tanks)
    return services.issue_token(admin, device), [tank.pk for tank in tanks]


def build() -> tuple[str, dict[str, list[int]]]:
    """The administrator's cookie, and the tanks by their controller's token."""
    import django

    django.setup()
    from django.conf import settings
    from django.core.management import call_command
    from django.test import Client

    from farm import services
    from farm.models import Site

    call_command("migrate", verbosity=0)
    person = {"username": "admin", "full_name": "Admin", "password": secrets.token_urlsafe()}
    admin, first = services.set_up(person, {"name": "Site 00", "organisation": "Benchmark"}, all_roles=True)
    sites = [first, *(Site.objects.create(name=f"Site {number:02}") for number in range(1, SITES))]
    client = Client()
    client.force_login(admin, "django.contrib.auth.backends.ModelBackend")
    name = settings.SESSION_COOKIE_NAME
    return f"{name}={client.cookies[name].value}", dict(build_site(admin, site) for site in sites)


def ask(port: int, path: str, headers: dict[str, str], body: str | None = None) -> bytes:
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request("POST" if body else "GET", path, body, headers)
        response = connection.getresponse()
        if response.status != 200:
            raise SystemExit(f"{path} answered {response.status}")
        return response.read()
    finally:
        connection.close()


@contextmanager
def server() -> Iterator[int]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, str(ROOT / "manage.py"), "serve", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            if not process.stdout or not process.stdout.readline():
                raise SystemExit("The server did not start.")
            yield port
        finally:
            process.terminate()


class Controllers:
    """Each sends one batch a second with a reading of each of its tanks, spread evenly over the second."""

    def __init__(self, port: int, tanks_by_token: dict[str, list[int]]) -> None:
        self.port = port
        self.tanks_by_token = tanks_by_token
        self.stored = 0

    def send(self, token: str, moment: datetime) -> None:
        ripple = round(0.4 * math.sin(moment.timestamp()), 2)
        values = {"level": 8000 + ripple, "water": 60, "density": 856.1}
        values |= {f"t{height_mm}": 12 + ripple for height_mm in SENSOR_HEIGHTS_MM}
        rows = [{"tank": pk, "taken_at": moment.isoformat(), "values": values} for pk in self.tanks_by_token[token]]
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        answer = ask(self.port, "/api/v1/telemetry/batches/", headers, json.dumps({"readings": rows}))
        self.stored += json.loads(answer)["stored"]

    def _keep_sending(self, token: str, start: float, seconds: int) -> None:
        for second in range(seconds):
            time.sleep(max(start + second - time.time(), 0))
            self.send(token, datetime.fromtimestamp(start + second, UTC))

    def start(self, seconds: int) -> list[threading.Thread]:
        now = time.time()
        threads = [
            threading.Thread(target=self._keep_sending, args=(token, now + index / SITES, seconds), daemon=True)
            for index, token in enumerate(self.tanks_by_token)
        ]
        for thread in threads:
            thread.start()
        return threads


def browse(port: int, cookie: str, pages: dict[str, str], seconds: float, times: dict[str, list[float]]) -> None:
    until = time.monotonic() + seconds
    while time.monotonic() < until:
        for name, path in pages.items():
            began = time.perf_counter()
            ask(port, path, {"Cookie": cookie})
            times[name].append(time.perf_counter() - began)
            time.sleep(0.05)


def measure(port: int, cookie: str, tanks_by_token: dict[str, list[int]], rounds: int, seconds: int) -> bool:
    tank = next(iter(tanks_by_token.values()))[0]
    pages = {"overview": "/", "live levels": "/telemetry/", "tank": f"/tanks/{tank}/", "gaugings": "/gaugings/"}
    controllers = Controllers(port, tanks_by_token)
    for ago_s in (120, 60, 2):
        for token in tanks_by_token:
            controllers.send(token, datetime.now(UTC) - timedelta(seconds=ago_s))
    browse(port, cookie, pages, 2, defaultdict(list))
    idle: dict[str, list[float]] = defaultdict(list)
    loaded: dict[str, list[float]] = defaultdict(list)
    controllers.stored = 0
    sending_s = 0.0
    for _round in range(rounds):
        browse(port, cookie, pages, seconds, idle)
        began = time.monotonic()
        threads = controllers.start(seconds)
        browsing = threading.Thread(target=browse, args=(port, cookie, pages, seconds - 0.5, loaded))
        browsing.start()
        for thread in threads:
            thread.join()
        sending_s += max(time.monotonic() - began, seconds)
        browsing.join()
    rate = controllers.stored / sending_s
    offered = SITES * TANKS_A_SITE
    print(f"Stored {controllers.stored} readings of 7 values, {rate:.0f} a second of the {offered} offered.")
    print(f"{'page':<12}{'idle, ms':>10}{'loaded, ms':>12}{'ratio of medians':>18}{'of means':>10}{'of 90th %':>11}")
    of_medians = []
    for name in pages:
        calm = idle[name]
        busy = loaded[name]
        ratios = [of(busy) / of(calm) for of in (median, fmean, lambda times: quantiles(times, n=10)[-1])]
        of_medians.append(ratios[0])
        milliseconds = f"{median(calm) * 1000:>10.0f}{median(busy) * 1000:>12.0f}"
        print(f"{name:<12}{milliseconds}{ratios[0]:>18.2f}{ratios[1]:>10.2f}{ratios[2]:>11.2f}")
    if min(of_medians) < 0.9:
        print("INCONCLUSIVE: a page was faster under load than idle, so other work on the machine decided the times.")
        return False
    met = max(of_medians) <= LIMIT and rate >= 0.98 * offered
    print(f"The aim of {offered} a second with medians within {LIMIT}× is {'met' if met else 'MISSED'}.")
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("server_url", help="a PostgreSQL server on which you may create a database")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--seconds", type=int, default=10, help="of each idle and each loaded round")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, own_database(options.server_url) as url:
        os.environ.update(
            DATABASE_URL=url, REDIS_URL="", TANKFARM_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="config.settings.main"
        )
        cookie, tanks_by_token = build()
        with server() as port:
            met = measure(port, cookie, tanks_by_token, options.rounds, options.seconds)
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
