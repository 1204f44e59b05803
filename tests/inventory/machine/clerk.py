"""Puts the farm's facts into the product through its services: late, in any order, wrongly, and then rightly.

Every method must succeed. Where the product refuses, the way out that it offers is taken: an act is annulled or a
period reopened. So a refusal that comes out of here is a dead end.
"""

from contextlib import suppress
from copy import copy
from datetime import timedelta
from decimal import Decimal

from django.core.exceptions import ValidationError

from farm.models import Product, ProductChange, Site, Tank
from farm.product_changes import withdraw_product_change
from farm.services import save_site
from inventory.acts import services as acts
from inventory.acts.models import Act, Claim
from inventory.corrections import selectors as recalculations
from inventory.corrections import services as corrections
from inventory.gaugings import services as gaugings
from inventory.gaugings.models import Gauging
from inventory.operations import services as operations
from inventory.operations.models import Movement, Operation
from inventory.stocktaking import services as stocktakings
from inventory.stocktaking.models import Pipe, Stocktaking
from labs import services as laboratory
from labs.models import Sample
from tests.inventory.machine import physical
from tests.inventory.machine.physical import Calibrated, Counted, Gauged, Pumped, Sampled, Switched, WrittenOff
from tests.support import acts as act_helpers
from tests.support import books, labs, ledger
from tests.support.farm import make_depot

REASON = "A slip"
# Each is a change to a gauging. For any other fact, a slip is the one mistake that it knows.
SLIPS = {
    "level": {"mm": 130},
    "low level": {"mm": -30},
    "late": {"minutes": 7},
    "early": {"minutes": -7},
    "density": {"density": 805},
    "no density": {"density": None},
}


class Clerk:
    def __init__(self, farm, name):
        self.farm, self.depot = farm, make_depot(name, f"{name.lower()}_")
        self.products = {physical.CRUDE: self.depot.crude, physical.BLEND: self.depot.save(Product, name="Blend")}
        self.tanks = {name: self.depot.add_tank(name).pk for name in physical.TANKS}
        # The id of each fact's record.
        self.entered = {}
        # Records that are mistyped, and stocktakings that were approved while something was missing or wrong.
        self.wrong = set()
        # Operations that are open in the ledger.
        self.open = set()

    def fork(self):
        twin = copy(self)
        twin.entered, twin.wrong, twin.open = dict(self.entered), set(self.wrong), set(self.open)
        return twin

    @property
    def site(self):
        return Site.objects.get(pk=self.depot.site.pk)

    def tank(self, name):
        return Tank.objects.select_related("site", "product").get(pk=self.tanks[name])

    def record(self, fact):
        models = {Gauged: Gauging, Sampled: Sample, Switched: ProductChange, Counted: Stocktaking}
        return models.get(type(fact), Operation).objects.get(pk=self.entered[fact])

    def is_due(self, fact):
        return fact not in self.entered or (fact in self.open and bool(fact.closings))

    @property
    def due(self):
        return list(filter(self.is_due, self.farm.facts))

    @property
    def mistaken(self):
        return [each for each in self.farm.facts if each in self.wrong]

    @property
    def counts(self):
        return [each for each in self.farm.all(Counted) if each in self.entered]

    @property
    def recalculations_wait(self):
        return recalculations.unfinished(self.depot.site).exists()

    @property
    def is_true(self):
        return not self.due and not self.wrong and not self.recalculations_wait

    def _insist(self, at, action):
        """Reopens period after period while that is what stands in the way."""
        while True:
            try:
                return action()
            except ValidationError:
                # An hour's slack: a table's first day begins by the site's zone, and a time may be mistyped.
                if not self.counts or self.counts[-1].at < at - 3 * physical.HOUR:
                    raise
                self.reopen()

    def _comes_first(self, fact):
        """What a user must have entered before this."""
        if isinstance(fact, Counted):
            return [each for each in self.farm.all(Counted) if each.at < fact.at]
        names = {each.tank for each in fact.openings} if isinstance(fact, Pumped) else {fact.tank}
        first = [each for each in self.farm.all(Switched) if each.tank in names and each.at < fact.at]
        if isinstance(fact, Pumped):
            first += fact.openings + fact.closings
        if isinstance(fact, Pumped | WrittenOff):
            earlier = self.farm.facts[: self.farm.facts.index(fact)]
            first += [each for each in earlier if each in self.open and names & {end.tank for end in each.openings}]
        return first

    def enter(self, fact, slip=None):
        for each in self._comes_first(fact):
            if self.is_due(each):
                self.enter(each)
        if isinstance(fact, Counted):
            self._count(fact, slip)
        else:
            self._write(fact, slip)

    def _write(self, fact, slip):
        write = getattr(self, f"_enter_{type(fact).__name__.lower()}")
        if slip:
            # The product may catch it.
            with suppress(ValidationError):
                self.entered[fact] = write(fact, slip).pk
                self.wrong.add(fact)
                return
        self.entered[fact] = self._insist(fact.at, lambda: write(fact, None)).pk

    def _readings(self, fact, slip):
        change = SLIPS.get(slip, {})
        density = change.get("density", 850 if fact.has_density else None)
        level_mm = fact.oil_mm + fact.water_mm + change.get("mm", 0)
        at = fact.at + timedelta(minutes=change.get("minutes", 0))
        return at, level_mm, {"density": density, "water_mm": [fact.water_mm] * 2}

    def _enter_gauged(self, fact, slip):
        at, level_mm, others = self._readings(fact, slip)
        return ledger.gauge(self.depot, self.tank(fact.tank), at, level_mm, **others)

    def _enter_sampled(self, fact, slip):
        values = {"water_mass_pct": "5"} if slip else {}
        return ledger.sample(
            self.depot, self.tank(fact.tank), fact.at, density=fact.has_density and (850, 20), **values
        )

    def _enter_pumped(self, fact, slip):
        if slip and (fact in self.open or fact.kind not in ("delivery", "own_use")):
            raise ValidationError("It has no slip of its own.")
        closings = list(map(self.record, fact.closings))
        if fact in self.open:
            operation = operations.close_operation(self.depot.operator, self.record(fact), closings)
        else:
            kind = {"delivery": "own_use", "own_use": "delivery"}[fact.kind] if slip else fact.kind
            papers = {"contract": self.depot.contract} if kind in ("receipt", "delivery") else {}
            openings = list(map(self.record, fact.openings))
            operation = operations.open_operation(self.depot.operator, kind, openings, closings=closings, **papers)
        self.open = self.open - {fact} if closings else self.open | {fact}
        return operation

    def _enter_writtenoff(self, fact, slip):
        # The product bounds a write-off by the tank's gaugings, so the one before it has to be there and right.
        self.set_right(self.farm.gauging(fact.tank, fact.at))
        mass_t = fact.mass_t * (10 if slip else 1)
        net_t = round(mass_t * physical.NET_SHARE, 3)
        return operations.write_off(self.depot.accountant, self.tank(fact.tank), fact.at, mass_t, "Spill", net_t=net_t)

    def _enter_calibrated(self, fact, slip):
        top_m3 = float(12000 * (fact.scale + Decimal("0.03") * bool(slip)))
        return self.depot.add_table(self.tank(fact.tank), [[0, 0], [12000, top_m3]], valid_from=fact.at.date())

    def _enter_switched(self, fact, slip):
        since = fact.at + timedelta(minutes=20 * bool(slip))
        books.change_product(self.depot, self.tank(fact.tank), self.products[fact.product], since)
        return ProductChange.objects.filter(tank=self.tanks[fact.tank]).last()

    def _count(self, fact, slip):
        """It may be refused only while something is missing or wrong. It then stays due."""
        if any(each not in self.entered for each in self._comes_first(fact)):
            return
        accountant, others = self.depot.accountant, [each for each in self.due if not isinstance(each, Counted)]
        is_hasty = others or self.wrong or self.recalculations_wait
        draft = books.draft(self.depot, fact.at)
        pipes = {each.name: each for each in draft.pipes.all()}
        usual = {"product": self.depot.crude, "density_kg_m3": Decimal(850)}
        if "Header" not in pipes or slip:
            header = usual | {"name": "Header", "capacity_m3": physical.HEADER_M3, "is_opening": True}
            try:
                stocktakings.save_pipe(accountant, draft, pipes.get("Header", Pipe()), header)
            except ValidationError:
                assert "Header" in pipes
        if loop_t := self.farm.loop_t(fact.at):
            loop = usual | {"name": "Loop", "capacity_m3": round(loop_t / physical.T_PER_M3, 3)}
            stocktakings.save_pipe(accountant, draft, pipes.get("Loop", Pipe()), loop)
        try:
            self.entered[fact] = stocktakings.approve_stocktaking(accountant, draft).pk
        except ValidationError:
            if not is_hasty:
                raise
            stocktakings.discard_stocktaking(accountant, draft)
        else:
            self.wrong |= {fact} if is_hasty else set()

    def reopen(self):
        fact = self.counts[-1]
        draft = stocktakings.reopen_stocktaking(self.depot.manager, self.record(fact), REASON)
        stocktakings.discard_stocktaking(self.depot.accountant, draft)
        del self.entered[fact]
        self.wrong.discard(fact)

    def _stands_on(self, fact):
        if isinstance(fact, Switched):
            later = [each for each in self.farm.facts if each.at > fact.at and not isinstance(each, Calibrated)]
            return [each for each in reversed(later) if each.tank == fact.tank]
        return [each for each in self.farm.all(Pumped) if fact in each.openings + each.closings]

    def withdraw(self, fact):
        """Cancels its record, and first all that stands on it. They become due again."""
        if isinstance(fact, Counted):
            while fact in self.entered:
                self.reopen()
            return
        for each in self._stands_on(fact):
            if each in self.entered and not (each in self.open and fact in each.closings):
                self.withdraw(each)
        record, manager = self.record(fact), self.depot.manager
        if isinstance(fact, Pumped):
            while act := Act.objects.filter(claims__movement__operation=record).first():
                self.annul(act)
        cancel, user = {
            Gauged: (gaugings.cancel_gauging, manager),
            Sampled: (laboratory.cancel_sample, self.depot.laboratory),
            Switched: (withdraw_product_change, self.depot.admin),
        }.get(type(fact), (operations.cancel_operation, manager))
        self._insist(fact.at, lambda: cancel(user, self.record(fact), REASON))
        del self.entered[fact]
        self.wrong.discard(fact)
        self.open.discard(fact)

    def retype(self, fact, slip=None):
        """Corrects a gauging: to the truth, or with a slip to something else."""
        at, level_mm, others = self._readings(fact, slip)

        def correct():
            readings = ledger.dip(level_mm, **others)
            return gaugings.correct_gauging(self.depot.operator, self.record(fact), readings, REASON, taken_at=at)

        try:
            self.entered[fact] = (correct() if slip else self._insist(fact.at, correct)).pk
        except ValidationError:
            if not slip:
                raise
        else:
            self.wrong = self.wrong | {fact} if slip else self.wrong - {fact}

    def mend(self, fact):
        if isinstance(fact, Gauged):
            self.retype(fact)
        elif isinstance(fact, Sampled):
            self._insist(fact.at, lambda: labs.retest(self.depot, self.record(fact), water_mass_pct="0.3"))
        elif isinstance(fact, Calibrated):
            self.enter(fact)
        else:
            self.withdraw(fact)
        self.wrong.discard(fact)

    def set_right(self, fact):
        if fact in self.wrong:
            self.mend(fact)
        if self.is_due(fact):
            self.enter(fact)

    def recalculate(self):
        while waiting := recalculations.unfinished(self.depot.site).first():
            if (waiting := corrections.refreshed(waiting)).state == "waiting":
                corrections.confirm(self.depot.accountant, waiting, waiting.preview)
            assert recalculations.of_site(self.depot.site).get(pk=waiting.pk).state == "done"

    def catch_up(self, order=list):
        """Until every record is entered and true. `order` rearranges what is left."""
        while left := [each for each in dict.fromkeys(self.mistaken + self.due) if not isinstance(each, Counted)]:
            for fact in order(left):
                self.set_right(fact)
        for fact in self.mistaken:
            self.withdraw(fact)
        self.recalculate()
        for fact in self.due:
            self.enter(fact)

    def change_calendar(self, settings):
        save_site(self.depot.admin, self.site, settings)

    @property
    def live_acts(self):
        return list(Act.objects.filter(site=self.depot.site, pk__in=Claim.objects.values("act")).order_by("pk"))

    @property
    def awaiting_act(self):
        return list(Movement.objects.filter(site=self.depot.site, awaits_act=True).order_by("pk"))

    def _today(self):
        return self.site.local_date(self.farm.now)

    def issue(self, movement):
        if self.is_true:
            return self._insist(self.farm.now - physical.DAY, lambda: self._issue(movement))
        try:
            return self._issue(movement)
        except ValidationError:
            return None

    def _issue(self, movement):
        return act_helpers.issue(self.depot, movement, issued_on=self._today())

    def correct_acts(self):
        """Only when every record is true."""
        for act in self.live_acts:
            if act.claims.filter(differs=True).exists():
                day = max(self._today(), act.issued_on)
                self._insist(
                    self.farm.now - physical.DAY,
                    lambda act=act, day=day: act_helpers.correct(self.depot, act, issued_on=day),
                )

    def annul(self, act):
        self._insist(
            self.site.midnight(act.issued_on) - physical.DAY, lambda: acts.annul_act(self.depot.accountant, act, REASON)
        )
