"""Natural loss: what the norms allow over a period, and how a difference from the book divides."""

from calendar import monthrange
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from farm.models import Site
from inventory.balance.entries import Entry
from inventory.balance.lines import Balance, Line
from inventory.stocktaking.models import LossNorm
from inventory.tonnes import KILOGRAM, ZERO, to_kilogram

Basis = LossNorm.Basis
_BASES = {"received": Basis.RECEIPT, "delivered": Basis.DELIVERY}


@dataclass(frozen=True)
class Allowance:
    """`base_t` is what was received or delivered under this norm; for storage, tonnes times months."""

    line: Line
    norm: LossNorm
    base_t: Decimal

    @property
    def loss_t(self) -> Decimal:
        return to_kilogram(self.base_t * self.norm.kg_per_t / 1000)


def _days_ending_in(site: Site, start: datetime, end: datetime) -> Iterator[tuple[date, datetime]]:
    day = site.reporting_day(start)
    while (day_end := site.day_start(day + timedelta(days=1))) <= end:
        if day_end > start:
            yield day, day_end
        day += timedelta(days=1)


def _bases(
    site: Site, line: Line, entries: list[Entry], days: Sequence[tuple[date, datetime]]
) -> Iterator[tuple[str, date, Decimal]]:
    for entry in entries:
        if entry.column in _BASES and entry.mass_t:
            yield _BASES[entry.column], site.reporting_day(entry.at), entry.mass_t
    book_t = line.opening_t or ZERO
    coming = deque(entries)
    for day, day_end in days:
        while coming and coming[0].at <= day_end:
            book_t += coming.popleft().effect_t or ZERO
        if book_t > 0:
            yield Basis.STORAGE, day, book_t / monthrange(day.year, day.month)[1]


def allowances(site: Site, balance: Balance) -> list[Allowance]:
    """For each tank whose book is known, by the most particular norm in force on each day."""
    norms = sorted(
        LossNorm.objects.filter(site=site),
        key=lambda norm: (bool(norm.tank_kind), norm.season != LossNorm.Season.ALL_YEAR, norm.valid_from),
        reverse=True,
    )
    entries = defaultdict(list)
    for entry in balance.entries:
        entries[entry.tank_id, entry.product_id].append(entry)
    days = list(_days_ending_in(site, balance.start, balance.end)) if norms else []
    found = []
    for line in balance.lines:
        if not line.tank or not line.product or line.book_t is None:
            continue
        own = [norm for norm in norms if norm.product_id == line.product.pk and norm.tank_kind in ("", line.tank.kind)]
        bases: dict[LossNorm, Decimal] = defaultdict(Decimal)
        for basis, day, base_t in _bases(site, line, entries[line.tank.pk, line.product.pk], days) if own else ():
            if norm := next((each for each in own if each.basis == basis and each.applies_on(day)), None):
                bases[norm] += base_t
        found += [Allowance(line, norm, to_kilogram(base_t)) for norm, base_t in bases.items()]
    return found


def divide(difference_t: Decimal, allowed_t: Decimal, error_t: Decimal, error_offsets: bool) -> dict[str, Decimal]:
    """Natural loss comes off a shortage first, and never beyond it. The error takes what it can of the rest."""
    surplus_t = max(difference_t, ZERO)
    shortage_t = max(-difference_t, ZERO)
    natural_loss_t = min(allowed_t, shortage_t)
    rest_t = surplus_t + shortage_t - natural_loss_t
    within_error_t = min(rest_t, error_t)
    chargeable_t = (rest_t - within_error_t if error_offsets else rest_t) if shortage_t else ZERO
    return {
        "surplus_t": surplus_t,
        "shortage_t": shortage_t,
        "natural_loss_t": natural_loss_t,
        "within_error_t": within_error_t,
        "remainder_t": rest_t - within_error_t,
        "chargeable_t": chargeable_t,
    }


def share_out(loss_t: Decimal, shortages_t: Sequence[Decimal]) -> list[Decimal]:
    """In proportion to the shortages, in whole kilograms that add up: the largest remainders get the odd ones."""
    whole_kg = int(loss_t / KILOGRAM)
    parts_kg = [int(each / KILOGRAM) for each in shortages_t]
    exact_kg = [divmod(whole_kg * part_kg, sum(parts_kg) or 1) for part_kg in parts_kg]
    odd_kg = whole_kg - sum(share_kg for share_kg, _rest in exact_kg)
    lucky = sorted(range(len(exact_kg)), key=lambda index: -exact_kg[index][1])[:odd_kg]
    return [(share_kg + (index in lucky)) * KILOGRAM for index, (share_kg, _rest) in enumerate(exact_kg)]
