"""The balance of a period: each account's book, carried from the last closing, beside its measured stock."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property

from farm.models import Product, Site, Tank
from farm.selectors import tanks_of
from inventory.balance import ballast, measured, transfers
from inventory.balance.ballast import Weighed
from inventory.balance.entries import (
    SIGNS,
    Entry,
    Side,
    ended_between,
    holding_entries,
    operation_entry,
    revaluation_entry,
)
from inventory.balance.estimates import Estimates
from inventory.balance.measured import Reading
from inventory.balance.models import Closing, Holding, Posting, Revaluation
from inventory.balance.seals import Seals
from inventory.balance.transfers import Transfer
from inventory.gaugings.models import Gauging
from inventory.tonnes import ZERO, Mass, minus, to_kilogram, total

LONG_AGO = datetime(1900, 1, 1, tzinfo=UTC)
INSTANT = timedelta(microseconds=1)
# A tank's id, or None for pipework, and a product's id.
Account = tuple[int | None, int]


@dataclass
class Line:
    """An account, or a sum of accounts. `flows` has the columns of `entries.SIGNS`."""

    tank: Tank | None = None
    product: Product | None = None
    opening_t: Mass = ZERO
    flows: dict[str, Mass] = field(default_factory=lambda: dict.fromkeys(SIGNS, ZERO))
    book_t: Mass = ZERO
    measured_t: Mass = ZERO
    reading: Reading | None = None
    running: Side | None = None
    in_transit: bool = False
    # The same line by the best known masses, if any of its own is unknown.
    provisional: "Line | None" = None

    @property
    def difference_t(self) -> Mass:
        return minus(self.measured_t, self.book_t)

    @property
    def is_pipework(self) -> bool:
        return not self.tank and not self.in_transit

    @property
    def masses(self) -> list[Mass]:
        return [self.opening_t, *self.flows.values(), self.book_t, self.measured_t]

    @property
    def best(self) -> "Line | None":
        """Itself if it is complete. None if not even an estimate can complete it."""
        return self if None not in self.masses else self.provisional


def _sum(lines: Sequence[Line], product: Product | None) -> Line:
    return Line(
        product=product,
        opening_t=total(line.opening_t for line in lines),
        flows={column: total(line.flows[column] for line in lines) for column in SIGNS},
        book_t=total(line.book_t for line in lines),
        measured_t=total(line.measured_t for line in lines),
    )


def sum_of(lines: Sequence[Line], product: Product | None = None, *, provisional: bool = False) -> Line:
    """Its provisional figures leave out the lines that have none."""
    found = _sum(lines, product)
    if provisional and not found.best and (best := [line.best for line in lines if line.best]):
        found.provisional = _sum(best, product)
    return found


@dataclass
class Balance:
    start: datetime
    end: datetime
    net: bool
    lines: list[Line]
    entries: list[Entry]
    transfers: list[Transfer]
    # Entries since the last closing whose mass is not known, earlier ones than the period's included.
    unknown: list[Entry]
    tanks: dict[int, Tank]
    products: dict[int, Product]
    # Transfers of which only one tank had been gauged by the end.
    under_way: list[Transfer] = field(default_factory=list)
    # In a net balance, the closings that left some account's net mass unknown.
    without_net: list[Closing] = field(default_factory=list)
    is_closed: bool = False
    is_provisional: bool = False

    @cached_property
    def by_product(self) -> list[Line]:
        groups = [(each, [line for line in self.lines if line.product is each]) for each in self.products.values()]
        return [sum_of(lines, product, provisional=self.is_provisional) for product, lines in groups if lines]

    @cached_property
    def total(self) -> Line:
        return sum_of(self.by_product, provisional=self.is_provisional)

    def narrowed(self, tank: Tank | None, product: Product | None) -> "Balance":
        def keep(each: Entry | Side) -> bool:
            return (not tank or each.tank_id == tank.pk) and (not product or each.product_id == product.pk)

        lines = [line for line in self.lines if tank in (None, line.tank) and product in (None, line.product)]
        transfers, under_way = (
            [each for each in listed if keep(each.source) or keep(each.target)]
            for listed in (self.transfers, self.under_way)
        )
        entries, unknown = list(filter(keep, self.entries)), list(filter(keep, self.unknown))
        return replace(self, lines=lines, entries=entries, transfers=transfers, under_way=under_way, unknown=unknown)


def _posted_t(posting: Posting, net: bool) -> Mass:
    return posting.net_t if net else posting.gross_t


def _settlement(posting: Posting, closing: Closing, book_t: Mass, net: bool) -> Iterator[Entry]:
    """The entries that take an account from its book to what the stocktaking found."""

    def on_basis(gross_t: Mass) -> Mass:
        if not net or not gross_t or not posting.gross_t:
            return gross_t
        return None if posting.net_t is None else to_kilogram(gross_t * posting.net_t / posting.gross_t)

    taken_on_t, loss_t = on_basis(posting.taken_on_t), on_basis(posting.natural_loss_t)
    adjusted_t = minus(total([_posted_t(posting, net), loss_t]), total([book_t, taken_on_t]))
    for column, mass_t in (("taken_on", taken_on_t), ("losses", loss_t), ("adjusted", adjusted_t)):
        if mass_t != 0:
            yield Entry(closing.moment, posting.tank_id, posting.product_id, column, mass_t, closing)


class _Books:
    """Takes entries in time order. Those up to `start` make the opening stock."""

    def __init__(self, start: datetime, net: bool, estimates: Estimates | None) -> None:
        self.start, self.net, self.estimates = start, net, estimates
        self.lines: dict[Account, Line] = defaultdict(Line)
        self.entries: list[Entry] = []
        self.without_net: list[Closing] = []

    def enter(self, entry: Entry) -> None:
        line = self.lines[entry.tank_id, entry.product_id]
        line.book_t = total((line.book_t, entry.effect_t))
        if entry.at <= self.start:
            line.opening_t = line.book_t
        else:
            line.flows[entry.column] = total((line.flows[entry.column], entry.mass_t))
            self.entries.append(entry)

    def post(self, posting: Posting, closing: Closing) -> None:
        line = self.lines[posting.tank_id, posting.product_id]
        if self.estimates and self.net and posting.net_t is None:
            posting.net_t = self.estimates.net_t(posting.tank_id, posting.product_id, posting.gross_t)
        if self.net and posting.net_t is None and closing not in self.without_net:
            self.without_net.append(closing)
        if closing.moment <= self.start:
            line.opening_t = _posted_t(posting, self.net)
        else:
            for entry in _settlement(posting, closing, line.book_t, self.net):
                self.enter(entry)
        line.book_t = _posted_t(posting, self.net)

    def run(self, entries: Iterable[Entry], closings: Sequence[Closing]) -> None:
        by_id = {closing.pk: closing for closing in closings}
        postings = Posting.objects.filter(closing__in=by_id).order_by("pk") if by_id else []
        events: list[tuple[datetime, int, Entry | Posting]] = [(entry.at, 0, entry) for entry in entries]
        events += [(by_id[posting.closing_id].moment, 1, posting) for posting in postings]
        for _moment, _order, event in sorted(events, key=lambda each: each[:2]):
            if isinstance(event, Entry):
                self.enter(event)
            else:
                self.post(event, by_id[event.closing_id])


def _settled_readings(site: Site, moment: datetime, running: dict[int, Side]) -> dict[int, Reading]:
    """The book takes an operation only when it ends, so until then the tank counts as it was at its start."""
    found = measured.latest_readings(site, moment)
    if ids := {side.opening_id for side in running.values()} - {each.gauging_id for each in found.values()}:
        found |= {each.tank_id: each for each in measured.readings(Gauging.objects.filter(pk__in=ids))}
    return found


def _measure(lines: dict[Account, Line], readings: dict[int, Reading], masses: dict[Weighed, Mass]) -> None:
    for (tank_id, product_id), line in lines.items():
        reading = readings.get(tank_id) if tank_id else None
        if not reading:
            # Pipework stands as it was last counted.
            line.measured_t = None if tank_id else line.book_t
        elif reading.product_id == product_id:
            line.reading, line.measured_t = reading, masses[reading.gauging_id, reading.gross_t]
        elif reading.gross_t is None and line.book_t != 0:
            line.measured_t = None


def _listed(lines: dict[Account, Line], tanks: dict[int, Tank], products: dict[int, Product]) -> list[Line]:
    """In the order of the tanks, then pipework; without the accounts that are empty and out of use."""
    place: dict[int | None, int] = {tank_id: index for index, tank_id in enumerate(tanks)}
    listed = []
    for tank_id, product_id in sorted(lines, key=lambda account: (place.get(account[0], len(place)), account[1])):
        line = lines[tank_id, product_id]
        line.tank, line.product = tanks[tank_id] if tank_id else None, products[product_id]
        if (line.reading and line.tank and line.tank.in_service) or any(mass != 0 for mass in line.masses):
            listed.append(line)
    return listed


def _transit(
    moving: Sequence[Transfer], start: datetime, end: datetime, products: dict[int, Product]
) -> tuple[list[Line], list[Entry]]:
    """It has no book to carry: at any moment it holds what the transfers then under way put there."""
    lines, entries = [], []
    for product in products.values():
        own = [each for each in moving if each.source.product_id == product.pk and each.is_under_way(start, end)]
        line = Line(product=product, in_transit=True)
        line.opening_t = total(each.in_transit_t(start) for each in own)
        line.book_t = line.measured_t = total(each.in_transit_t(end) for each in own)
        line.flows["transferred"] = minus(line.book_t, line.opening_t)
        lines += [line] if own else []
        entries += [entry for each in own for entry in each.transit_entries() if start < entry.at <= end]
    return lines, entries


def _on_basis(weighed: list[Weighed], net: bool, estimates: Estimates | None) -> dict[Weighed, Mass]:
    if not net:
        return {each: each[1] for each in weighed}
    found = ballast.net_of(weighed)
    return estimates.net_masses(found) if estimates else found


def _take_on_estimates(
    books: _Books, readings: list[Reading], held: dict[int, int], masses: dict[Weighed, Mass]
) -> None:
    """A tank's book starts, and its product changes, only at a gauging with a mass. These have an estimate."""
    for each in readings:
        previous = held.get(each.tank_id)
        mass_t = books.lines[each.tank_id, previous].book_t if previous else masses[each.gauging_id, each.gross_t]
        holding = Holding(tank_id=each.tank_id, product_id=each.product_id, previous_id=previous, since=each.taken_at)
        for entry in holding_entries(holding, mass_t):
            books.enter(entry)


def balance(
    site: Site, start: datetime, end: datetime, *, net: bool = False, estimates: Estimates | None = None
) -> Balance:
    """For (start, end]. It reads nothing older than the last closing, in a fixed number of queries.

    With `estimates` it is a guide only: they stand in for the masses that are not known.
    """
    seals = Seals(site, start, end)
    after = seals.anchor.moment if seals.anchor else LONG_AGO
    holdings = list(Holding.objects.filter(site=site, since__lte=end).order_by("since"))
    begun = {each.tank_id: each.since for each in holdings if not each.previous_id}
    held = {each.tank_id: each.product_id for each in holdings}
    holdings = [each for each in holdings if each.since > after]
    revaluations = list(Revaluation.objects.filter(site=site, at__gt=after, at__lte=end))

    running, sides = seals.running_at_end(), ended_between(site, after, end)
    sides = seals.as_booked(sides + transfers.other_sides(sides, [*running.values(), *seals.across_anchor()]))
    sides = estimates.sides(sides) if estimates else sides
    moving = transfers.paired(sides, net, seals)
    running |= {side.tank_id: side for each in moving for side in each.unbooked_sides(end)}
    entries = [operation_entry(side, net) for side in sides if side.kind != transfers.KIND]
    entries += [entry for each in moving for entry in each.entries() if after < entry.at <= end]
    # What ended before a tank's first measured mass is already in that mass.
    booked = [each for each in entries if each.source.ended_at > begun.get(each.tank_id, end)]  # type: ignore[union-attr,arg-type]
    unknown = [each for each in entries if each.mass_t is None and each.column == "transferred" and each not in booked]

    readings = {tank_id: seals.as_read(each) for tank_id, each in _settled_readings(site, end, running).items()}
    readings = estimates.readings(readings) if estimates else readings
    weighed: list[Weighed] = [(each.gauging_id, each.gross_t) for each in readings.values()]
    weighed += [(each.gauging_id, each.gross_t) for each in holdings]
    weighed += [(each.gauging_id, mass_t) for each in revaluations for mass_t in (each.was_t, each.gross_t)]
    masses = _on_basis(weighed, net, estimates)
    booked += [entry for each in holdings for entry in holding_entries(each, masses[each.gauging_id, each.gross_t])]
    for each in revaluations:
        change_t = minus(masses[each.gauging_id, each.gross_t], masses[each.gauging_id, each.was_t])
        booked.append(revaluation_entry(each, change_t))

    books = _Books(start, net, estimates)
    books.run(booked, seals.closings)
    for tank_id, reading in readings.items():
        line = books.lines[tank_id, reading.product_id]
        line.running = running.get(tank_id)
        if tank_id not in begun and not estimates:
            line.opening_t = line.book_t = None
    if estimates:
        _take_on_estimates(
            books, [each for each in readings.values() if held.get(each.tank_id) != each.product_id], held, masses
        )
    _measure(books.lines, readings, masses)

    tanks = {tank.pk: tank for tank in tanks_of(site)}
    products = {product.pk: product for product in Product.objects.filter(site=site)}
    transit_lines, transit_entries = _transit(moving, start, end, products)
    return Balance(
        start,
        end,
        net,
        lines=_listed(books.lines, tanks, products) + transit_lines,
        entries=sorted(books.entries + transit_entries, key=lambda each: each.at),
        transfers=[each for each in moving if start < each.at <= end],
        unknown=sorted([each for each in booked if each.mass_t is None] + unknown, key=lambda each: each.at),
        tanks=tanks,
        products=products,
        under_way=[each for each in moving if each.is_under_way(end)],
        without_net=books.without_net,
        is_closed=seals.is_closed,
    )


def with_provisional(site: Site, exact: Balance) -> Balance:
    """Adds the best known figures to the lines that wait. A closed period waits for nothing."""
    if exact.is_closed or all(line.best for line in exact.lines):
        return exact
    estimated = balance(site, exact.start, exact.end, net=exact.net, estimates=Estimates(site, exact.end))
    by_account = {(line.tank, line.product, line.in_transit): line.best for line in estimated.lines}
    for line in exact.lines:
        if not line.best:
            line.provisional = by_account.get((line.tank, line.product, line.in_transit), Line())
    return replace(exact, is_provisional=True)
