"""Stand-ins for masses that wait for a density or a sample. They give provisional figures, never a signed one."""

from collections.abc import Collection, Sequence
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

import numpy as np
from django.db.models import OuterRef, QuerySet, Subquery

from common.bulk import id_list
from common.numbers import exact
from farm.models import Tank
from inventory.balance.ballast import Weighed, tested_samples
from inventory.balance.entries import Side
from inventory.balance.measured import Reading, figure
from inventory.balance.records import Records
from inventory.balance.weighing import mass_by, with_inputs
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement
from inventory.tonnes import ZERO, Mass, minus, to_kilogram
from labs.models import Analysis, Sample
from metrology.ballast import Ballast, net_figures

Value = TypeVar("Value")
# By tank id and product id; without a tank, the product's latest in any tank.
Latest = dict[tuple[int | None, int], Value]


def _by_account(rows: Sequence[tuple[int, int, Value]]) -> Latest[Value]:
    """`rows` are oldest first."""
    return {(tank, product): value for tank_id, product, value in rows for tank in (tank_id, None)}


def _pick(latest: Latest[Value], tank_id: int | None, product_id: int) -> Value | None:
    return latest.get((tank_id, product_id), latest.get((None, product_id)))


class Estimates:
    """The last density and ballast known at the period's end: the tank's own, else its product's in another tank."""

    def __init__(self, records: Records) -> None:
        self.site = records.site
        self.moment = records.end
        self._gaugings: dict[int, Gauging] = {}

    def _last_of_each_tank(self, records: QuerySet[Gauging] | QuerySet[Sample], name: str) -> QuerySet[Tank, int]:
        last = records.filter(tank=OuterRef("pk"), taken_at__lte=self.moment).order_by("-taken_at").values(name)
        return Tank.objects.filter(site=self.site).values_list(Subquery(last[:1]), flat=True)

    @cached_property
    def _densities(self) -> Latest[list[float]]:
        """In kg/m³, each with its temperature."""
        ids = self._last_of_each_tank(Gauging.objects.live().filter(result__gross_t__gt=0), "pk")
        figures = figure("density_kg_m3"), figure("temperature_c")
        rows = Gauging.objects.filter(pk__in=ids).order_by("taken_at").values_list("tank", "product", *figures)
        return _by_account([(tank, product, density) for tank, product, *density in rows if None not in density])

    @cached_property
    def _ballasts(self) -> Latest[dict[str, float]]:
        found = Analysis.objects.filter(pk__in=self._last_of_each_tank(tested_samples(), "current"))
        rows = found.order_by("sample__taken_at").values_list("sample__tank", "sample__product", "ballast")
        return _by_account([(tank, product, ballast) for tank, product, ballast in rows if ballast])

    def _load(self, ids: Collection[int | None]) -> None:
        if lacking := [pk for pk in ids if pk and pk not in self._gaugings]:
            self._gaugings |= {each.pk: each for each in with_inputs(Gauging.objects.filter(pk__in=id_list(lacking)))}

    def _gross_t(self, gauging_id: int, by_table_of: int) -> Mass:
        gauging = self._gaugings[gauging_id]
        last = None if gauging.result.analysis else _pick(self._densities, gauging.tank_id, gauging.product_id)
        density: dict[str, object] | None = {"by": "meter", "kg_m3": last[0], "at_c": last[1]} if last else None
        return mass_by(gauging, self._gaugings[by_table_of].result.table, density)

    def net_t(self, tank_id: int | None, product_id: int, gross_t: Mass) -> Mass:
        ballast = _pick(self._ballasts, tank_id, product_id)
        density = _pick(self._densities, tank_id, product_id)
        if not gross_t or not ballast:
            return ZERO if gross_t == 0 else None
        figures = net_figures(Ballast(ballast, None), 1.0, None, density[0] if density else np.nan, 6)
        return None if np.isnan(share := float(figures["net_t"])) else to_kilogram(gross_t * exact(share))

    def sides(self, sides: Sequence[Side]) -> list[Side]:
        self._load([pk for side in sides if side.gross_t is None for pk in (side.opening_id, side.closing_id)])
        return list(map(self._side, sides))

    def _side(self, side: Side) -> Side:
        gross_t: Decimal | None = side.gross_t
        if gross_t is None and side.opening_id and side.closing_id:
            before_t, after_t = (self._gross_t(pk, side.opening_id) for pk in (side.opening_id, side.closing_id))
            gross_t = minus(after_t, before_t) if side.direction == Movement.Direction.IN else minus(before_t, after_t)
        net_t = self.net_t(side.tank_id, side.product_id, gross_t) if side.net_t is None else side.net_t
        return side._replace(gross_t=gross_t, net_t=net_t)

    def readings(self, readings: dict[int, Reading]) -> dict[int, Reading]:
        waiting = {tank_id: each for tank_id, each in readings.items() if each.gross_t is None}
        self._load([each.gauging_id for each in waiting.values()])
        return readings | {
            tank_id: each._replace(gross_t=self._gross_t(each.gauging_id, each.gauging_id))
            for tank_id, each in waiting.items()
        }

    def net_masses(self, found: dict[Weighed, Mass]) -> dict[Weighed, Mass]:
        waiting = [each for each, net_t in found.items() if net_t is None]
        self._load([pk for pk, _gross_t in waiting])
        return found | {
            (pk, gross_t): self.net_t(self._gaugings[pk].tank_id, self._gaugings[pk].product_id, gross_t)
            for pk, gross_t in waiting
        }
