"""A small farm as it really is: levels, pipes and losses, and the facts that ought to be recorded about it.

It knows nothing of the product's code. A millimetre holds 0.85 t times the scale of the tank's table. Levels are even,
so every mass is a whole number of kilograms. Things happen on the hour, one at a time.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal

T_PER_M3 = Decimal("0.85")
NET_SHARE = Decimal("0.9965")
HOUR, DAY = timedelta(hours=1), timedelta(days=1)
BEGINNING = datetime(2025, 3, 30, 6, tzinfo=UTC)
TANKS = ("A", "B", "C")
CRUDE, BLEND = "Crude", "Blend"
LOWEST_MM, HIGHEST_MM = 1000, 11000
HEADER_M3 = Decimal(10)


@dataclass(eq=False)
class Fact:
    tank: str
    at: datetime


@dataclass(eq=False)
class Gauged(Fact):
    product: str
    oil_mm: int
    water_mm: int
    scale: Decimal
    has_density: bool

    @property
    def mass_t(self):
        return self.oil_mm * self.scale * T_PER_M3


@dataclass(eq=False)
class Sampled(Fact):
    has_density: bool = False


@dataclass(eq=False)
class Pumped(Fact):
    """`closings` is empty while it runs. A transfer has the source first."""

    kind: str
    openings: list
    closings: list = field(default_factory=list)
    mass_t: Decimal = Decimal(0)

    def end_in(self, tank):
        return next((each.at for each in self.closings if each.tank == tank), None)


@dataclass(eq=False)
class WrittenOff(Fact):
    product: str
    mass_t: Decimal
    # The gauging that shows it.
    seen_at: datetime


@dataclass(eq=False)
class Calibrated(Fact):
    scale: Decimal


@dataclass(eq=False)
class Switched(Fact):
    product: str


@dataclass(eq=False)
class Counted(Fact):
    pass


@dataclass
class Loss:
    """Product that left a tank with no operation to book it, from the moment that the gaugings can tell."""

    tank: str
    product: str
    seen_at: datetime
    mass_t: Decimal
    into_pipework: bool = False


@dataclass
class Tank:
    oil_mm: int
    product: str = CRUDE
    water_mm: int = 0
    scale: Decimal = Decimal(1)
    last: Gauged | None = None
    running: Pumped | None = None

    def mass_t(self, mm):
        """A change is measured by the table of the gauging that it starts from."""
        return mm * self.last.scale * T_PER_M3


class Farm:
    def __init__(self):
        self.now = BEGINNING
        self.tanks = {name: Tank(oil_mm) for name, oil_mm in zip(TANKS, (8000, 3000, 6000), strict=True)}
        self.facts, self.losses = [], []
        for name in TANKS:
            self.sample(name, self.gauge(name, wait=False).at)

    def _note(self, fact):
        self.facts.append(fact)
        return fact

    def all(self, kind, tank=None):
        return [each for each in self.facts if isinstance(each, kind) and tank in (None, each.tank)]

    @property
    def idle(self):
        return [name for name, tank in self.tanks.items() if not tank.running]

    def wait(self, hours=1):
        self.now += hours * HOUR
        return self.now

    def gauge(self, name, *, wait=True, by_laboratory=False):
        tank = self.tanks[name]
        at = self.wait() if wait else self.now
        gauged = self._note(Gauged(name, at, tank.product, tank.oil_mm, tank.water_mm, tank.scale, not by_laboratory))
        tank.last = gauged
        if by_laboratory:
            self.sample(name, at, has_density=True)
        return gauged

    def sample(self, name, at, *, has_density=False):
        if not any(each.at == at for each in self.all(Sampled, name)):
            self._note(Sampled(name, at, has_density))

    def make_round(self, older_than=timedelta(0)):
        if due := [name for name in self.idle if self.now - self.tanks[name].last.at >= older_than]:
            self.wait()
            for name in due:
                self.gauge(name, wait=False)

    def begin(self, kind, names, *, on_last_gauging=False):
        if not on_last_gauging:
            self.wait()
            for name in names:
                self.gauge(name, wait=False)
        openings = [self.tanks[name].last for name in names]
        pumped = self._note(Pumped(names[0], min(each.at for each in openings), kind, openings))
        for name in names:
            self.tanks[name].running = pumped
        return pumped

    def room_mm(self, name, sign):
        oil_mm = self.tanks[name].oil_mm
        return HIGHEST_MM - oil_mm if sign > 0 else oil_mm - LOWEST_MM

    def end(self, pumped, name, *, by_laboratory=False):
        closing = self.gauge(name, by_laboratory=by_laboratory)
        opening = next(each for each in pumped.openings if each.tank == name)
        if closing.oil_mm > opening.oil_mm:
            self.sample(name, closing.at)
        pumped.closings.append(closing)
        self.tanks[name].running = None
        return closing

    def pump(self, pumped, share):
        """That share of what the tanks allow. Returns the mass that a transfer loses on its way."""
        signs = [1] if pumped.kind == "receipt" else [-1, 1]
        room_mm = min(self.room_mm(each.tank, sign) for each, sign in zip(pumped.openings, signs, strict=False))
        moved_mm = int(room_mm * share) // 2 * 2
        first = pumped.openings[0]
        self.tanks[first.tank].oil_mm += signs[0] * moved_mm
        pumped.mass_t += (moved_t := moved_mm * first.scale * T_PER_M3)
        for target in pumped.openings[1:]:
            self.tanks[target.tank].oil_mm += int(moved_t / target.scale / T_PER_M3) // 2 * 2 - 4

    def note_transfer_loss(self, pumped):
        opening = pumped.openings[1]
        closing = next(each for each in pumped.closings if each.tank == opening.tank)
        reached_t = (closing.oil_mm - opening.oil_mm) * opening.scale * T_PER_M3
        self.losses.append(Loss(opening.tank, opening.product, pumped.closings[-1].at, pumped.mass_t - reached_t))

    def drain(self, name, oil_mm):
        """Two millimetres of oil are within the measuring error, and are booked. More is a loss."""
        tank = self.tanks[name]
        tank.water_mm = 20
        pumped = self.begin("drain", [name])
        lost_t = tank.mass_t(oil_mm)
        tank.water_mm, tank.oil_mm = 0, tank.oil_mm - oil_mm
        closing = self.end(pumped, name)
        if oil_mm > 2:
            self.losses.append(Loss(name, tank.product, closing.at, lost_t))

    def lose(self, name, mm, *, into_pipework=False, written_off=False):
        tank = self.tanks[name]
        lost_t, at = tank.mass_t(mm), self.wait()
        tank.oil_mm -= mm
        seen_at = self.gauge(name).at
        self.losses.append(Loss(name, tank.product, seen_at, lost_t, into_pipework))
        if written_off:
            self._note(WrittenOff(name, at, tank.product, lost_t, seen_at))

    def calibrate(self, name, scale):
        """It takes the night, so the new table's first day is the same in every zone that the site may choose."""
        midnight = (self.now + 3 * HOUR).replace(hour=0) + DAY
        self.now = midnight + 2 * HOUR
        self.tanks[name].scale = scale
        self._note(Calibrated(name, midnight, scale))

    def switch(self, name):
        tank = self.tanks[name]
        self.gauge(name)
        tank.product = BLEND if tank.product == CRUDE else CRUDE
        self._note(Switched(name, self.wait(), tank.product))
        self.sample(name, self.gauge(name).at)

    def count(self, moment):
        return self._note(Counted("", moment))

    def can_be_counted(self, moment):
        """Every tank has a fresh gauging, which has seen all that was written off."""
        return (
            all(each.at < moment for each in self.all(Counted))
            and BEGINNING <= moment <= self.now
            and all(self._running(name, moment) or moment - self.gauging(name, moment).at <= DAY for name in TANKS)
            and not any(each.at <= moment < each.seen_at for each in self.all(WrittenOff))
        )

    def _running(self, name, moment):
        for pumped in self.all(Pumped):
            end = pumped.end_in(name)
            for opening in pumped.openings:
                if opening.tank == name and opening.at < moment and (not end or end > moment):
                    return opening
        return None

    def gauging(self, name, moment):
        """The one that stands for the tank: until an operation ends, that of its start."""
        earlier = [each for each in self.all(Gauged, name) if each.at <= moment]
        return self._running(name, moment) or (earlier[-1] if earlier else None)

    def stock_t(self, moment):
        """By tank and product."""
        gaugings = filter(None, (self.gauging(name, moment) for name in TANKS))
        return {(each.tank, each.product): each.mass_t for each in gaugings}

    def loop_t(self, moment):
        """In the pipeline that is filled from the tanks."""
        return sum(each.mass_t for each in self.losses if each.into_pipework and each.seen_at <= moment)

    def differences_t(self, moment, *, before_count=False):
        """By tank and product: what was lost and not written off since the last stocktaking."""
        counts = [each.at for each in self.all(Counted) if each.at < moment or (each.at == moment and not before_count)]
        since, found = max(counts, default=BEGINNING), defaultdict(Decimal)
        for each in self.losses:
            found[each.tank, each.product] -= each.mass_t * (since < each.seen_at <= moment)
        for each in self.all(WrittenOff):
            found[each.tank, each.product] += each.mass_t * (since < each.at <= moment)
        return {account: mass_t for account, mass_t in found.items() if mass_t}

    def moved_t(self, kind, start, end):
        ended = [each for each in self.all(Pumped) if each.kind == kind and each.closings]
        return sum(each.mass_t for each in ended if start < each.closings[0].at <= end)
