"""The balance of a period: each account's book, carried from the last closing, beside its measured stock."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property

from django.db.models import QuerySet

from common.prepared import first_of, prepared
from farm.models import Product, Site, Tank
from inventory.balance import measured
from inventory.balance.entries import SIGNS, Entry, Side, Transfer, holding_entries, operations_between, running_at
from inventory.balance.measured import Reading
from inventory.balance.models import Closing, Holding, Posting
from inventory.gaugings.models import Gauging
from inventory.tonnes import ZERO, Mass, minus, to_kilogram, total

LONG_AGO = datetime(1900, 1, 1, tzinfo=UTC)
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

    @property
    def difference_t(self) -> Mass:
        return minus(self.measured_t, self.book_t)


def sum_of(lines: Sequence[Line], product: Product | None = None) -> Line:
    return Line(
        product=product,
        opening_t=total(line.opening_t for line in lines),
        flows={column: total(line.flows[column] for line in lines) for column in SIGNS},
        book_t=total(line.book_t for line in lines),
        measured_t=total(line.measured_t for line in lines),
    )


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

    @cached_property
    def by_product(self) -> list[Line]:
        groups = [(each, [line for line in self.lines if line.product is each]) for each in self.products.values()]
        return [sum_of(lines, product) for product, lines in groups if lines]

    @cached_property
    def total(self) -> Line:
        return sum_of(self.by_product)

    def narrowed(self, tank: Tank | None, product: Product | None) -> "Balance":
        def keep(each: Entry | Side) -> bool:
            return (not tank or each.tank_id == tank.pk) and (not product or each.product_id == product.pk)

        lines = [line for line in self.lines if tank in (None, line.tank) and product in (None, line.product)]
        transfers = [each for each in self.transfers if keep(each.source) or keep(each.target)]
        entries, unknown = list(filter(keep, self.entries)), list(filter(keep, self.unknown))
        return Balance(self.start, self.end, self.net, lines, entries, transfers, unknown, self.tanks, self.products)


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

    def __init__(self, start: datetime, net: bool) -> None:
        self.start, self.net = start, net
        self.lines: dict[Account, Line] = defaultdict(Line)
        self.entries: list[Entry] = []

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
        if closing.moment <= self.start:
            line.opening_t = _posted_t(posting, self.net)
        else:
            for entry in _settlement(posting, closing, line.book_t, self.net):
                self.enter(entry)
        line.book_t = _posted_t(posting, self.net)

    def run(self, entries: Iterable[Entry], closings: Sequence[Closing]) -> None:
        by_id = {closing.pk: closing for closing in closings}
        postings = Posting.objects.filter(closing__in=by_id).order_by("pk")
        events: list[tuple[datetime, int, Entry | Posting]] = [(entry.at, 0, entry) for entry in entries]
        events += [(by_id[posting.closing_id].moment, 1, posting) for posting in postings]
        for _moment, _order, event in sorted(events, key=lambda each: each[:2]):
            if isinstance(event, Entry):
                self.enter(event)
            else:
                self.post(event, by_id[event.closing_id])


def _settled_readings(site: Site, moment: datetime, running: dict[int, Side]) -> dict[int, Reading]:
    """The book takes an operation only when it ends, so until then the tank counts as it was at its start."""
    openings = measured.readings(Gauging.objects.filter(pk__in=[side.opening_id for side in running.values()]))
    return measured.latest_readings(site, moment) | {each.tank_id: each for each in openings}


def _measure(lines: dict[Account, Line], readings: dict[int, Reading], masses: dict[int, Mass]) -> None:
    for (tank_id, product_id), line in lines.items():
        reading = readings.get(tank_id) if tank_id else None
        if not reading:
            # Pipework stands as it was last counted.
            line.measured_t = None if tank_id else line.book_t
        elif reading.product_id == product_id:
            line.reading, line.measured_t = reading, masses[reading.gauging_id]
        elif reading.gross_t is None and line.book_t != 0:
            line.measured_t = None


def _listed(lines: dict[Account, Line], tanks: dict[int, Tank], products: dict[int, Product]) -> list[Line]:
    """In the order of the tanks, then pipework; without the accounts that are empty and out of use."""
    place: dict[int | None, int] = {tank_id: index for index, tank_id in enumerate(tanks)}
    listed = []
    for tank_id, product_id in sorted(lines, key=lambda account: (place.get(account[0], len(place)), account[1])):
        line = lines[tank_id, product_id]
        line.tank, line.product = tanks[tank_id] if tank_id else None, products[product_id]
        masses = (line.opening_t, line.book_t, line.measured_t, *line.flows.values())
        if (line.reading and line.tank and line.tank.in_service) or any(mass != 0 for mass in masses):
            listed.append(line)
    return listed


@prepared
def _last_closing(site: Site, moment: datetime) -> QuerySet[Closing]:
    return Closing.objects.live().filter(site=site, moment__lte=moment).order_by("-moment")[:1]


@prepared
def _closings(site: Site, first: datetime, last: datetime) -> QuerySet[Closing]:
    return Closing.objects.live().filter(site=site, moment__gte=first, moment__lte=last)


@prepared
def _holdings(site: Site, until: datetime) -> QuerySet[Holding]:
    return Holding.objects.filter(site=site, since__lte=until)


def balance(site: Site, start: datetime, end: datetime, *, net: bool = False) -> Balance:
    """For (start, end]. It reads nothing older than the last closing, in a fixed number of queries."""
    anchor = first_of(_last_closing(site, start))
    after = anchor.moment if anchor else LONG_AGO
    closings, holdings = _closings(site, after, end), _holdings(site, end)
    begun = {each.tank_id: each.since for each in holdings if not each.previous_id}
    holdings = [each for each in holdings if each.since > after]

    entries, transfers = operations_between(site, after, end, net)
    running = running_at(site, end)
    running |= {side.tank_id: side for each in transfers if each.at > end for side in (each.source, each.target)}
    transfers = sorted((each for each in transfers if each.at <= end), key=lambda each: each.at)
    entries += [entry for each in transfers for entry in each.entries()]
    # What ended before a tank's first measured mass is already in that mass.
    entries = [each for each in entries if each.source.ended_at > begun.get(each.tank_id, end)]  # type: ignore[union-attr,arg-type]

    readings = _settled_readings(site, end, running)
    masses: dict[int, Mass] = {each.gauging_id: each.gross_t for each in readings.values()}
    masses |= {each.gauging_id: each.gross_t for each in holdings}
    if net:
        masses = measured.net_masses(site, list(masses))
    entries += [entry for each in holdings for entry in holding_entries(each, masses[each.gauging_id])]

    books = _Books(start, net)
    books.run(entries, closings)
    for tank_id, reading in readings.items():
        line = books.lines[tank_id, reading.product_id]
        line.running = running.get(tank_id)
        if tank_id not in begun:
            line.opening_t = line.book_t = None
    _measure(books.lines, readings, masses)

    tanks = {tank.pk: tank for tank in Tank.objects.filter(site=site)}
    products = {product.pk: product for product in Product.objects.filter(site=site)}
    unknown = sorted((each for each in entries if each.mass_t is None), key=lambda each: each.at)
    transfers = [each for each in transfers if each.at > start]
    lines = _listed(books.lines, tanks, products)
    return Balance(start, end, net, lines, books.entries, transfers, unknown, tanks, products)
