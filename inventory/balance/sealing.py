"""Storing what a period's figures stand on when it is closed."""

from collections import defaultdict
from datetime import datetime
from typing import TypeVar

from django.db.models import Model, OuterRef, Q, QuerySet, Subquery

from farm.models import Site, Tank
from inventory.balance import transfers
from inventory.balance.ballast import Contents, inflows, tested_samples
from inventory.balance.entries import ended_between, running_at
from inventory.balance.models import Closing, Seal
from inventory.balance.records import LONG_AGO
from inventory.balance.seals import Booked, Seals
from inventory.gaugings.models import Gauging
from inventory.tonnes import as_text

Record = TypeVar("Record", bound=Model)


def _in_and_around(
    site: Site, records: QuerySet[Record], time: str, after: datetime, until: datetime
) -> QuerySet[Record]:
    """Those of (after, until], and each tank's nearest on either side."""
    own = records.filter(tank=OuterRef("pk")).order_by(time).values("pk")
    wanted = Q(site=site, **{f"{time}__gt": after, f"{time}__lte": until})
    found = records.filter(wanted).values("pk")
    nearest = own.filter(**{f"{time}__lte": after}).reverse(), own.filter(**{f"{time}__gt": until})
    pairs = Tank.objects.filter(site=site).values_list(*(Subquery(each[:1]) for each in nearest))
    return records.filter(Q(pk__in=found) | Q(pk__in=[pk for pair in pairs for pk in pair if pk])).order_by(time)


def _contents(closing: Closing, after: datetime) -> dict[int, Contents]:
    site = closing.site
    until = closing.moment
    found: dict[int, Contents] = defaultdict(
        lambda: Contents(samples=[], fillings=[], filling_since=None, counted=None)
    )
    for tank_id, taken_at, analysis_id in _in_and_around(site, tested_samples(), "taken_at", after, until).values_list(
        "tank", "taken_at", "current"
    ):
        found[tank_id]["samples"].append((taken_at.isoformat(), analysis_id))
    fillings = _in_and_around(site, inflows(), "ended_at", after, until)
    for tank_id, started_at, ended_at, analysis_id in fillings.values_list(
        "tank", "started_at", "ended_at", "analysis"
    ):
        assert ended_at
        found[tank_id]["fillings"].append((ended_at.isoformat(), started_at.isoformat(), analysis_id))
    for tank_id, started_at in inflows().filter(site=site, ended_at=None).values_list("tank", "started_at"):
        found[tank_id]["filling_since"] = started_at.isoformat()
    for posting in closing.postings.all():
        if posting.tank_id and posting.gauged_at:
            found[posting.tank_id]["counted"] = posting.gauged_at.isoformat(), as_text(posting.net_t)
    return dict(found)


def seal(closing: Closing) -> Seal:
    """After its postings are saved, and after the closing before it is sealed."""
    site = closing.site
    until = closing.moment
    previous = Closing.objects.live().filter(site=site, moment__lt=until).order_by("moment").last()
    after = previous.moment if previous else LONG_AGO
    seals = Seals(site, after, until)
    ended = ended_between(site, after, until)
    moving = transfers.paired(seals.as_booked(ended + transfers.other_sides(ended, seals.across_anchor())), True, seals)
    advances_t = {each.target.id: each.advance_net_t for each in moving}
    unfinished = [*running_at(site, until).values(), *(each.last for each in moving if each.is_under_way(until))]
    unweighed = Gauging.objects.live().filter(site=site, taken_at__gt=after, taken_at__lte=until, result__gross_t=None)
    return Seal.objects.create(
        closing=closing,
        movements={
            side.id: Booked(*map(as_text, (side.gross_t, side.net_t, advances_t.get(side.id)))) for side in ended
        },
        running=sorted({side.id for side in unfinished}),
        unweighed=list(unweighed.values_list("pk", flat=True)),
        contents=_contents(closing, after),
    )
