"""Questions asked before pumping, answered by running the mass calculation at every millimetre of the table."""

from dataclasses import replace
from typing import Any

import numpy as np

from metrology import density, errors, levels, reading
from metrology.ballast import net_figures
from metrology.calc import gauging_outcome
from metrology.case import read_case
from metrology.figures import evaluate
from metrology.findings import of_gaugings
from metrology.gaugings import COLDEST_C, DENSITY_BY, HOTTEST_C, HYDROMETER_15, HYDROMETER_20, Gaugings
from metrology.messages import N_, Json, Refusal
from metrology.results import records
from metrology.rounding import Floats, round_half_away
from metrology.tank import FloatingRoof
from metrology.transfer import least_ratio, transfer_columns

DIRECTIONS = ("receipt", "delivery")
_MOST_T = 2_000_000


class Planner:
    """Plans from a case with one gauging, the tank as it is now. Raises `Refusal` as `calculate` does.

    Water, temperature, density and the roof gap are taken to stay as they are, and the next level to be measured
    with the same instruments. Masses are gross.
    """

    def __init__(self, case: object) -> None:
        setup, (gauging,) = read_case(case, 1)
        self._now = gauging_outcome(setup, gauging)
        self._setup = self._now.setup
        self.now = self._now.results[0]
        tank = self._setup.tank
        table = self._setup.tank.table
        assert table is not None
        bottom_mm = np.ceil(max(table.lowest_mm, self.now["water_mm"], 0))
        self._gaugings = self._at(np.arange(min(bottom_mm, table.highest_mm) // 1, table.highest_mm // 1 + 1))
        figures = evaluate(self._setup, self._gaugings)
        known = ~np.isnan(figures["gross_t"])
        if not known.any():
            raise Refusal("level_outside_table", N_("The table holds no level to plan for."), field="tank.table")
        self._gaugings = self._gaugings.take(known)
        self._figures = {name: column[known] for name, column in figures.items()}
        self._levels_mm = self._figures["level_mm"]
        self._masses_t = self._figures["gross_t"]
        top_mm = self._levels_mm[-1] if tank.max_level_mm is None else tank.max_level_mm
        self._usable = (self._levels_mm >= tank.dead_cavity_mm) & (self._levels_mm <= top_mm)
        self._moved = self._transfers()

    def mass_at(self, level_mm: float) -> float:
        """The gross mass in the tank at a level, to the nearest millimetre."""
        level_mm = round(reading.number(level_mm, "level_mm"))
        rows = np.flatnonzero(self._levels_mm == level_mm)
        if not rows.size:
            template = N_("The level, %(level_mm)s mm, is outside the table: %(low_mm)s to %(high_mm)s mm.")
            params = {"level_mm": level_mm, "low_mm": self._levels_mm[0], "high_mm": self._levels_mm[-1]}
            raise Refusal("level_outside_table", template, params, "level_mm")
        return float(self._masses_t[rows[0]])

    def level_for(self, gross_t: float) -> float:
        """The level at which the tank's gross mass is nearest to `gross_t`."""
        gross_t = reading.number(gross_t, "gross_t")
        low_t = self._masses_t.min()
        high_t = self._masses_t.max()
        if not low_t <= gross_t <= high_t:
            template = N_("%(gross_t)s t is outside the table, which holds from %(low_t)s to %(high_t)s t.")
            params = {"gross_t": gross_t, "low_t": low_t, "high_t": high_t}
            raise Refusal("level_outside_table", template, params, "gross_t")
        return float(self._levels_mm[np.abs(self._masses_t - gross_t).argmin()])

    def most_t(self, direction: str) -> float:
        """The free room up to `max_level_mm`, or what can be delivered down to the dead cavity or the water."""
        return float(self._moved["gross_t"][self._towards(direction) & self._usable].max(initial=0))

    def plan(self, direction: str, gross_t: float) -> Json:
        """Whether a parcel fits, and the level to pump to with its figures; `target` is None beyond the table."""
        gross_t = reading.number(gross_t, "gross_t", 0.001, _MOST_T)
        most_t = self.most_t(direction)
        rows = np.flatnonzero(self._towards(direction))
        moved_t = self._moved["gross_t"][rows]
        target = self._target(rows[np.abs(moved_t - gross_t).argmin()]) if gross_t <= moved_t.max(initial=0) else None
        return {"direction": direction, "fits": gross_t <= most_t, "most_t": most_t, "target": target}

    def smallest_parcel(self, direction: str = "delivery", keep_level_ratio: bool = False) -> Json | None:
        """The smallest parcel that fits and is within the limits of error, as a `target`; None if there is none.

        The limit tightens at 120 t, so a larger parcel is not always within it too: `plan` tells for each.
        """
        allowed = self._towards(direction) & self._usable & self._moved["within_limit"]
        if keep_level_ratio:
            allowed &= self._moved["level_ratio_met"]
        if (roof := self._setup.tank.roof) is not None:
            allowed &= (self._levels_mm < roof.rests_below_mm) | (self._levels_mm >= roof.afloat_from_mm)
        rows = np.flatnonzero(allowed)
        return self._target(rows[self._moved["gross_t"][rows].argmin()]) if rows.size else None

    def _at(self, levels_mm: Floats) -> Gaugings:
        """The present gauging, moved to each of the levels."""
        gaugings = self._now.gaugings.take(np.zeros(len(levels_mm), int))
        absent = np.full(len(levels_mm), np.nan)
        roof = self._setup.tank.roof
        water_mm = np.full(len(levels_mm), self.now["water_mm"])
        gap_mm = roof.calibration_gap_mm if isinstance(roof, FloatingRoof) else np.nan
        return replace(
            gaugings,
            level_by=np.where(gaugings.level_by == levels.DIP, levels.DIP, levels.GAUGE).astype(float),
            offset_mm=np.zeros(len(levels_mm)),
            readings_mm=np.array([levels_mm, levels_mm, absent, absent]),
            water_mm=np.array([water_mm, water_mm, absent, absent]),
            base_height_mm=np.array([absent] * 4),
            roof_gap_mm=np.nan_to_num(gaugings.roof_gap_mm, nan=gap_mm),
        )

    def _transfers(self) -> Json:
        setup = self._setup
        now_mm = self.now["level_mm"]
        moved = transfer_columns(setup, self._now.figures, self._figures)
        within = moved["gross_error_pct"] <= moved["gross_limit_pct"]
        if setup.ballast:
            gross = moved["gross_t"], moved["gross_error_pct"], self._figures["density_kg_m3"]
            net = net_figures(setup.ballast, *gross, setup.rounding.mass_digits)
            moved |= {key: net[key] for key in ("net_t", "net_error_pct")}
            within &= ~(net["net_error_pct"] > moved["net_limit_pct"])
        least = least_ratio(setup, now_mm, setup, self._levels_mm)
        ratio_met = errors.level_ratio_met(now_mm, self._levels_mm, least) | (not setup.method.has_level_ratio)
        return {**moved, "within_limit": within, "level_ratio_met": ratio_met}

    def _towards(self, direction: str) -> Any:
        sign = 1 if reading.choice(direction, "direction", DIRECTIONS) == "receipt" else -1
        higher_mm = self._levels_mm - self.now["level_mm"]
        heavier_t = self._masses_t - self.now["gross_t"]
        return (sign * higher_mm > 0) & (sign * heavier_t > 0)

    def _target(self, row: Any) -> Json:
        figures = {name: column[[row]] for name, column in self._figures.items()}
        columns = {"level_mm": figures["level_mm"], "tank_gross_t": figures["gross_t"]}
        columns |= {name: column[[row]] for name, column in self._moved.items()}
        found = of_gaugings(self._setup, self._gaugings.take([row]), figures, 1)
        return {**records(columns)[0], "findings": [finding.as_json() for _, finding in found]}


def convert_density(
    kg_m3: float, at_c: float, to_c: float, product_group: str = "crude", by: str = "meter", correction_kg_m3: float = 0
) -> Json:
    """A density measured at one temperature, at another and at 15 and 20 °C, rounded as in a gauging."""
    group = reading.choice(product_group, "product_group", density.GROUPS)
    code = DENSITY_BY.index(reading.choice(by, "by", DENSITY_BY))
    measured = round_half_away(reading.number(kg_m3, "kg_m3"), 1) + reading.number(correction_kg_m3, "correction_kg_m3")
    at_c = round_half_away(reading.number(at_c, "at_c", COLDEST_C, HOTTEST_C), 1)
    to_c = round_half_away(reading.number(to_c, "to_c", COLDEST_C, HOTTEST_C), 1)
    if code in (HYDROMETER_15, HYDROMETER_20):
        measured *= density.glass_factor(at_c, 15 if code == HYDROMETER_15 else 20)
    density15 = density.to_density15(measured, at_c, group)
    if np.isnan(density15):
        raise density.out_of_range([kg_m3], group, "kg_m3")
    exact = {
        "density_kg_m3": measured if to_c == at_c else density.density_at(density15, to_c, group),
        "density15_kg_m3": density15,
        "density20_kg_m3": density.density_at(density15, 20, group),
    }
    rounded = {name: float(round_half_away(value, 1)) for name, value in exact.items()}
    return {**rounded, "beta15_per_c": float(round_half_away(density.beta15(density15, group), 9))}
