"""What people wait for, on a farm with one year of history and on one with ten, and with another checkout.

All answer in turn, request by request, so that other work on the machine weighs on them alike. A time is the median
of whole requests through Django, without the network.
"""

import json
import sys
from collections.abc import Callable
from functools import partial
from statistics import median
from subprocess import Popen
from typing import Any, NamedTuple

from benchmarks.clocks import CLOCKS
from benchmarks.farm.place import Place

RUNS = 15


class Answer(NamedTuple):
    seconds: float
    query_count: int


def _works() -> dict[str, Callable[[], object]]:
    from django.test import Client

    from benchmarks import visits
    from farm.models import Role, Tank, User
    from inventory.acts import drafts, printing, selectors

    clients = {}
    for user in User.objects.filter(username__in=Role.values):
        clients[user.username] = Client(headers={"Host": "localhost"})
        clients[user.username].force_login(user, "django.contrib.auth.backends.ModelBackend")

    def get(role: str, url: str) -> None:
        answer = clients[role].get(url)
        assert answer.status_code == 200, (url, answer.status_code)

    tank = Tank.objects.order_by("pk")[10]
    forms = visits.gauging_forms(tank)

    def sign() -> None:
        answer = clients["operator"].post(f"/gaugings/add/?tank={tank.pk}", next(forms))
        assert answer.status_code == 302, "the gauging was refused"

    works: dict[str, Callable[[], object]] = {f"Overview: {role}": partial(get, role, "/") for role in Role.values}
    pages = visits.pages(tank)
    works |= {name: partial(get, *pages.pop(name)) for name in ("Journal", "Month's balance")}
    # Another act each time: Typst remembers a document that it has just laid out.
    accountant = User.objects.get(username="accountant")
    waiting = selectors.awaiting_act(tank.site)
    acts = iter([drafts.draft_act(accountant, [each]) for each in waiting.filter(findings=[])[: RUNS + 1]])
    works["Saving a gauging"] = sign
    works["An act's PDF"] = lambda: printing.render_act((draft := next(acts)).act, draft.lines)
    return works | {name: partial(get, *visit) for name, visit in pages.items()}


def answer_in_turn(clock: str) -> None:
    """Does the work that each line of input names, and prints its seconds and its number of queries."""
    from django.db import connection

    works = _works()
    queries: list[str] = []

    def counted(execute: Callable[..., Any], statement: str, *others: object) -> object:
        queries.append(statement)
        return execute(statement, *others)

    print(json.dumps(list(works)), flush=True)
    with connection.execute_wrapper(counted):
        for line in sys.stdin:
            queries.clear()
            started = CLOCKS[clock]()
            works[line.strip()]()
            print(json.dumps(Answer(CLOCKS[clock]() - started, len(queries))), flush=True)


def _next_line(process: Popen[str]) -> str:
    if not process.stdout or not (line := process.stdout.readline()):
        sys.exit("A farm's process has failed.")
    return line


def _ask(process: Popen[str], name: str) -> Answer:
    print(name, file=process.stdin, flush=True)
    return Answer(*json.loads(_next_line(process)))


def run(small: Place, large: Place, other: Place | None, clock: str) -> None:
    """`other` is the large farm of another checkout."""
    processes = [farm.start("benchmarks.pages:answer_in_turn", clock) for farm in (small, large, other) if farm]
    try:
        names, *_same = [json.loads(_next_line(process)) for process in processes]
        print(f"\nPages, in ms of {clock} time" + (f"; the other checkout is {other.checkout}" if other else ""))
        against = f"{'other, large':>14}{'large/other':>13}" if other else ""
        print(f"{'':26}{'small':>7}{'large':>7}{'large/small':>13}{against}  queries")
        for name in names:
            _warming, *runs = ([_ask(process, name) for process in processes] for _ in range(RUNS + 1))
            times_ms = [1000 * median(each.seconds for each in of_farm) for of_farm in zip(*runs, strict=True)]
            small_ms, large_ms = times_ms[:2]
            against = f"{times_ms[2]:14.0f}{large_ms / times_ms[2]:13.2f}" if other else ""
            queries = ", ".join(str(each.query_count) for each in runs[-1])
            figures = f"{small_ms:7.0f}{large_ms:7.0f}{large_ms / small_ms:13.2f}{against}"
            print(f"  {name:24}{figures}  {queries}", flush=True)
    finally:
        for process in processes:
            process.communicate()
