"""What the gaugings say, for all of a site's tanks in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np
from django.db.models import FloatField, OuterRef, QuerySet, Subquery
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast

from common.addresses import address_of
from common.prepared import prepared
from farm.models import Site, Tank
from inventory.gaugings.models import Gauging
from inventory.operations.ballast import OLDEST_SAMPLE
from inventory.operations.models import Movement
from inventory.tonnes import ZERO, Mass, to_kilogram
from labs.models import Analysis, Sample
from metrology.ballast import Ballast, net_figures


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


def _surroundings(gauging_ids: Collection[int]) -> list[dict[str, Any]]:
    """Each gauging with the tested samples and the fillings on either side of it."""
    tank, moment = OuterRef("tank"), OuterRef("taken_at")
    tested = Sample.objects.filter(tank=tank, cancelled_at=None, current__ballast__isnull=False)
    inflows = Movement.objects.live().filter(tank=tank, direction=Movement.Direction.IN)
    neighbours: dict[str, Any] = {
        "sample_before": tested.filter(taken_at__lte=moment).order_by("-taken_at").values("current"),
        "sample_after": tested.filter(taken_at__gt=moment).order_by("taken_at").values("current"),
        "filled_at": inflows.filter(ended_at__lte=moment).order_by("-ended_at").values("ended_at"),
        "at_filling": inflows.filter(ended_at__lte=moment).order_by("-ended_at").values("analysis"),
        "refilled_at": inflows.filter(ended_at__gt=moment).order_by("ended_at").values("started_at"),
        "filling_since": inflows.filter(ended_at=None).values("started_at"),
    }
    gaugings = Gauging.objects.filter(pk__in=gauging_ids).annotate(
        density_kg_m3=figure("density_kg_m3"),
        **{name: Subquery(query[:1]) for name, query in neighbours.items()},
    )
    return list(gaugings.values("pk", "product", "taken_at", "result__gross_t", "density_kg_m3", *neighbours))


def _ballast(around: dict[str, Any], analyses: dict[int, dict[str, Any]]) -> dict[str, float] | None:
    """Of the nearest sample with nothing pumped in between it and the gauging, else of the last filling's."""
    moment, refilled_at = around["taken_at"], around["refilled_at"] or around["filling_since"]
    if refilled_at and refilled_at < moment:
        return None
    latest = min(refilled_at or moment + OLDEST_SAMPLE, moment + OLDEST_SAMPLE)
    earliest = around["filled_at"] or moment - OLDEST_SAMPLE
    nearby = [analyses[around[key]] for key in ("sample_before", "sample_after") if around[key]]
    nearby = [each for each in nearby if earliest <= each["sample__taken_at"] <= latest]
    nearby.sort(key=lambda each: abs(each["sample__taken_at"] - moment))
    nearby += [analyses[around["at_filling"]]] if around["at_filling"] else []
    return next((each["ballast"] for each in nearby if each["sample__product"] == around["product"]), None)


def net_masses(site: Site, gauging_ids: Collection[int]) -> dict[int, Mass]:
    """The net mass in the tank at each gauging; None without a tested sample of its contents."""
    surroundings = _surroundings(gauging_ids)
    named = {each[key] for each in surroundings for key in ("sample_before", "sample_after", "at_filling")} - {None}
    rows = Analysis.objects.filter(pk__in=named).values("pk", "ballast", "sample__taken_at", "sample__product")
    analyses: dict[int, Any] = {each["pk"]: each for each in rows}
    found: dict[int, Mass] = {each["pk"]: ZERO if each["result__gross_t"] == 0 else None for each in surroundings}
    by_units = defaultdict(list)
    for each in surroundings:
        if each["result__gross_t"] and (ballast := _ballast(each, analyses)):
            by_units[frozenset(ballast)].append(each | ballast)
    for keys, group in by_units.items():
        columns: dict[str, Any] = {
            key: np.array([float(each[key]) for each in group]) for key in (*keys, "result__gross_t", "density_kg_m3")
        }
        gross_t, density_kg_m3 = columns.pop("result__gross_t"), columns.pop("density_kg_m3")
        masses = net_figures(Ballast(columns, None), gross_t, None, density_kg_m3, site.mass_places)["net_t"]
        for each, net_t in zip(group, masses.tolist(), strict=True):
            found[each["pk"]] = None if np.isnan(net_t) else to_kilogram(net_t)
    return found
