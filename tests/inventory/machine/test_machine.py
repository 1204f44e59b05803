"""Any work on a farm, recorded in any order and with any slips, against a model of the farm itself.

See "How the books are tested" in docs/accounting.md.
"""

import os
import random
import sys
import time
from contextlib import contextmanager
from datetime import UTC, timedelta
from decimal import Decimal
from itertools import count

import time_machine
from django.db import transaction
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from inventory.stocktaking.verifying import verify_books
from tests.inventory.machine import invariants, physical
from tests.inventory.machine.clerk import SLIPS, Clerk
from tests.inventory.machine.physical import BEGINNING, HOUR, Calibrated, Counted, Gauged

MINUTES = float(os.environ.get("BOOKS_MACHINE_MINUTES", 0))
SEED = int(os.environ.get("BOOKS_MACHINE_SEED", 1))
# Examples for a seed, and steps in each.
SHORT_RUN, LONG_RUN = (4, 14), (8, 18)

# An index into whatever there is to choose from.
choices = st.integers(0, 59)
shares = st.sampled_from([0.3, 0.5, 0.8])
slips = st.sampled_from(list(SLIPS))
# How each of a step's facts is recorded, in turn: at once, not yet, or with a slip.
manners = st.one_of(
    st.just(["at once"]), st.lists(st.sampled_from(["at once", "not yet"]) | slips, min_size=1, max_size=4)
)
CALENDARS = [
    {"reporting_zone": "Asia/Yekaterinburg"},
    {"reporting_zone": "America/Sao_Paulo"},
    {"time_zone": "Etc/GMT-2"},
    {"time_zone": "Etc/GMT+2"},
    {"day_ends_hour": 6},
    {"day_ends_hour": 20},
    {"shift_starts": "07:00, 15:00, 23:00"},
]


def pick(options, index):
    return options[index % len(options)]


def shuffled(number):
    dice = random.Random(number)
    return lambda facts: dice.sample(facts, len(facts))


@contextmanager
def undone():
    """Not `atomic`, inside which the tests' tasks would not run."""
    savepoint = transaction.savepoint()
    try:
        yield
    finally:
        transaction.savepoint_rollback(savepoint)


class Books(RuleBasedStateMachine):
    def __init__(self, clock):
        super().__init__()
        self.clock, self.savepoint = clock, transaction.savepoint()
        self.farm = physical.Farm()
        self.tick()
        self.clerk = Clerk(self.farm, "Depot")
        self.offered, self.steps = 0, 0
        # By stocktaking, its period's figures when it was approved; and each act when it was issued.
        self.closed, self.issued = {}, {}

    def tick(self):
        self.clock.move_to(self.farm.now + timedelta(minutes=30))

    def record(self, manners):
        self.farm.make_round(older_than=20 * HOUR)
        self.tick()
        fresh = self.farm.facts[self.offered :]
        self.offered = len(self.farm.facts)
        # An operation that has just ended is an older fact.
        ended = [each for each in self.clerk.due if each in self.clerk.open and each not in fresh]
        for index, fact in enumerate(fresh + ended):
            if (manner := pick(manners, index)) != "not yet" and self.clerk.is_due(fact):
                self.clerk.enter(fact, None if manner == "at once" else manner)

    def idle_tank(self, index, sign=-1, room_mm=400):
        tanks = [name for name in self.farm.idle if self.farm.room_mm(name, sign) >= room_mm]
        return pick(tanks, index) if tanks else None

    def start(self, tank, kind, on_last_gauging):
        kind = "receipt" if self.farm.room_mm(tank, -1) < 3000 else kind
        kind = "delivery" if kind == "receipt" and self.farm.room_mm(tank, 1) < 3000 else kind
        return self.farm.begin(kind, [tank], on_last_gauging=on_last_gauging)

    def finish(self, pumped, share, by_laboratory=False):
        self.farm.pump(pumped, share)
        self.farm.end(pumped, pumped.tank, by_laboratory=by_laboratory)

    @initialize(manners=manners)
    def take_the_farm_on(self, manners):
        self.record(manners)

    @rule(tank=choices, hours=st.integers(0, 9), by_laboratory=st.booleans(), manners=manners)
    def gauge(self, tank, hours, by_laboratory, manners):
        self.farm.wait(hours)
        tank = pick(physical.TANKS, tank)
        if running := self.farm.tanks[tank].running:
            self.farm.pump(running, 0.2)
        self.farm.gauge(tank, by_laboratory=by_laboratory)
        self.record(manners)

    @rule(
        tank=choices,
        kind=st.sampled_from(["receipt", "delivery", "own_use"]),
        share=shares | st.none(),
        on_last_gauging=st.booleans(),
        by_laboratory=st.booleans(),
        manners=manners,
    )
    def pump(self, tank, kind, share, on_last_gauging, by_laboratory, manners):
        """Ends the tank's running operation, or begins one. Without a share, that is left running."""
        tank = pick(physical.TANKS, tank)
        running = self.farm.tanks[tank].running
        pumped = running or self.start(tank, kind, on_last_gauging)
        if share or running:
            self.finish(pumped, share or 0.5, by_laboratory)
        self.record(manners)

    @rule(
        pair=choices,
        share=shares,
        target_first=st.booleans(),
        meanwhile=st.sampled_from(["delivery", "receipt", None]),
        hours=st.sampled_from([12, 4, 0]),
        takes_stock=st.booleans(),
        manners=manners,
    )
    def transfer(self, pair, share, target_first, meanwhile, hours, takes_stock, manners):
        """One tank is gauged hours before the other, and may be pumped in between."""
        farm = self.farm
        pairs = [
            [source, target]
            for source in farm.idle
            for target in farm.idle
            if source != target
            and farm.tanks[source].product == farm.tanks[target].product
            and min(farm.room_mm(source, -1), farm.room_mm(target, 1)) >= 1500
        ]
        if not pairs:
            return
        pumped = farm.begin("transfer", names := pick(pairs, pair))
        farm.pump(pumped, share)
        first, last = reversed(names) if target_first else names
        farm.end(pumped, first)
        if meanwhile:
            self.finish(self.start(first, meanwhile, on_last_gauging=True), 0.5)
        between = farm.wait(hours)
        farm.end(pumped, last)
        farm.note_transfer_loss(pumped)
        if takes_stock and farm.can_be_counted(between):
            farm.count(between)
        self.record(manners)

    @rule(tank=choices, oil_mm=st.sampled_from([0, 2, 200]), manners=manners)
    def drain(self, tank, oil_mm, manners):
        if tank := self.idle_tank(tank):
            self.farm.drain(tank, oil_mm)
            self.record(manners)

    @rule(tank=choices, mm=st.sampled_from([4, 100]), where=st.sampled_from(["leak", "spill", "pipe"]), manners=manners)
    def lose(self, tank, mm, where, manners):
        if tank := self.idle_tank(tank):
            into_pipework = where == "pipe" and self.farm.tanks[tank].product == physical.CRUDE
            self.farm.lose(tank, mm, into_pipework=into_pipework, written_off=where == "spill")
            self.record(manners)

    @rule(tank=choices, gauging=choices, manners=manners)
    def sample(self, tank, gauging, manners):
        """With any gauging of the past, in a closed period too."""
        gauged = pick(self.farm.all(Gauged, pick(physical.TANKS, tank))[::-1], gauging)
        self.farm.sample(gauged.tank, gauged.at)
        self.record(manners)

    @rule(tank=choices, scale=st.sampled_from(["0.99", "1.01", "0.98"]), manners=manners)
    def change_table(self, tank, scale, manners):
        self.farm.calibrate(pick(physical.TANKS, tank), Decimal(scale))
        self.farm.make_round()
        self.record(manners)

    @rule(tank=choices, last_gauging_is_late=st.booleans(), manners=manners)
    def change_product(self, tank, last_gauging_is_late, manners):
        if tank := self.idle_tank(tank, room_mm=0):
            self.farm.switch(tank)
            late = self.farm.facts[self.offered] if last_gauging_is_late else None
            self.offered += bool(late)
            self.record(manners)
            if late and self.clerk.is_due(late):
                self.clerk.enter(late)

    @rule(settings=st.sampled_from(CALENDARS))
    def change_calendar(self, settings):
        self.clerk.change_calendar(settings)

    @rule(
        when=st.sampled_from(["day's end", "now", "earlier"]),
        catch_up=st.booleans(),
        slip=st.booleans(),
        calendar=st.none() | st.sampled_from(CALENDARS),
    )
    def take_stock(self, when, catch_up, slip, calendar):
        """With a slip, a carried-over pipe is marked as opening stock. A new calendar or a late sample follows."""
        farm, site = self.farm, self.clerk.site
        farm.make_round(older_than=12 * HOUR)
        moments = {"now": farm.now, "earlier": farm.now - 3 * HOUR}
        if when == "day's end":
            moments[when] = site.day_start(site.reporting_day(farm.now) + physical.DAY).astimezone(UTC)
            farm.wait(max((moments[when] - farm.now) // HOUR - 1, 0))
            farm.make_round()
            farm.now = max(farm.now, moments[when])
        moment = next(filter(farm.can_be_counted, [moments[when], farm.now]), None)
        self.record(["at once"])
        if not moment:
            return
        if catch_up:
            self.clerk.catch_up()
        self.clerk.enter(farm.count(moment), "opening stock" if slip else None)
        self.offered = len(farm.facts)
        self.check_closed_periods()
        if calendar:
            self.clerk.change_calendar(calendar)
        else:
            farm.sample("A", farm.gauging("A", moment).at)
            self.record(["level"])

    @precondition(lambda self: self.clerk.counts)
    @rule()
    def reopen(self):
        self.clerk.reopen()

    @precondition(lambda self: self.clerk.due)
    @rule(fact=choices, slip=st.none() | slips)
    def enter_late(self, fact, slip):
        self.clerk.enter(pick(self.clerk.due, fact), slip)

    @rule(gauging=choices, slip=slips)
    def correct_wrongly(self, gauging, slip):
        if entered := [each for each in self.farm.all(Gauged) if each in self.clerk.entered]:
            self.clerk.retype(pick(entered[::-1], gauging), slip)

    @precondition(lambda self: self.clerk.wrong)
    @rule(fact=choices)
    def correct(self, fact):
        self.clerk.mend(pick(self.clerk.mistaken, fact))

    @rule(fact=choices)
    def cancel(self, fact):
        facts = [each for each in self.farm.facts if each in self.clerk.entered]
        if facts := [each for each in facts if not isinstance(each, Calibrated | Counted)]:
            self.clerk.withdraw(pick(facts[::-1], fact))

    @precondition(lambda self: self.clerk.recalculations_wait)
    @rule()
    def confirm_recalculations(self):
        self.clerk.recalculate()

    @precondition(lambda self: self.clerk.due or self.clerk.wrong)
    @rule(order=choices)
    def catch_up(self, order):
        self.clerk.catch_up(shuffled(order))

    @precondition(lambda self: self.clerk.awaiting_act)
    @rule(operation=choices, slip=st.none() | slips)
    def issue_act(self, operation, slip):
        """With a slip, its closing gauging is then corrected."""
        movement = pick(self.clerk.awaiting_act[::-1], operation)
        if self.clerk.issue(movement) and slip:
            closing = next(
                each for each in self.farm.all(Gauged) if self.clerk.entered.get(each) == movement.closing_id
            )
            self.clerk.retype(closing, slip)

    @precondition(lambda self: self.clerk.live_acts)
    @rule(act=choices, annuls=st.booleans())
    def settle_act(self, act, annuls):
        if self.clerk.is_true and not annuls:
            self.clerk.correct_acts()
        else:
            self.clerk.annul(pick(self.clerk.live_acts, act))

    def read_books(self, clerk):
        return invariants.read_books(clerk.site, BEGINNING - HOUR, self.farm.now + HOUR)

    def check_truth(self, clerk, books):
        invariants.check_truth(self.farm, books)
        invariants.check_sheets(self.farm, clerk)
        invariants.check_alerts(self.farm, clerk)

    def check_closed_periods(self):
        site = self.clerk.site
        for fact in self.clerk.counts:
            if (pk := self.clerk.entered[fact]) not in self.closed:
                labels = invariants.closed_labels(site, fact.at)
                self.closed[pk] = labels, invariants.closed_figures(site, labels, fact.at)
            else:
                labels, was = self.closed[pk]
                assert invariants.closed_figures(site, labels, fact.at) == was, "a closed period has changed"

    def check_way_out(self):
        """From here every record can be set right, every act corrected, and the books closed on the true losses."""
        with undone():
            clerk = self.clerk.fork()
            clerk.catch_up(shuffled(self.steps))
            clerk.correct_acts()
            clerk.catch_up()
            books = self.read_books(clerk)
            self.check_truth(clerk, books)
        return books

    @invariant()
    def the_books_follow_the_oil(self):
        self.steps += 1
        books = self.read_books(self.clerk)
        invariants.check_sums(books)
        self.check_closed_periods()
        invariants.check_acts(self.clerk.depot.site, self.issued)
        if self.clerk.is_true:
            self.check_truth(self.clerk, books)
        else:
            self.check_way_out()

    def check_another_order(self):
        """A second site gets the same facts in a shuffled order, and no slips."""
        self.farm.make_round()
        if self.farm.can_be_counted(self.farm.now):
            self.farm.count(self.farm.now)
        self.tick()
        twin = Clerk(self.farm, "Twin")
        for clerk in (self.clerk, twin):
            clerk.catch_up(shuffled(len(self.farm.facts)))
            verdict = verify_books(clerk.site)
            assert not verdict.faults + verdict.warnings
        books = self.read_books(self.clerk)
        self.check_truth(self.clerk, books)
        for length in ("shift", "day", "month"):
            for (span, gross), (_span, net) in zip(books[length, False], books[length, True], strict=True):
                assert invariants.figures(twin.site, span) == (gross, net), f"{span} depends on the order of entry"

    def teardown(self):
        try:
            if sys.exception() is None:
                self.check_another_order()
        finally:
            transaction.savepoint_rollback(self.savepoint)


def run(number, examples, steps):
    # An example takes seconds, so shrinking one would take hours. The steps that failed are printed as they ran.
    options = settings(
        max_examples=examples,
        stateful_step_count=steps,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    with time_machine.travel(BEGINNING) as clock:
        run_state_machine_as_test(seed(number)(lambda: Books(clock)), settings=options)


def test_no_order_of_entries_invents_or_loses_a_tonne(_tasks_at_once):
    until = time.monotonic() + 60 * MINUTES
    for number in count(SEED):
        print(f"BOOKS_MACHINE_SEED={number}", flush=True)
        run(number, *(LONG_RUN if MINUTES else SHORT_RUN))
        if time.monotonic() >= until:
            break
