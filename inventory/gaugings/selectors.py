from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db.models import OuterRef, Subquery

from common.bulk import checked
from common.memo import request_cached
from farm.models import Site, Tank
from farm.selectors import tanks_of
from inventory.gaugings.models import Gauging, GaugingQuerySet, GaugingResult, Shift, Status
from metrology.levels import mean_reading_mm


@request_cached
def open_shift_of(site: Site) -> Shift | None:
    return Shift.objects.filter(site=site, closed_at=None).select_related("site", "opened_by").first()


def _newest_first(tank: Tank | OuterRef, until: datetime | None) -> GaugingQuerySet:
    return Gauging.objects.live().filter(tank=tank, **({"taken_at__lte": until} if until else {})).order_by("-taken_at")


def latest_gauging(tank: Tank, moment: datetime | None = None, excluding: Gauging | None = None) -> Gauging | None:
    """The last live one at or before `moment`."""
    gaugings = _newest_first(tank, moment)
    return (gaugings.exclude(pk=excluding.pk) if excluding else gaugings).select_related("result").first()


def usual_gauging(previous: Gauging | None) -> Gauging | None:
    """The gauging whose methods the form starts with: the last manual one within a month, or else `previous`."""
    if not previous or previous.source != Gauging.Source.AUTOMATIC:
        return previous
    month = (previous.taken_at - timedelta(days=31), previous.taken_at)
    by_hand = (
        Gauging.objects.live().filter(tank=previous.tank_id, taken_at__range=month).exclude(source=previous.source)
    )
    return by_hand.order_by("-taken_at").first() or previous


@request_cached
def latest_gaugings(site: Site, moment: datetime | None = None) -> dict[int, Gauging]:
    """Each tank's last live gauging at or before `moment`, by tank id: one index look-up a tank."""
    ids = Tank.objects.filter(site=site).values(latest=Subquery(_newest_first(OuterRef("pk"), moment).values("pk")[:1]))
    # No overview shows these. Reading one costs a query for each gauging.
    unshown = "readings", "note", "reason", "signed_at", "result__computed_at", "result__refusal"
    latest = {
        each.tank_id: each for each in Gauging.objects.filter(pk__in=ids).select_related("result").defer(*unshown)
    }
    for tank in tanks_of(site):
        if tank.pk in latest:
            latest[tank.pk].tank = tank
    return latest


def base_height_checks(tank: Tank) -> Iterator[tuple[datetime, float]]:
    """Operators' checks, newest first. Often only the first is read."""
    with_check = Gauging.objects.live().filter(tank=tank, readings__has_key="base_height_mm").order_by("-taken_at")
    page = with_check.values_list("taken_at", "readings")
    size = 10
    while batch := list(page[:size]):
        for taken_at, readings in batch:
            typed = readings["base_height_mm"]
            # As for a fixed gauge, one reading is enough.
            if measured_mm := mean_reading_mm(typed if isinstance(typed, list) else [typed], "gauge"):
                yield taken_at, measured_mm
        page = page.filter(taken_at__lt=batch[-1][0])
        size = 2000


def with_status(site: Site, status: str) -> GaugingQuerySet:
    """Live gaugings with this result status. The query starts from the status index, since few are unfinished."""
    unfinished = GaugingResult.objects.filter(status=status).values("pk")
    return Gauging.objects.live().filter(pk__in=unfinished).filter(checked("site", site.pk))


def waiting_for(site: Site, what: str) -> GaugingQuerySet:
    return with_status(site, Status.WAITING).filter(result__figures__waiting_for__icontains=what)
