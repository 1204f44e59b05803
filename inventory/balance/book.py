"""The balance of a period: each account's book, carried from the last closing, beside its measured stock."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from datetime import datetime

from farm.models import Product, Site, Tank
from inventory.balance import ballast, transfers
from inventory.balance.ballast import Weighed
from inventory.balance.entries import Entry, Side, holding_entries, operation_entry, revaluation_entry
from inventory.balance.estimates import Estimates
from inventory.balance.lines import Balance, Line
from inventory.balance.measured import Reading
from inventory.balance.models import Closing, Holding, Posting
from inventory.balance.records import Records, read
from inventory.balance.transfers import Transfer
from inventory.tonnes import Mass, minus, to_kilogram, total

# A tank's id, or None for pipework, and a product's id.
Account = tuple[int | None, int]


def _posted_t(posting: Posting, net: bool) -> Mass:
    return posting.net_t if net else posting.gross_t


def _settlement(posting: Posting, closing: Closing, book_t: Mass, net: bool) -> Iterator[Entry]:
    """The entries that take an account from its book to what the stocktaking found."""

    def on_basis(gross_t: Mass) -> Mass:
        if not net or not gross_t or not posting.gross_t:
            return gross_t
        return None if posting.net_t is None else to_kilogram(gross_t * posting.net_t / posting.gross_t)

    taken_on_t = on_basis(posting.taken_on_t)
    loss_t = on_basis(posting.natural_loss_t)
    adjusted_t = minus(total([_posted_t(posting, net), loss_t]), total([book_t, taken_on_t]))
    for column, mass_t in (("taken_on", taken_on_t), ("losses", loss_t), ("adjusted", adjusted_t)):
        if mass_t != 0:
            yield Entry(closing.moment, posting.tank_id, posting.product_id, column, mass_t, closing)


class _Books:
    """Takes entries in time order. Those up to `start` make the opening stock."""

    def __init__(self, start: datetime, net: bool, estimates: Estimates | None) -> None:
        self.start = start
        self.net = net
        self.estimates = estimates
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
            posting = copy(posting)
            posting.net_t = self.estimates.net_t(posting.tank_id, posting.product_id, posting.gross_t)
        if self.net and posting.net_t is None and closing not in self.without_net:
            self.without_net.append(closing)
        if closing.moment <= self.start:
            line.opening_t = _posted_t(posting, self.net)
        else:
            for entry in _settlement(posting, closing, line.book_t, self.net):
                self.enter(entry)
        line.book_t = _posted_t(posting, self.net)

    def run(self, entries: Iterable[Entry], records: Records) -> None:
        by_id = {closing.pk: closing for closing in records.seals.closings}
        events: list[tuple[datetime, int, Entry | Posting]] = [(entry.at, 0, entry) for entry in entries]
        events += [(by_id[posting.closing_id].moment, 1, posting) for posting in records.postings]
        for _moment, _order, event in sorted(events, key=lambda each: each[:2]):
            if isinstance(event, Entry):
                self.enter(event)
            else:
                self.post(event, by_id[event.closing_id])


def _measure(lines: dict[Account, Line], readings: dict[int, Reading], masses: dict[Weighed, Mass]) -> None:
    for (tank_id, product_id), line in lines.items():
        reading = readings.get(tank_id) if tank_id else None
        if not reading:
            # Pipework stands as it was last counted.
            line.measured_t = None if tank_id else line.book_t
        elif reading.product_id == product_id:
            line.reading = reading
            line.measured_t = masses[reading.gauging_id, reading.gross_t]
        elif reading.gross_t is None and line.book_t != 0:
            line.measured_t = None


def _listed(lines: dict[Account, Line], tanks: dict[int, Tank], products: dict[int, Product]) -> list[Line]:
    """In the order of the tanks, then pipework; without the accounts that are empty and out of use."""
    place: dict[int | None, int] = {tank_id: index for index, tank_id in enumerate(tanks)}
    listed = []
    for tank_id, product_id in sorted(lines, key=lambda account: (place.get(account[0], len(place)), account[1])):
        line = lines[tank_id, product_id]
        line.tank = tanks[tank_id] if tank_id else None
        line.product = products[product_id]
        if (line.reading and line.tank and line.tank.in_service) or any(mass != 0 for mass in line.masses):
            listed.append(line)
    return listed


def _transit(
    moving: Sequence[Transfer], start: datetime, end: datetime, products: dict[int, Product]
) -> tuple[list[Line], list[Entry]]:
    """It has no book to carry: at any moment it holds what the transfers then under way put there."""
    lines = []
    entries = []
    for product in products.values():
        own = [each for each in moving if each.source.product_id == product.pk and each.is_under_way(start, end)]
        line = Line(product=product, in_transit=True)
        line.opening_t = total(each.in_transit_t(start) for each in own)
        line.book_t = line.measured_t = total(each.in_transit_t(end) for each in own)
        line.flows["transferred"] = minus(line.book_t, line.opening_t)
        lines += [line] if own else []
        entries += [entry for each in own for entry in each.transit_entries() if start < entry.at <= end]
    return lines, entries


def _on_basis(
    records: Records, readings: dict[int, Reading], net: bool, estimates: Estimates | None
) -> dict[Weighed, Mass]:
    """Each mass that comes from a gauging, gross as it is or net."""
    weighed: list[Weighed] = [(each.gauging_id, each.gross_t) for each in readings.values()]
    weighed += [(each.gauging_id, each.gross_t) for each in records.holdings if each.since > records.after]
    weighed += [(each.gauging_id, mass_t) for each in records.revaluations for mass_t in (each.was_t, each.gross_t)]
    if not net:
        return {each: each[1] for each in weighed}
    found = ballast.net_of(weighed)
    return estimates.net_masses(found) if estimates else found


def _gauged_entries(records: Records, masses: dict[Weighed, Mass]) -> Iterator[Entry]:
    for holding in records.holdings:
        if holding.since > records.after:
            yield from holding_entries(holding, masses[holding.gauging_id, holding.gross_t])
    for each in records.revaluations:
        yield revaluation_entry(each, minus(masses[each.gauging_id, each.gross_t], masses[each.gauging_id, each.was_t]))


def _is_booked(entry: Entry, begun: dict[int | None, datetime]) -> bool:
    """What ended before a tank's first measured mass is already in that mass."""
    return entry.tank_id in begun and (
        not isinstance(entry.source, Side) or entry.source.ended_at > begun[entry.tank_id]
    )


def _take_on_estimates(
    books: _Books, records: Records, readings: Iterable[Reading], masses: dict[Weighed, Mass]
) -> None:
    """A tank's book starts, and its product changes, only at a gauging with a mass. An estimate stands in for it."""
    held = {each.tank_id: each.product_id for each in records.holdings}
    for each in readings:
        if (previous := held.get(each.tank_id)) == each.product_id:
            continue
        mass_t = books.lines[each.tank_id, previous].book_t if previous else masses[each.gauging_id, each.gross_t]
        holding = Holding(tank_id=each.tank_id, product_id=each.product_id, previous_id=previous, since=each.taken_at)
        for entry in holding_entries(holding, mass_t):
            books.enter(entry)


def work_out(records: Records, *, net: bool = False, estimates: Estimates | None = None) -> Balance:
    """With `estimates` it is a guide only: they stand in for the masses that are not known."""
    start = records.start
    end = records.end
    sides = estimates.sides(records.sides) if estimates else records.sides
    readings = estimates.readings(records.readings) if estimates else records.readings
    masses = _on_basis(records, readings, net, estimates)
    moving = transfers.paired(sides, net, records.seals)
    transferred = [entry for each in moving for entry in each.entries() if records.after < entry.at <= end]
    entries = [operation_entry(side, net) for side in sides if side.kind != transfers.KIND]
    entries += [*transferred, *_gauged_entries(records, masses)]
    begun: dict[int | None, datetime] = {each.tank_id: each.since for each in records.holdings if not each.previous_id}
    booked = [each for each in entries if _is_booked(each, begun)]
    # The other tank of a transfer waits for its mass, even where this one's book begins after it.
    awaited = booked + [each for each in transferred if not _is_booked(each, begun)]

    books = _Books(start, net, estimates)
    books.run(booked, records)
    for tank_id, reading in readings.items():
        line = books.lines[tank_id, reading.product_id]
        line.running = records.running.get(tank_id)
        if tank_id not in begun and not estimates:
            line.opening_t = line.book_t = None
    if estimates:
        _take_on_estimates(books, records, readings.values(), masses)
    _measure(books.lines, readings, masses)

    transit_lines, transit_entries = _transit(moving, start, end, records.products)
    return Balance(
        start,
        end,
        net,
        lines=_listed(books.lines, records.tanks, records.products) + transit_lines,
        entries=sorted(books.entries + transit_entries, key=lambda each: each.at),
        transfers=[each for each in moving if start < each.at <= end],
        unknown=sorted((each for each in awaited if each.mass_t is None), key=lambda each: each.at),
        tanks=records.tanks,
        products=records.products,
        records=records,
        under_way=[each for each in moving if each.is_under_way(end)],
        without_net=books.without_net,
        is_closed=records.seals.is_closed,
    )


def balance(site: Site, start: datetime, end: datetime, *, net: bool = False) -> Balance:
    """For (start, end]."""
    return work_out(read(site, start, end), net=net)


def with_provisional(exact: Balance) -> Balance:
    """Adds the best known figures to the lines that wait. A closed period waits for nothing."""
    if exact.is_closed or all(line.best for line in exact.lines):
        return exact
    estimated = work_out(exact.records, net=exact.net, estimates=Estimates(exact.records))
    by_account = {(line.tank, line.product, line.in_transit): line.best for line in estimated.lines}
    for line in exact.lines:
        if not line.best:
            line.provisional = by_account.get((line.tank, line.product, line.in_transit), Line())
    return replace(exact, is_provisional=True)
