"""All that the balance of a period is worked out from. It is read once, for gross, net and provisional figures."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from farm.models import Product, Site, Tank
from farm.selectors import tanks_of
from inventory.balance import measured, transfers
from inventory.balance.entries import Side, ended_between
from inventory.balance.measured import Reading
from inventory.balance.models import Holding, Posting, Revaluation
from inventory.balance.seals import Seals
from inventory.gaugings.models import Gauging

LONG_AGO = datetime(1900, 1, 1, tzinfo=UTC)
INSTANT = timedelta(microseconds=1)


@dataclass(frozen=True)
class Records:
    """Of (after, end], where `after` is the last closing at or before `start`."""

    site: Site
    after: datetime
    start: datetime
    end: datetime
    seals: Seals
    postings: list[Posting]
    # Oldest first, from the beginning of the books.
    holdings: list[Holding]
    revaluations: list[Revaluation]
    # With both sides of each transfer that has one here or is under way.
    sides: list[Side]
    # By tank id: the operation that runs at the end, and the gauging that counts then.
    running: dict[int, Side]
    readings: dict[int, Reading]
    tanks: dict[int, Tank]
    products: dict[int, Product]


def _counting_readings(site: Site, moment: datetime, running: dict[int, Side]) -> dict[int, Reading]:
    """The book takes an operation only when it ends, so until then the tank counts as it was at its start."""
    found = measured.latest_readings(site, moment)
    if ids := {side.opening_id for side in running.values() if side.opening_id} - {
        each.gauging_id for each in found.values()
    }:
        found |= {each.tank_id: each for each in measured.readings(Gauging.objects.filter(pk__in=ids))}
    return found


def read(site: Site, start: datetime, end: datetime) -> Records:
    """It reads nothing older than the last closing, in a number of queries that does not grow with the farm."""
    seals = Seals(site, start, end)
    after = seals.anchor.moment if seals.anchor else LONG_AGO
    running = seals.running_at_end()
    sides = ended_between(site, after, end)
    sides = seals.as_booked(sides + transfers.other_sides(sides, [*running.values(), *seals.across_anchor()]))
    running |= {
        side.tank_id: side for each in transfers.paired(sides, False, seals) for side in each.unbooked_sides(end)
    }
    return Records(
        site=site,
        after=after,
        start=start,
        end=end,
        seals=seals,
        postings=list(Posting.objects.filter(closing__in=seals.closings).order_by("pk")) if seals.closings else [],
        holdings=list(Holding.objects.filter(site=site, since__lte=end).order_by("since")),
        revaluations=list(Revaluation.objects.filter(site=site, at__gt=after, at__lte=end)),
        sides=sides,
        running=running,
        readings={pk: seals.as_read(each) for pk, each in _counting_readings(site, end, running).items()},
        tanks={tank.pk: tank for tank in tanks_of(site)},
        products={product.pk: product for product in Product.objects.filter(site=site)},
    )
