"""What the gaugings say, for all of a site's tanks in a fixed number of queries."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import FloatField, OuterRef, QuerySet, Subquery
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast
from django.urls import reverse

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

    @classmethod
    def of(cls, gauging: Gauging) -> "Reading":
        return cls(gauging.pk, gauging.tank_id, gauging.product_id, gauging.taken_at, gauging.result.gross_t)

    @property
    def url(self) -> str:
        return reverse("gaugings:gauging", args=[self.gauging_id])


def figure(key: str) -> Cast:
    """One figure of a gauging's result, without loading the rest."""
    return Cast(KeyTextTransform(key, "result__figures"), FloatField())


def readings(gaugings: QuerySet[Gauging]) -> list[Reading]:
    return [Reading(*row) for row in gaugings.values_list("pk", "tank", "product", "taken_at", "result__gross_t")]


def latest_readings(site: Site, moment: datetime) -> dict[int, Reading]:
    """Those of `gaugings.selectors.latest_gaugings`, without loading their figures."""
    latest = Gauging.objects.live().filter(tank=OuterRef("pk"), taken_at__lte=moment).order_by("-taken_at")
    ids = Tank.objects.filter(site=site).values(latest=Subquery(latest.values("pk")[:1]))
    return {each.tank_id: each for each in readings(Gauging.objects.filter(pk__in=ids))}
