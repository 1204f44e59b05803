"""What turns a gauge's indication into a level, and a level into a volume: the table and the gauge's zero."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.utils import timezone

from calibration.instruments.mountings import Mountings
from calibration.instruments.selectors import level_settings_of
from calibration.schedule.selectors import base_height_states
from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import calc_tank, tables_in_force
from farm.models import Site, Tank
from metrology import levels
from metrology.calc import prepare_tank
from metrology.messages import Refusal
from metrology.tank import STEEL_PER_C
from metrology.tank import Tank as CalcTank
from telemetry.channels.quantities import Quantity
from telemetry.models import Channel


@dataclass
class Geometry:
    by: str
    offset_mm: float
    table: CalibrationTable | None
    # The keys of a `calc` input's tank that do not need the table's rows.
    shell: dict[str, float]

    @cached_property
    def tank(self) -> CalcTank | None:
        try:
            return prepare_tank(calc_tank(self.table) | self.shell) if self.table else None
        except Refusal:
            return None

    @cached_property
    def _tank_without_table(self) -> CalcTank:
        """Enough for a radar's level, so that watching every site for alarms loads no table."""
        return prepare_tank(self.shell)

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
        if "base_height_mm" not in self.shell:
            return None
        at_c = 20 if temperature_c is None else temperature_c
        tank = self._tank_without_table
        return int(
            levels.level_from_reading(round(indicated_mm), levels.RADAR, STEEL_PER_C, self.offset_mm, at_c, tank)
        )


def _mounted_gauges(tanks: Sequence[Tank], gauges: dict[int, Channel], moment: datetime) -> dict[int, int]:
    """Instrument ids by tank id. A channel that names none takes the tank's own gauge, as a signed gauging does."""
    found = {pk: channel.instrument_id for pk, channel in gauges.items() if channel.instrument_id}
    unnamed = [tank for tank in tanks if tank.pk in gauges and tank.pk not in found]
    if not unnamed:
        return found
    mountings = Mountings([tank.pk for tank in unnamed])
    for tank in unnamed:
        if len(there := mountings.gauges(tank, "gauge", moment)) == 1:
            found[tank.pk] = there[0].pk
    return found


def geometries(
    site: Site, tanks: Sequence[Tank], gauges: dict[int, Channel], moment: datetime | None = None
) -> dict[int, Geometry]:
    """`gauges` has the level channels by tank id."""
    tables = tables_in_force(site, moment)
    # Without a moment, the other parts of a page share the answer.
    heights = base_height_states(site, moment) if moment else base_height_states(site)
    mounted = _mounted_gauges(tanks, gauges, moment or timezone.now())
    settings = level_settings_of(list(mounted.values()), moment or timezone.now()) if mounted else {}
    found = {}
    for tank in tanks:
        channel = gauges.get(tank.pk)
        table = tables.get(tank.pk)
        shell: dict[str, float] = {"wall_expansion": float(tank.wall_expansion_ppm.scaleb(-6))}
        if tank.pk in mounted:
            shell |= settings[mounted[tank.pk]]
        if table and (base_height_mm := heights[tank.pk].established_mm or table.base_height_mm):
            shell["base_height_mm"] = base_height_mm
        by = "radar" if channel and channel.quantity == Quantity.ULLAGE else "gauge"
        found[tank.pk] = Geometry(by, shell.pop("offset_mm", 0), table, shell)
    return found
