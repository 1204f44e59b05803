"""The net mass in a tank at a gauging. One of a closed period takes only the samples that were known at its closing."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple, TypedDict

import numpy as np
from django.db.models import Model, OuterRef, QuerySet, Subquery
from django.db.models.fields.json import KeyTextTransform, KeyTransform

from common.bulk import id_list
from farm.models import Product, mass_places
from inventory.balance.measured import figure
from inventory.balance.models import Closing, Seal
from inventory.gaugings.models import Gauging
from inventory.operations.ballast import OLDEST_SAMPLE
from inventory.operations.models import Movement
from inventory.tonnes import ZERO, Mass, from_text, to_kilogram
from labs.models import Analysis, Sample
from metrology.ballast import Ballast, net_figures

# A gauging's id, and a gross mass of the product that it found.
Weighed = tuple[int, Mass]


class Contents(TypedDict):
    """One tank in a seal. Times are UTC text, and the lists are in their order."""

    # When each was taken, and its analysis.
    samples: list[tuple[str, int]]
    # When each ended and began, and its analysis.
    fillings: list[tuple[str, str, int | None]]
    filling_since: str | None
    # The time of the gauging that the stocktaking counted, and the net mass that it signed for.
    counted: tuple[str, str | None] | None


class _Tested(NamedTuple):
    taken_at: datetime
    product_id: int
    ballast: dict[str, float] | None


@dataclass
class _Surroundings:
    """A gauging with the analyses of the tested samples, and the fillings, on either side of it."""

    pk: int
    tank: int
    product: int
    taken_at: datetime
    own_gross_t: Mass
    density_kg_m3: float | None
    rounding: str
    closing: int | None
    sample_before: int | None
    sample_after: int | None
    filled_at: datetime | None
    at_filling: int | None
    refilled_at: datetime | None
    filling_since: datetime | None

    def take_sealed(self, contents: Contents | None) -> None:
        samples = contents["samples"] if contents else []
        index = bisect_right(samples, self.taken_at, key=lambda row: datetime.fromisoformat(row[0]))
        self.sample_before = samples[index - 1][1] if index else None
        self.sample_after = samples[index][1] if index < len(samples) else None
        fillings = contents["fillings"] if contents else []
        index = bisect_right(fillings, self.taken_at, key=lambda row: datetime.fromisoformat(row[0]))
        self.filled_at = datetime.fromisoformat(fillings[index - 1][0]) if index else None
        self.at_filling = fillings[index - 1][2] if index else None
        self.refilled_at = datetime.fromisoformat(fillings[index][1]) if index < len(fillings) else None
        since = contents["filling_since"] if contents else None
        self.filling_since = datetime.fromisoformat(since) if since else None


def tested_samples() -> QuerySet[Sample]:
    return Sample.objects.filter(cancelled_at=None, current__ballast__isnull=False)


def inflows() -> QuerySet[Movement]:
    return Movement.objects.live().filter(direction=Movement.Direction.IN)


def _surroundings(gauging_ids: Collection[int]) -> list[_Surroundings]:
    tank = OuterRef("tank")
    moment = OuterRef("taken_at")
    tested = tested_samples().filter(tank=tank)
    filled = inflows().filter(tank=tank)
    closings = Closing.objects.live().filter(site=OuterRef("site"), moment__gte=moment)
    neighbours: list[QuerySet[Model, object]] = [
        closings.order_by("moment").values("pk"),
        tested.filter(taken_at__lte=moment).order_by("-taken_at").values("current"),
        tested.filter(taken_at__gt=moment).order_by("taken_at").values("current"),
        filled.filter(ended_at__lte=moment).order_by("-ended_at").values("ended_at"),
        filled.filter(ended_at__lte=moment).order_by("-ended_at").values("analysis"),
        filled.filter(ended_at__gt=moment).order_by("ended_at").values("started_at"),
        filled.filter(ended_at=None).values("started_at"),
    ]
    rows = Gauging.objects.filter(pk__in=id_list(gauging_ids)).values_list(
        *("pk", "tank", "product", "taken_at", "result__gross_t", figure("density_kg_m3")),
        KeyTextTransform("rounding", KeyTransform("case", "settings")),
        *(Subquery(query[:1]) for query in neighbours),
    )
    return [_Surroundings(*row) for row in rows]


def _unseal(surroundings: list[_Surroundings]) -> dict[Weighed, Mass]:
    """Puts in the sealed samples and fillings. Returns the net masses that stocktakings signed for."""
    closings = {each.closing for each in surroundings if each.closing}
    sealed = dict(Seal.objects.filter(pk__in=closings).values_list("pk", "contents")) if closings else {}
    signed = {}
    for each in surroundings:
        if each.closing in sealed:
            each.take_sealed(contents := sealed[each.closing].get(str(each.tank)))
            if contents and (counted := contents["counted"]) and datetime.fromisoformat(counted[0]) == each.taken_at:
                signed[each.pk, each.own_gross_t] = from_text(counted[1])
    return signed


def _ballast(around: _Surroundings, analyses: dict[int, _Tested]) -> dict[str, float] | None:
    """Of the nearest sample with nothing pumped in between it and the gauging, else of the last filling's."""
    moment = around.taken_at
    refilled_at = around.refilled_at or around.filling_since
    if refilled_at and refilled_at < moment:
        return None
    latest = min(refilled_at or moment + OLDEST_SAMPLE, moment + OLDEST_SAMPLE)
    earliest = around.filled_at or moment - OLDEST_SAMPLE
    nearby = [analyses[pk] for pk in (around.sample_before, around.sample_after) if pk]
    nearby = [each for each in nearby if earliest <= each.taken_at <= latest]
    nearby.sort(key=lambda each: abs(each.taken_at - moment))
    nearby += [analyses[around.at_filling]] if around.at_filling else []
    return next((each.ballast for each in nearby if each.product_id == around.product), None)


def net_of(weighed: Collection[Weighed]) -> dict[Weighed, Mass]:
    """None without a tested sample of the tank's contents."""
    surroundings = {each.pk: each for each in _surroundings({pk for pk, _gross_t in weighed})}
    signed = _unseal(list(surroundings.values()))
    named = {pk for each in surroundings.values() for pk in (each.sample_before, each.sample_after, each.at_filling)}
    tested = Analysis.objects.filter(pk__in=id_list([pk for pk in named if pk]))
    rows = tested.values_list("pk", "sample__taken_at", "sample__product", "ballast")
    analyses = {pk: _Tested(taken_at, product_id, ballast) for pk, taken_at, product_id, ballast in rows}
    found: dict[Weighed, Mass] = {each: ZERO if each[1] == 0 else None for each in weighed}
    groups = defaultdict(list)
    for pk, gross_t in found:
        around = surroundings[pk]
        if gross_t and (ballast := _ballast(around, analyses)):
            row = ballast | {"gross_t": float(gross_t), "density_kg_m3": around.density_kg_m3 or np.nan}
            groups[frozenset(row), around.rounding].append(((pk, gross_t), row))
    for (keys, rounding), group in groups.items():
        columns = {key: np.array([float(row[key]) for _weighed, row in group]) for key in keys}
        masses_t = columns.pop("gross_t")
        density_kg_m3 = columns.pop("density_kg_m3")
        figures = net_figures(Ballast(columns, None), masses_t, None, density_kg_m3, mass_places(rounding))
        for (each, _row), net_t in zip(group, figures["net_t"].tolist(), strict=True):
            found[each] = None if np.isnan(net_t) else to_kilogram(net_t)
    return {each: signed.get(each, net_t) for each, net_t in found.items()}


def net_by_last_sample(product: Product, moment: datetime, gross_t: Decimal, density_kg_m3: Decimal) -> Mass:
    """Of product outside the tanks, by its last tested sample from any of them."""
    samples = tested_samples().filter(product=product, taken_at__lte=moment).order_by("-taken_at")
    if not (ballast := samples.values_list("current__ballast", flat=True).first()):
        return None
    net_t = net_figures(Ballast(ballast, None), float(gross_t), None, float(density_kg_m3), 3)["net_t"]
    return None if np.isnan(net_t) else to_kilogram(float(net_t))
