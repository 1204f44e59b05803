"""What the gaugings say, for all of a site's tanks in a fixed number of queries."""

from datetime import datetime
from itertools import starmap
from typing import Any, NamedTuple

from django.db.models import FloatField, OuterRef, QuerySet, Subquery
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast

from common.addresses import address_of
from common.prepared import prepared
from farm.models import Site, Tank
from inventory.gaugings.models import Gauging
from inventory.tonnes import Mass


class Reading(NamedTuple):
    """As much of a gauging as a book needs."""

    gauging_id: int
    tank_id: int
    product_id: int
    taken_at: datetime
    gross_t: Mass

    @property
    def url(self) -> str:
        return address_of("gaugings:gauging", self.gauging_id)


def figure(key: str) -> Cast:
    """One figure of a gauging's result, without loading the rest."""
    return Cast(KeyTextTransform(key, "result__figures"), FloatField())


_READING_FIELDS = "pk", "tank", "product", "taken_at", "result__gross_t"


def readings(gaugings: QuerySet[Gauging]) -> list[Reading]:
    return [Reading(*row) for row in gaugings.values_list(*_READING_FIELDS)]


@prepared
def _latest(site: Site, moment: datetime) -> QuerySet[Gauging, Any]:
    latest = Gauging.objects.live().filter(tank=OuterRef("pk"), taken_at__lte=moment).order_by("-taken_at")
    ids = Tank.objects.filter(site=site).values(latest=Subquery(latest.values("pk")[:1]))
    return Gauging.objects.filter(pk__in=ids).values_list(*_READING_FIELDS)


def latest_readings(site: Site, moment: datetime) -> dict[int, Reading]:
    return {each.tank_id: each for each in starmap(Reading, _latest(site, moment))}
