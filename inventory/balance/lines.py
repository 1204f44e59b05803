"""A balance and its lines."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from farm.models import Product, Tank
from inventory.balance.entries import SIGNS, Entry, Side
from inventory.balance.measured import Reading
from inventory.balance.models import Closing
from inventory.balance.records import Records
from inventory.balance.transfers import Transfer
from inventory.tonnes import ZERO, Mass, minus, total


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
    records: Records = field(repr=False)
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
        entries = list(filter(keep, self.entries))
        unknown = list(filter(keep, self.unknown))
        return replace(self, lines=lines, entries=entries, transfers=transfers, under_way=under_way, unknown=unknown)
