from datetime import datetime

from django.db.models import OuterRef, Subquery

from farm.models import Site, Tank
from inventory.gaugings.models import Gauging, Shift


def open_shift_of(site: Site) -> Shift | None:
    return Shift.objects.filter(site=site, closed_at=None).first()


def latest_gauging(tank: Tank, moment: datetime | None = None) -> Gauging | None:
    gaugings = Gauging.objects.live().filter(tank=tank, **({"taken_at__lte": moment} if moment else {}))
    return gaugings.select_related("result").order_by("-taken_at").first()


def gauging_before(tank: Tank, moment: datetime, excluding: Gauging | None = None) -> Gauging | None:
    gaugings = (
        Gauging.objects.live().filter(tank=tank, taken_at__lte=moment).exclude(pk=excluding.pk if excluding else 0)
    )
    return gaugings.select_related("result").order_by("-taken_at").first()


def latest_gaugings(site: Site, moment: datetime | None = None) -> dict[int, Gauging]:
    """Each tank's last live gauging at or before `moment`, by tank id: one index look-up a tank, in one query."""
    gaugings = Gauging.objects.live().filter(tank=OuterRef("pk"), **({"taken_at__lte": moment} if moment else {}))
    ids = Tank.objects.filter(site=site).values(latest=Subquery(gaugings.order_by("-taken_at").values("pk")[:1]))
    return {each.tank_id: each for each in Gauging.objects.filter(pk__in=ids).select_related("result", "tank")}
