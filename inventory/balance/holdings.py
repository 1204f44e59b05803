"""Where a tank's book starts, and what passes from one product to the next."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from inventory.balance.models import Holding
from inventory.balance.stretches import Measured, Stretch
from inventory.operations.models import Movement
from inventory.tonnes import ZERO


def _left_t(stretch: Stretch, last: Measured, until: datetime) -> Decimal:
    """Of a product at its change: the mass last measured, with what has been booked since without gaugings."""
    after = max(last.taken_at, stretch.site.closed_until or last.taken_at)
    stated = Movement.objects.live().at_one_moment().filter(tank_id=stretch.tank_id, product_id=last.product_id)
    rows = stated.filter(ended_at__gt=after, ended_at__lte=until).values_list("direction", "gross_t")
    signed = (mass_t if direction == Movement.Direction.IN else -mass_t for direction, mass_t in rows if mass_t)
    return max(sum(signed, last.gross_t), ZERO)


def _holdings(stretch: Stretch, held: int | None) -> Iterator[Holding]:
    earlier = stretch.before
    for gauging in stretch.gaugings:
        if gauging.product_id != held:
            holding = Holding(site=stretch.site, tank_id=stretch.tank_id, since=gauging.taken_at)
            holding.previous_id = held
            holding.product_id = gauging.product_id
            if held and earlier:
                holding.gauging_id = earlier.id
                holding.gross_t = _left_t(stretch, earlier, gauging.taken_at)
            else:
                holding.gauging_id = gauging.id
                holding.gross_t = gauging.gross_t
            yield holding
            held = gauging.product_id
        earlier = gauging


def _facts(each: Holding) -> tuple[object, ...]:
    return each.since, each.product_id, each.previous_id, each.gauging_id, each.gross_t


def review_holdings(stretch: Stretch) -> None:
    own = Holding.objects.filter(tank_id=stretch.tank_id)
    stored = list(own.filter(since__lte=stretch.last).order_by("since"))
    held = next((each.product_id for each in reversed(stored) if each.since < stretch.first), None)
    wanted = list(_holdings(stretch, held))
    if list(map(_facts, wanted)) != [_facts(each) for each in stored if each.since >= stretch.first]:
        own.filter(since__range=stretch.span).delete()
        Holding.objects.bulk_create(wanted)
