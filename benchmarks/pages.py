"""What people wait for, on a farm with one year of history and on one with ten.

Both farms answer in turn, request by request, so that other work on the machine weighs on both alike. A time is the
median of whole requests through Django, without the network.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

from benchmarks.farm.place import Place

GOAL_RATIO = 1.2
RUNS = 15


def _works() -> dict[str, Callable[[], Any]]:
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

    works: dict[str, Callable[[], Any]] = {f"Overview: {role}": partial(get, role, "/") for role in Role.values}
    pages = visits.pages(tank)
    works |= {name: partial(get, *pages.pop(name)) for name in ("Journal", "Month's balance")}
    # Another act each time: Typst remembers a document that it has just laid out.
    accountant, waiting = User.objects.get(username="accountant"), selectors.awaiting_act(tank.site)
    acts = iter([drafts.draft_act(accountant, [each]) for each in waiting.filter(findings=[])[: RUNS + 1]])
    works["Saving a gauging"] = sign
    works["An act's PDF"] = lambda: printing.render_act((draft := next(acts)).act, draft.lines)
    return works | {name: partial(get, *visit) for name, visit in pages.items()}


def answer_in_turn() -> None:
    """Does the work that each line of input names, and prints its seconds and its number of queries."""
    from django.db import connection

    works, queries = _works(), list[str]()

    def counted(execute: Any, statement: str, *others: Any) -> Any:
        queries.append(statement)
        return execute(statement, *others)

    print(json.dumps(list(works)), flush=True)
    with connection.execute_wrapper(counted):
        for line in sys.stdin:
            queries.clear()
            started = time.perf_counter()
            works[line.strip()]()
            print(json.dumps([time.perf_counter() - started, len(queries)]), flush=True)


def _ask(process: Any, name: str) -> Any:
    print(name, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def run(small: Place, large: Place) -> None:
    processes: list[Any] = [place.start("benchmarks.pages:answer_in_turn") for place in (small, large)]
    try:
        names, _same = (json.loads(process.stdout.readline()) for process in processes)
        print(f"\n{'Pages':26}{'small, ms':>10}{'large, ms':>10}{'ratio':>7}  queries")
        for name in names:
            _warming, *runs = ([_ask(process, name) for process in processes] for _ in range(RUNS + 1))
            small_ms, large_ms = (1000 * median(each[farm][0] for each in runs) for farm in (0, 1))
            ratio, (few, many) = large_ms / small_ms, (count for _seconds, count in runs[-1])
            verdict = f"  over {GOAL_RATIO}" * (ratio > GOAL_RATIO)
            print(f"  {name:24}{small_ms:10.0f}{large_ms:10.0f}{ratio:7.2f}  {few}, {many}{verdict}", flush=True)
    finally:
        for process in processes:
            process.communicate()
