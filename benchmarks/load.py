"""Fifty people at once on the large farm, against `tankfarm serve` on loopback. It stops by itself."""

import http.client
import random
import secrets
import socket
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from statistics import median, quantiles
from typing import Any
from urllib.parse import urlencode

from benchmarks.farm.place import CHECKOUT, Place

STAFF = {"operator": 24, "laboratory": 6, "accountant": 8, "manager": 6, "metrologist": 3, "auditor": 3}
# Seconds over a page before the next click, and between two previews of a form that is being typed.
READING_S = (5, 20)
TYPING_S = (2, 5)
PREVIEWS = 3
HABITS = {
    "operator": ["Overview", "Log a gauging", "Log a gauging", "Journal", "Tank", "Gaugings", "Operation"],
    "laboratory": ["Overview", "Samples", "Samples", "Tank", "Gauging", "Search"],
    "accountant": ["Overview", "Month's balance", "Operations", "Operation", "Acts", "Act", "Journal", "Stock"],
    "manager": ["Overview", "Overview", "Stock", "Month's balance", "Tank", "Operations", "Search"],
    "metrologist": ["Overview", "Tank", "Gauging", "Journal"],
    "auditor": ["Overview", "Audit trail", "Acts", "Act", "Journal", "Gaugings"],
}


def hire() -> list[dict[str, Any]]:
    """Each person has a login, a session and a tank of their own."""
    from django.conf import settings
    from django.test import Client

    from benchmarks import visits
    from common.models import Counter
    from farm.models import Membership, Site, Tank, User
    from inventory.corrections.upgrading import OFFERED
    from metrology import METHOD_VERSION

    # The check that follows an upgrade reads every act's figures, and the farm's old acts keep none.
    Counter.objects.update_or_create(name=OFFERED % Site.objects.get().pk, defaults={"value": int(METHOD_VERSION)})
    people = []
    roles = [role for role, count in STAFF.items() for _ in range(count)]
    for number, (role, tank) in enumerate(zip(roles, Tank.objects.order_by("-pk"), strict=False)):
        user, _new = User.objects.get_or_create(username=f"{role}{number}", full_name=f"Generated {number}")
        Membership.objects.get_or_create(user=user, site=tank.site, role=role)
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        cookie = f"{settings.SESSION_COOKIE_NAME}={client.cookies[settings.SESSION_COOKIE_NAME].value}"
        urls = {"Overview": "/"} | {name: url for name, (_role, url) in visits.pages(tank).items()}
        people.append(
            {"role": role, "cookie": cookie, "urls": urls, "forms": [*islice(visits.gauging_forms(tank), 20)]}
        )
    return people


@dataclass
class Person:
    role: str
    cookie: str
    urls: dict[str, str]
    forms: list[dict[str, Any]]
    port: int
    dice: random.Random
    # The name of the request, its seconds, and what was wrong with its answer.
    log: list[tuple[str, float, str]] = field(default_factory=list)

    def request(self, name: str, url: str, form: Any = None, *, expected: int = 200, **headers: str) -> str:
        token = secrets.token_hex(16)
        headers |= {"Cookie": f"{self.cookie}; csrftoken={token}", "Content-Type": "application/x-www-form-urlencoded"}
        body = form and urlencode(form | {"csrfmiddlewaretoken": token})
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)
        location = ""
        started = time.perf_counter()
        try:
            connection.request("POST" if form else "GET", url, body, headers)
            answer = connection.getresponse()
            answer.read()
            fault = f"status {answer.status}" * (answer.status != expected)
            location = answer.getheader("Location", "")
        except (OSError, http.client.HTTPException) as error:
            fault = repr(error)
        finally:
            connection.close()
        self.log.append((name, time.perf_counter() - started, fault))
        return location

    def do(self, habit: str, patience: float = 1) -> None:
        if habit != "Log a gauging":
            self.request(habit, self.urls[habit])
        elif self.forms:
            url = self.urls["Gauging form"]
            form = self.forms.pop(0)
            self.request("Gauging form", url)
            for _ in range(PREVIEWS):
                time.sleep(patience * self.dice.uniform(*TYPING_S))
                self.request("Preview", url, form, expected=200, **{"HX-Request": "true"})
            time.sleep(patience * self.dice.uniform(*TYPING_S))
            if signed := self.request("Saving a gauging", url, form, expected=302):
                self.request("Gauging", signed)

    def warm_up(self) -> None:
        for habit in self.dice.sample(sorted(set(HABITS[self.role])), 2):
            self.do(habit, patience=0)
        self.log.clear()

    def work(self, until: float) -> None:
        pause_s = self.dice.uniform(0, READING_S[1])
        while time.monotonic() + pause_s < until:
            time.sleep(pause_s)
            self.do(self.dice.choice(HABITS[self.role]))
            pause_s = self.dice.uniform(*READING_S)


@contextmanager
def _served(farm: Place, port: int, processes: int) -> Iterator[int]:
    with socket.create_server(("127.0.0.1", port)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "manage.py", "serve", "--port", str(port), "--processes", str(processes)]
    with subprocess.Popen(command, cwd=CHECKOUT, env=farm.environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            if not any("Ctrl+C" in line for line in server.stdout or ()):
                sys.exit("The server did not start.")
            yield port
        finally:
            server.terminate()


def _line(name: str, entries: list[tuple[str, float, str]]) -> str:
    times_ms = [1000 * seconds for _name, seconds, _fault in entries]
    most_ms = quantiles(times_ms, n=20, method="inclusive")[-1] if len(times_ms) > 1 else times_ms[0]
    errors = sum(bool(fault) for *_others, fault in entries)
    return f"  {name:24}{len(entries):9}{errors:7}{median(times_ms):11.0f}{most_ms:9.0f}{max(times_ms):12.0f}"


def run(farm: Place, seconds: float, port: int, processes: int) -> None:
    hired = farm.call("benchmarks.load:hire")
    with _served(farm, port, processes) as port:
        people = [Person(**each, port=port, dice=random.Random(number)) for number, each in enumerate(hired)]
        # A server that has just started has compiled no template and read no table.
        with ThreadPoolExecutor(len(people)) as pool:
            list(pool.map(Person.warm_up, people))
            until = time.monotonic() + seconds
            list(pool.map(lambda person: person.work(until), people))
    entries = [entry for person in people for entry in person.log]
    by_name = defaultdict(list)
    for entry in entries:
        by_name[entry[0]].append(entry)
    print(
        f"\n{len(people)} people for {seconds:.0f} s on {processes} web processes (goal: no error, 95 % within 300 ms)"
    )
    print(f"{'':26}{'requests':>9}{'errors':>7}{'median, ms':>11}{'95 %, ms':>9}{'slowest, ms':>12}")
    print(_line("All", entries), *(_line(name, own) for name, own in sorted(by_name.items())), sep="\n")
    for name, fault in sorted({(name, fault) for name, _seconds, fault in entries if fault}):
        print(f"  {name}: {fault}")
