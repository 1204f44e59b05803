"""What the gaugings say, for all of a site's tanks in a fixed number of queries."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import FloatField, QuerySet
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast
from django.urls import reverse

from farm.models import Site
from inventory.gaugings.models import Gauging
from inventory.gaugings.selectors import latest_gaugings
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
        return reverse("gaugings:gauging", args=[self.gauging_id])


def figure(key: str) -> Cast:
    """One figure of a gauging's result, without loading the rest."""
    return Cast(KeyTextTransform(key, "result__figures"), FloatField())


def readings(gaugings: QuerySet[Gauging]) -> list[Reading]:
    return [Reading(*row) for row in gaugings.values_list("pk", "tank", "product", "taken_at", "result__gross_t")]


def latest_readings(site: Site, moment: datetime) -> dict[int, Reading]:
    return {
        tank_id: Reading(each.pk, tank_id, each.product_id, each.taken_at, each.result.gross_t)
        for tank_id, each in latest_gaugings(site, moment).items()
    }
