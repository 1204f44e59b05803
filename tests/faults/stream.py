"""Operators who send gaugings without pause, and send again whatever was not acknowledged."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from decimal import Decimal

from tests.support.ledger import START, dip
from tests.support.processes import wait_for

OPERATORS = 3
_numbers = itertools.count()


def send_gauging(installation, web, number):
    body = {"tank": installation.seeded["spare_tank"], "readings": dip(level_mm(number))}
    body["taken_at"] = (START + timedelta(minutes=number)).isoformat()
    return installation.call(web, "operator", "/api/v1/gaugings/", body, key=f"gauging-{number}")


def level_mm(number):
    return 1000 + number % 10_000


def next_number():
    return next(_numbers)


def results(installation):
    """A row for each result of each streamed gauging: id, status and tonnes."""
    rows = installation.query(
        "SELECT g.id, r.status, r.gross_t FROM gaugings_gauging g"
        " LEFT JOIN gaugings_gaugingresult r ON r.gauging_id = g.id"
        f" WHERE g.tank_id = {installation.seeded['spare_tank']} ORDER BY g.id"
    )
    return [(pk, status, tonnes and Decimal(str(tonnes))) for pk, status, tonnes in rows]


def assert_each_has_its_result(installation, acknowledged, *, after_id=0):
    """And that no gauging is there but these. `acknowledged` has their numbers by id."""
    wait_for(lambda: all(row[1] != "pending" for row in results(installation)), "the pending results")
    # The tank holds 1 m³ a millimetre, of oil at 850 kg/m³.
    expected = [(pk, "ready", Decimal("0.85") * level_mm(number)) for pk, number in sorted(acknowledged.items())]
    assert [row for row in results(installation) if row[0] > after_id] == expected


class Stream:
    def __init__(self, installation, web):
        self.installation, self.web = installation, web
        self.acknowledged, self.failures = {}, []
        self.ending, self.abandoned = threading.Event(), threading.Event()
        self.after_id = max((row[0] for row in results(installation)), default=0)

    def _operate(self):
        while not self.ending.is_set():
            number = next_number()
            while (answer := send_gauging(self.installation, self.web, number))[0] != 201:
                assert answer[0] in (0, 503), answer
                self.failures.append(answer[0])
                if self.abandoned.wait(0.2):
                    return
            assert self.acknowledged.setdefault(answer[1]["id"], number) == number, "one id was given twice"

    def __enter__(self):
        self.pool = ThreadPoolExecutor(OPERATORS)
        self.operators = [self.pool.submit(self._operate) for _ in range(OPERATORS)]
        return self

    def __exit__(self, failure, *details):
        self.ending.set()
        try:
            if not failure:
                self.wait_for(lambda: all(each.done() for each in self.operators), "the last answers")
        finally:
            self.abandoned.set()
            self.pool.shutdown()

    def wait_for(self, condition, what):
        def unless_an_operator_failed():
            met = condition()
            for operator in self.operators:
                if operator.done():
                    operator.result()
            return met

        wait_for(unless_an_operator_failed, what)

    def wait_for_more(self, count=8):
        wanted = len(self.acknowledged) + count
        self.wait_for(lambda: len(self.acknowledged) >= wanted, "gaugings to be acknowledged")

    def wait_for_failures(self):
        self.wait_for(lambda: len(self.failures) >= OPERATORS, "the outage to show")

    def assert_nothing_lost(self):
        assert_each_has_its_result(self.installation, self.acknowledged, after_id=self.after_id)
