"""A stocktaking's view of the ledger: the book since the last closing, and the gauging that counts for each tank."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Min, QuerySet

from inventory.balance import ballast, book
from inventory.balance.entries import Side
from inventory.balance.lines import Balance
from inventory.balance.models import Closing, Holding
from inventory.balance.records import INSTANT
from inventory.gaugings.models import Gauging
from inventory.stocktaking.models import Pipe, Stocktaking
from inventory.tonnes import Mass

# A commission's round of the tanks fits in this time before the moment.
ROUND = timedelta(hours=24)


@dataclass
class Count:
    previous: Closing | None
    balance: Balance
    # By tank id.
    gaugings: dict[int, Gauging]
    net_t: dict[int, Mass]
    previous_pipes: list[Pipe]


def counted_pipes(closing: Closing | None) -> list[Pipe]:
    return list(Pipe.objects.filter(stocktaking__closing=closing)) if closing else []


def closing_before(stocktaking: Stocktaking) -> Closing | None:
    earlier = Closing.objects.live().filter(site=stocktaking.site, moment__lt=stocktaking.moment)
    return earlier.order_by("-moment").first()


def balance_until(stocktaking: Stocktaking) -> tuple[Closing | None, Balance]:
    site = stocktaking.site
    moment = stocktaking.moment
    if previous := closing_before(stocktaking):
        return previous, book.balance(site, previous.moment, moment)
    begun = Holding.objects.filter(site=site, since__lte=moment).aggregate(first=Min("since"))["first"] or moment
    return None, book.balance(site, begun - INSTANT, moment)


def _at_rest_since(balance: Balance) -> dict[int | None, datetime]:
    moved = [entry for entry in balance.entries if not isinstance(entry.source, Side) or entry.source.opening_id]
    ends = [(each.tank_id, each.source.ended_at if isinstance(each.source, Side) else each.at) for each in moved]
    return dict(sorted(ends, key=lambda each: each[1]))


def candidates(balance: Balance, gaugings: QuerySet[Gauging]) -> dict[int, list[Gauging]]:
    """By tank id, newest first: those of the round that were taken after the tank's last operation."""
    since = _at_rest_since(balance)
    held = {
        line.reading.tank_id: line.reading.product_id for line in balance.lines if line.reading and not line.running
    }
    recent = gaugings.filter(tank__in=held, taken_at__range=(max(balance.end - ROUND, balance.start), balance.end))
    found: dict[int, list[Gauging]] = {}
    for each in recent.select_related("result").order_by("-taken_at"):
        if each.product_id == held[each.tank_id] and each.taken_at >= since.get(each.tank_id, each.taken_at):
            found.setdefault(each.tank_id, []).append(each)
    return found


def chosen_ids(stocktaking: Stocktaking) -> list[int]:
    """The commission's choice, followed through corrections."""
    ids = []
    for gauging in stocktaking.gaugings.select_related("superseded_by"):
        while hasattr(gauging, "superseded_by"):
            gauging = gauging.superseded_by
        ids.append(gauging.pk)
    return ids


def count(stocktaking: Stocktaking) -> Count:
    previous, balance = balance_until(stocktaking)
    last = Gauging.objects.filter(pk__in=[line.reading.gauging_id for line in balance.lines if line.reading])
    gaugings = {each.tank_id: each for each in last.select_related("result")}
    chosen = candidates(balance, Gauging.objects.live().filter(pk__in=chosen_ids(stocktaking)))
    gaugings |= {tank_id: each[0] for tank_id, each in chosen.items()}
    for line in balance.lines:
        if line.reading:
            line.measured_t = gaugings[line.reading.tank_id].result.gross_t
    weighed = {tank_id: (each.pk, each.result.gross_t) for tank_id, each in gaugings.items()}
    net_t = ballast.net_of(weighed.values())
    return Count(
        previous,
        balance,
        gaugings,
        {tank_id: net_t[each] for tank_id, each in weighed.items()},
        counted_pipes(previous),
    )
