"""Every tank of a site as it stands now, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, TypedDict

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import tables_in_force
from common.numbers import exact
from farm import registry
from farm.models import Product, Site, Tank
from farm.registry import Link
from farm.selectors import tanks_of
from inventory.gaugings import results, selectors
from inventory.gaugings.models import Gauging, GaugingResult
from inventory.journal.entries import water_measured_in
from inventory.operations.models import Movement
from inventory.operations.selectors import running_movements

STALE_AFTER = timedelta(hours=24)


class Room(NamedTuple):
    """Levels count from the dip point. With no limit level, the table's top is the limit."""

    top_mm: float
    limit_mm: float
    capacity_m3: float


# An approved table never changes, so its thousands of rows are read once.
_rooms: dict[tuple[int, datetime | None], Room] = {}


def rooms_of(tables: Iterable[CalibrationTable]) -> dict[int, Room]:
    """By tank id."""
    tables = list(tables)
    unread = {table.pk: table for table in tables if (table.pk, table.approved_at) not in _rooms}
    for pk, rows in CalibrationTable.objects.filter(pk__in=unread).values_list("pk", "rows"):
        table = unread[pk]
        levels_mm, volumes_m3 = np.array(rows, float).T
        top_mm = float(levels_mm[-1]) + table.origin_mm
        limit_mm = min(table.limit_level_mm or top_mm, top_mm)
        capacity_m3 = float(np.interp(limit_mm - table.origin_mm, levels_mm, volumes_m3))
        _rooms[pk, table.approved_at] = Room(top_mm, limit_mm, round(capacity_m3, 3))
    return {table.tank_id: _rooms[table.pk, table.approved_at] for table in tables}


@dataclass
class TankState:
    tank: Tank
    gauging: Gauging | None
    result: GaugingResult | None
    room: Room | None
    movement: Movement | None
    alerts: list[Link] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    measured_water_mm: float | None = None

    @property
    def figures(self) -> Mapping[str, Any]:
        return self.result.figures if self.result else {}

    @property
    def gross_t(self) -> Decimal | None:
        return self.result.gross_t if self.result else None

    @cached_property
    def free_m3(self) -> float | None:
        """Up to the limit level, by the table."""
        filled_m3 = self.figures.get("liquid_volume_m3")
        return None if filled_m3 is None or not self.room else round(max(self.room.capacity_m3 - filled_m3, 0), 3)

    @cached_property
    def free_t(self) -> float | None:
        """Of the same oil at the same temperature: a guide, not a measurement."""
        density = self.figures.get("density_kg_m3")
        return None if self.free_m3 is None or not density else round(self.free_m3 * density / 1000, 1)

    @cached_property
    def filled_pct(self) -> float | None:
        if self.free_m3 is None or not self.room or not self.room.capacity_m3:
            return None
        return round(100 * self.figures["liquid_volume_m3"] / self.room.capacity_m3, 1)

    @property
    def is_stale(self) -> bool:
        return bool(self.gauging and timezone.now() - self.gauging.taken_at > STALE_AFTER)

    @property
    def age(self) -> str:
        minutes = (timezone.now() - self.gauging.taken_at) // timedelta(minutes=1) if self.gauging else 0
        if minutes < 1:
            return _("gauged just now")
        if minutes < 60:
            return _("gauged %(number)s min ago") % {"number": minutes}
        if minutes < 48 * 60:
            return _("gauged %(number)s h ago") % {"number": minutes // 60}
        return _("gauged %(number)s days ago") % {"number": minutes // (24 * 60)}

    @property
    def needs_attention(self) -> bool:
        return self.is_stale or self.gross_t is None or any(alert.tone != "plain" for alert in self.alerts)


def tank_states(site: Site, roles: Iterable[str]) -> list[TankState]:
    latest = selectors.latest_gaugings(site)
    computed = results.current_of(site, latest.values())
    rooms = rooms_of(tables_in_force(site).values())
    running = {movement.tank_id: movement for movement in running_movements(site=site)}
    states = {}
    for tank in (each for each in tanks_of(site) if each.in_service):
        gauging = latest.get(tank.pk)
        result = computed[gauging.pk] if gauging else None
        states[tank.pk] = TankState(tank, gauging, result, rooms.get(tank.pk), running.get(tank.pk))
    with_water = water_measured_in([each.pk for each in latest.values()])
    for state in states.values():
        if state.gauging and state.gauging.pk in with_water:
            state.measured_water_mm = state.figures.get("water_mm")
    for alerts_of in registry.tank_alerts.for_roles(roles):
        for tank_id, alert in alerts_of(site):
            if tank_id in states:
                states[tank_id].alerts.append(alert)
    for lines_of in registry.tank_card_lines.for_roles(roles):
        for tank_id, line in lines_of(site):
            if tank_id in states:
                states[tank_id].lines.append(line)
    for state in states.values():
        state.alerts.sort(key=lambda alert: alert.tone != "danger")
    return list(states.values())


class Total(TypedDict):
    product: Product
    tanks: int
    tanks_without_mass: int
    gross_t: Decimal | None
    free_m3: Decimal | None


def totals(states: Iterable[TankState]) -> list[Total]:
    """By product. A tank with no mass is counted apart, never as zero."""
    by_product = defaultdict(list)
    for state in states:
        by_product[state.tank.product].append(state)
    found: list[Total] = []
    for product, own in sorted(by_product.items(), key=lambda item: item[0].name):
        # The last gauging of a tank that has changed product since is not of this product.
        known = [each for each in own if each.gauging and each.gauging.product_id == product.pk]
        masses = [each.gross_t for each in known if each.gross_t is not None]
        rooms = [exact(each.free_m3) for each in own if each.free_m3 is not None]
        found.append(
            {
                "product": product,
                "tanks": len(own),
                "tanks_without_mass": len(own) - len(masses),
                "gross_t": sum(masses, Decimal()) if masses else None,
                "free_m3": sum(rooms, Decimal()) if rooms else None,
            }
        )
    return found
