"""What turns a gauge's indication into a level, and a level into a volume: the table and the gauge's zero."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from calibration.instruments.models import GaugeSetting
from calibration.schedule.selectors import base_height_states
from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import tables_in_force
from farm.models import Site, Tank
from inventory.gaugings.cases import tank_input
from metrology import levels
from metrology.calc import prepare_tank
from metrology.messages import Refusal
from metrology.tank import STEEL_PER_C
from metrology.tank import Tank as PreparedTank
from telemetry.models import Channel
from telemetry.quantities import Quantity

MOST_PREPARED = 2000
# Approved tables never change, so what is made of one is good for as long as the process lives.
_prepared: dict[Any, PreparedTank | None] = {}


@dataclass
class Geometry:
    by: str
    offset_mm: float
    table: CalibrationTable | None
    # As `inventory.gaugings.cases.tank_input` takes them.
    settings: dict[str, Any]

    @property
    def key(self) -> Any:
        return self.table and (self.table.pk, self.table.approved_at, repr(self.settings))

    @property
    def prepared(self) -> PreparedTank | None:
        if self.table and self.key not in _prepared:
            if len(_prepared) > MOST_PREPARED:
                _prepared.clear()
            try:
                _prepared[self.key] = prepare_tank(tank_input(self.settings, self.table))
            except Refusal:
                _prepared[self.key] = None
        return _prepared.get(self.key)

    @property
    def limit_mm(self) -> int | None:
        """From the dip point, as levels are."""
        return self.table.limit_level_mm if self.table else None

    def level_mm(self, indicated_mm: float | None, temperature_c: float | None = None) -> int | None:
        """None for an ullage in a tank without a table, which has the base height."""
        if indicated_mm is None:
            return None
        if self.by == "gauge":
            return round(round(indicated_mm) + self.offset_mm)
        if not (tank := self.prepared):
            return None
        at_c = 20 if temperature_c is None else temperature_c
        return int(
            levels.level_from_reading(round(indicated_mm), levels.RADAR, STEEL_PER_C, self.offset_mm, at_c, tank)
        )


def _gauge_constants(site: Site, moment: datetime) -> dict[int | None, dict[str, float]]:
    """`instruments.selectors.level_settings` for all of a site's gauges in one query."""
    found: dict[int | None, dict[str, float]] = defaultdict(dict)
    for setting in GaugeSetting.objects.filter(instrument__site=site, effective_at__lte=moment).reverse():
        if setting.kind == GaugeSetting.Kind.LEVELLING:
            found[setting.instrument_id] = {"gauge_reference_mm": setting.value_mm}
        else:
            found[setting.instrument_id]["offset_mm"] = setting.value_mm
    return found


def geometries(site: Site, tanks: Sequence[Tank], gauges: dict[int, Channel], moment: datetime) -> dict[int, Geometry]:
    """`gauges` has the level channels by tank id."""
    tables, heights = tables_in_force(site, moment), base_height_states(site, moment)
    constants, found = _gauge_constants(site, moment), {}
    for tank in tanks:
        channel, table = gauges.get(tank.pk), tables.get(tank.pk)
        own = dict(constants[channel.instrument_id if channel else None])
        offset_mm = own.pop("offset_mm", 0)
        settings = {"tank": {"wall_expansion": float(tank.wall_expansion_ppm.scaleb(-6)), **own}}
        if table and (established_mm := heights[tank.pk].established_mm):
            settings["base_height"] = {"table": table.pk, "mm": float(established_mm)}
        by = "radar" if channel and channel.quantity == Quantity.ULLAGE else "gauge"
        found[tank.pk] = Geometry(by, offset_mm, table, settings)
    return found
