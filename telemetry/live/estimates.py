"""Live mass, flow and time to full or empty. They are for watching: nothing in the ledger rests on them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import lru_cache
from math import isnan
from typing import Any

from django.db.models import OuterRef, Subquery

from farm.models import Tank
from inventory.gaugings.models import Gauging, Status
from metrology.calc import calculate_many
from metrology.messages import FindingJson, Json, Refusal, RefusalJson
from metrology.tank import Table
from telemetry.live.state import Live
from telemetry.models import Feed, Reading

FLOW_OVER = timedelta(minutes=5)
SHORTEST_FLOW = timedelta(seconds=30)
OUTCOMES_KEPT_IN_MEMORY = 1024
_LENT = ("water_mm", "temperature_c", "density", "roof_gap_mm")


@dataclass
class Estimate:
    live: Live
    figures: dict[str, Any] = field(default_factory=dict)
    findings: list[FindingJson] = field(default_factory=list)
    refusal: RefusalJson | None = None
    # The readings that no channel gives, and the gauging that lends them.
    borrowed: list[str] = field(default_factory=list)
    lender: Gauging | None = None
    # Positive into the tank; 0 while the level is still; None when it is not known.
    rate_mm_h: float | None = None
    flow_m3_h: float | None = None
    hours_left: float | None = None

    @property
    def gross_t(self) -> float | None:
        return self.figures.get("gross_t")

    @property
    def flow_t_h(self) -> float | None:
        density_kg_m3 = self.figures.get("density_kg_m3")
        return None if self.flow_m3_h is None or not density_kg_m3 else round(self.flow_m3_h * density_kg_m3 / 1000, 1)

    @property
    def is_filling(self) -> bool:
        return (self.rate_mm_h or 0) > 0

    @property
    def waiting_for(self) -> list[str]:
        return self.figures.get("waiting_for", []) if self.live.geometry.table else ["table"]


def first_levels(feed_ids: Sequence[int], since: datetime) -> dict[int, tuple[datetime, float]]:
    """Each feed's first good indication from `since` on: one index look-up a feed, in one query."""
    good = Reading.objects.filter(feed=OuterRef("pk"), taken_at__gte=since, indicated_mm__isnull=False)
    firsts = Feed.objects.filter(pk__in=feed_ids).values(first=Subquery(good.order_by("taken_at").values("pk")[:1]))
    rows = Reading.objects.filter(pk__in=firsts).values_list("feed", "taken_at", "indicated_mm")
    return {feed_id: (taken_at, indicated_mm) for feed_id, taken_at, indicated_mm in rows if indicated_mm is not None}


def _lenders(tank_ids: Sequence[int]) -> dict[int, Gauging]:
    ready = Gauging.objects.live().filter(tank=OuterRef("pk"), product=OuterRef("product"), result__status=Status.READY)
    ids = Tank.objects.filter(pk__in=tank_ids).values(last=Subquery(ready.order_by("-taken_at").values("pk")[:1]))
    return {each.tank_id: each for each in Gauging.objects.filter(pk__in=ids).select_related("result")}


def _lent_readings(gauging: Gauging) -> dict[str, object]:
    figures = gauging.result.figures
    return {
        "water_mm": [figures["water_mm"]] if figures["water_mm"] else None,
        "temperature_c": figures["temperature_c"],
        "density": {"by": "meter", "kg_m3": figures["density15_kg_m3"], "at_c": 15},
        "roof_gap_mm": gauging.readings.get("roof_gap_mm"),
    }


@dataclass(frozen=True)
class _CachedCase:
    """A `calc` input as a cache key. `other_inputs` is the text of everything in it but the table."""

    table: Table | None
    other_inputs: str
    case: Json = field(compare=False)


@lru_cache(OUTCOMES_KEPT_IN_MEMORY)
def _outcome(asked: _CachedCase) -> Json:
    """Most tanks stand still, and every open page asks every few seconds. Callers share the answer."""
    try:
        return calculate_many(asked.case, partial=True)[0]
    except Refusal as refusal:
        return {"refusal": refusal.as_json()}


def _set_mass(estimate: Estimate, lender: Gauging | None) -> None:
    live = estimate.live
    tank = live.tank
    if not (calc_tank := live.geometry.tank):
        return
    readings = live.readings()
    lent = _lent_readings(lender) if lender else {}
    estimate.borrowed = [key for key in _LENT if key not in readings and lent.get(key) is not None]
    estimate.lender = lender if estimate.borrowed else None
    # The calculation takes whole millimetres, so a ripple below that is no new case.
    readings["level"]["readings_mm"] = [round(each) for each in readings["level"]["readings_mm"]]
    readings["level"]["offset_mm"] = live.geometry.offset_mm
    case: Json = {
        "method": tank.method_for(tank.product).name,
        "rounding": tank.site.rounding,
        "product_group": tank.product.group,
        "gaugings": [{**readings, **{key: lent[key] for key in estimate.borrowed}}],
    }
    other_inputs = repr((case, calc_tank.source | {"table": None}))
    outcome = _outcome(_CachedCase(calc_tank.table, other_inputs, case | {"tank": calc_tank}))
    estimate.figures = outcome.get("gauging", {})
    estimate.refusal = outcome.get("refusal")
    estimate.findings = outcome.get("findings", [])


def _set_flow(estimate: Estimate, then: datetime, then_indicated_mm: float) -> None:
    live = estimate.live
    level = estimate.live.level
    assert level and level.at and level.number is not None and live.level_mm is not None
    if level.at - then < SHORTEST_FLOW:
        return
    rise_mm = (level.number - then_indicated_mm) * (-1 if live.geometry.by == "radar" else 1)
    if abs(rise_mm) <= live.watch.still_mm:
        estimate.rate_mm_h = estimate.flow_m3_h = 0.0
        return
    hours = (level.at - then) / timedelta(hours=1)
    estimate.rate_mm_h = round(rise_mm / hours, 1)
    if not (calc_tank := live.geometry.tank) or not (table := calc_tank.table):
        return
    volume_m3 = table.volume_m3(live.level_mm)
    flow_m3_h = float(volume_m3 - table.volume_m3(live.level_mm - rise_mm)) / hours
    if isnan(flow_m3_h) or not flow_m3_h:
        return
    full_mm = min(live.geometry.limit_mm or table.highest_mm, table.highest_mm)
    end_mm = full_mm if rise_mm > 0 else max(calc_tank.dead_cavity_mm, table.lowest_mm)
    estimate.flow_m3_h = round(flow_m3_h, 1)
    estimate.hours_left = round(max(float(table.volume_m3(end_mm) - volume_m3) / flow_m3_h, 0), 2)


def estimates(lives: Sequence[Live]) -> list[Estimate]:
    found = [Estimate(live) for live in lives]
    known = [(each, each.live.level) for each in found if each.live.level and each.live.level_mm is not None]
    if not known:
        return found
    lenders = _lenders([each.live.tank.pk for each, _level in known])
    earlier = first_levels([level.feed.pk for _each, level in known], lives[0].now - FLOW_OVER)
    # A device that reports less often than that still has a flow.
    slow = [level.feed.pk for _each, level in known if level.at == earlier.get(level.feed.pk, [level.at])[0]]
    earlier |= first_levels(slow, lives[0].now - 6 * FLOW_OVER) if slow else {}
    for estimate, level in known:
        _set_mass(estimate, lenders.get(estimate.live.tank.pk))
        if level.feed.pk in earlier:
            _set_flow(estimate, *earlier[level.feed.pk])
    return found
