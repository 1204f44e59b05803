"""Seeded runs of operations, corrections and closings, against a model that knows only levels: 0.85 t a mm."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from inventory.acts.models import Act, ActLine
from inventory.acts.verifying import verify_act
from inventory.balance import book
from inventory.gaugings.models import Gauging
from inventory.gaugings.services import correct_gauging
from inventory.operations import services as operations
from inventory.stocktaking import services
from tests.support.acts import issue
from tests.support.books import add_norm, close
from tests.support.ledger import START, dip, gauge, sample

T_PER_MM = Decimal("0.85")
STEPS = ["pump"] * 8 + ["correct"] * 6 + ["transfer", "write_off", "cancel", "issue"] * 2 + ["close"] * 3 + ["reopen"]


@dataclass
class Mark:
    gauging: Gauging
    level_mm: int


@dataclass
class Booked:
    operation: object
    at: datetime
    # Tank and sign; all are booked with the mass between `marks`, or with `mass_t`.
    sides: list
    marks: tuple = ()
    mass_t: Decimal = Decimal(0)

    def moved_t(self):
        return abs(self.marks[1].level_mm - self.marks[0].level_mm) * T_PER_MM if self.marks else self.mass_t


class Farm:
    def __init__(self, depot, seed):
        self.depot, self.dice, self.now = depot, random.Random(seed), START
        self.tanks = [depot.add_tank("A"), depot.add_tank("B")]
        self.marks = {tank: [] for tank in self.tanks}
        self.booked, self.closings, self.on_acts, self.acts, self.done = [], [], set(), {}, Counter()
        add_norm(depot, "receipt", "0.5")
        for tank in self.tanks:
            self.mark(tank, 6000)

    def mark(self, tank, level_mm=None):
        """Without a level, the tank has drifted a little since its last gauging."""
        self.now += timedelta(minutes=self.dice.randint(30, 600))
        level_mm = level_mm or self.marks[tank][-1].level_mm + self.dice.randint(-6, 3)
        self.marks[tank].append(Mark(gauge(self.depot, tank, self.now, level_mm), level_mm))
        return self.marks[tank][-1]

    def is_closed(self, moment):
        return bool(self.closings) and moment <= self.closings[-1].moment

    def pump(self):
        tank = self.dice.choice(self.tanks)
        before = self.mark(tank)
        sign = 1 if before.level_mm < 6000 else -1
        after = self.mark(tank, before.level_mm + sign * self.dice.randint(1000, 4000))
        sample(self.depot, tank, (after if sign > 0 else before).gauging.taken_at)
        kind = "receipt" if sign > 0 else self.dice.choice(["delivery", "own_use"])
        papers = {} if kind == "own_use" else {"contract": self.depot.contract}
        made = operations.open_operation(
            self.depot.operator, kind, [before.gauging], closings=[after.gauging], **papers
        )
        self.booked.append(Booked(made, self.now, [(tank, sign)], (before, after)))

    def transfer(self):
        target, source = sorted(self.tanks, key=lambda tank: self.marks[tank][-1].level_mm)
        before, moved_mm = [self.mark(source), self.mark(target)], self.dice.randint(300, 600)
        after = [self.mark(source, before[0].level_mm - moved_mm), self.mark(target, before[1].level_mm + moved_mm - 3)]
        openings, closings = ([each.gauging for each in marks] for marks in (before, after))
        made = operations.open_operation(self.depot.operator, "transfer", openings, closings=closings)
        self.booked.append(Booked(made, self.now, [(source, -1), (target, 1)], (before[0], after[0])))

    def write_off(self):
        self.now += timedelta(minutes=1)
        tank, mass_t = self.dice.choice(self.tanks), Decimal(self.dice.randint(1, 9999)) / 1000
        made = operations.write_off(self.depot.accountant, tank, self.now, mass_t, "Spill")
        self.booked.append(Booked(made, self.now, [(tank, -1)], mass_t=mass_t))

    def correct(self):
        on_acts = [mark for each in self.booked if each.operation in self.on_acts for mark in each.marks]
        mark = self.dice.choice(self.marks[self.dice.choice(self.tanks)][-5:] + on_acts * 2)
        level_mm = mark.level_mm + self.dice.choice([-20, -7, 9, 30])
        if self.is_closed(mark.gauging.taken_at):
            with pytest.raises(ValidationError, match="books are closed"):
                correct_gauging(self.depot.operator, mark.gauging, dip(level_mm), "Misread")
            return
        self.done["correction of an act"] += any(mark is each for each in on_acts)
        new = correct_gauging(self.depot.operator, mark.gauging, dip(level_mm), "Misread")
        mark.gauging, mark.level_mm = Gauging.objects.get(pk=new.pk), level_mm

    def cancel(self):
        if free := [each for each in self.booked if each.operation not in self.on_acts and not self.is_closed(each.at)]:
            self.booked.remove(chosen := self.dice.choice(free))
            operations.cancel_operation(self.depot.accountant, chosen.operation, "Entered twice")

    def issue(self):
        while not (self.booked and self.booked[-1].operation.contract and self.booked[-1].at == self.now):
            self.pump()
        operation, self.now = self.booked[-1].operation, self.now + timedelta(days=1)
        act = issue(self.depot, operation.movements.get(), issued_on=self.now.date())
        self.on_acts.add(operation)
        self.acts[act.pk] = self.stored_act(act.pk)
        self.correct()

    def close(self):
        for tank in self.tanks:
            self.mark(tank)
        self.closings.append(close(self.depot, self.now))

    def reopen(self):
        if not self.closings:
            self.close()
        services.reopen_stocktaking(self.depot.manager, self.closings.pop(), "A slip")

    @staticmethod
    def stored_act(pk):
        return Act.objects.values().get(pk=pk), list(ActLine.objects.filter(act=pk).values())

    def book_t(self, tank, moment):
        closed = [each.moment for each in self.closings if each.moment <= moment]
        since = closed[-1] if closed else self.marks[tank][0].gauging.taken_at
        if since > moment:
            return 0
        counted = [mark for mark in self.marks[tank] if mark.gauging.taken_at <= since][-1]
        later = [each for each in self.booked if since < each.at <= moment]
        moved = [sign * each.moved_t() for each in later for side, sign in each.sides if side == tank]
        return counted.level_mm * T_PER_MM + sum(moved)

    def check(self):
        edges = [START + (self.now - START) * self.dice.random() for _ in range(2)]
        start, middle = sorted(
            self.dice.choice([edge, *(each.moment for each in self.closings[-1:])]) for edge in edges
        )
        for span in ((start, middle), (middle, self.now)):
            balance = book.balance(self.depot.site, *span)
            for line in [*balance.lines, balance.total]:
                flows = line.flows
                gained_t = flows["taken_on"] + flows["received"] + flows["transferred"] + flows["adjusted"]
                assert (
                    line.opening_t + gained_t - flows["delivered"] - flows["own_use"] - flows["losses"] == line.book_t
                )
                tanks = [line.tank] if line.tank else self.tanks
                assert [line.opening_t, line.book_t] == [sum(self.book_t(each, at) for each in tanks) for at in span]
            assert balance.total.flows["transferred"] == 0
            sheets = [each.sheet["products"][0] for each in self.closings if span[0] < each.moment <= span[1]]
            signed_t = sum(Decimal(str(each[key])) for each in sheets for key in ("difference_t", "natural_loss_t"))
            assert balance.total.flows["adjusted"] == signed_t
        assert {pk: self.stored_act(pk) for pk in self.acts} == self.acts


@pytest.mark.parametrize("seed", [1, 2])
def test_any_sequence_keeps_the_balance_and_the_issued_acts(depot, seed):
    farm = Farm(depot, seed)
    for step in farm.dice.sample(STEPS, len(STEPS)):
        getattr(farm, step)()
        farm.check()
    assert farm.done["correction of an act"]
    assert [verify_act(act) for act in Act.objects.all()] == [[], []]
