"""Why a gauging has no figure: a refusal, or something that it still waits for."""

from math import isnan

import numpy as np

from metrology import density, levels
from metrology.case import Setup
from metrology.figures import Figures, roof_counts
from metrology.gaugings import IN_TANK, Gaugings
from metrology.messages import N_, Refusal
from metrology.reading import invalid, missing
from metrology.rounding import Floats
from metrology.tank import FloatingRoof


def taken(column: Floats) -> list[float]:
    """The values of one gauging's column that are not NaN."""
    return [value for value in column.tolist() if not isnan(value)]


def refusal_of(setup: Setup, gaugings: Gaugings, figures: Figures, row: int) -> Refusal | None:
    """The first fault of a gauging that has no mass, with a path that starts from the gauging."""
    for check in (_readings, _levels, _density, _roof):
        refusal = check(setup, gaugings, figures, row)
        if refusal:
            return refusal
    return None


def waiting_for(setup: Setup, gaugings: Gaugings, figures: Figures, row: int) -> list[str]:
    absent = {
        "table": setup.tank.table is None,
        "temperature": isnan(figures["temperature_c"][row]),
        "density": not taken(gaugings.density_kg_m3[:, row]),
        "roof_gap": _lacks_gap(setup, gaugings, figures, row),
    }
    return [name for name, lacking in absent.items() if lacking]


def doubtful_rows(gaugings: Gaugings, figures: Figures) -> list[int]:
    """The gaugings that are refused or wait for something."""
    base_height_unsettled = np.isnan(figures["base_height_mm"]) & ~np.isnan(gaugings.base_height_mm[0])
    return np.flatnonzero(np.isnan(figures["gross_t"]) | base_height_unsettled).tolist()


def ballast_refusal(ballast_pct: float) -> Refusal:
    return invalid("ballast", N_("The ballast comes to %(ballast_pct)s %% of the mass."), ballast_pct=ballast_pct)


def _readings(setup: Setup, gaugings: Gaugings, figures: Figures, row: int) -> Refusal | None:
    if isnan(figures["mean_reading_mm"][row]):
        readings_mm = taken(gaugings.readings_mm[:, row])
        by = gaugings.level_by[row]
        if not readings_mm and by >= levels.GAUGE:
            return missing("level.readings_mm")
        return levels.more_readings_needed(readings_mm, int(levels.tolerance_mm(by, setup.method)), "level.readings_mm")
    for key in ("water_mm", "base_height_mm"):
        if isnan(figures[key][row]) and (readings_mm := taken(getattr(gaugings, key)[:, row])):
            return levels.more_readings_needed(readings_mm, 1, key)
    return None


def _levels(setup: Setup, gaugings: Gaugings, figures: Figures, row: int) -> Refusal | None:
    table = setup.tank.table
    params = {"level_mm": figures["level_mm"][row], "water_mm": figures["water_mm"][row]}
    if params["level_mm"] < 0:
        template = N_("The level comes to %(level_mm)s mm, which is below the dip point.")
        return Refusal("level_outside_table", template, params, "level")
    if table is not None:
        params |= {"low_mm": table.lowest_mm, "high_mm": table.highest_mm}
        if isnan(figures["liquid_volume_m3"][row]) and not isnan(params["level_mm"]):
            template = N_("The level, %(level_mm)s mm, is outside the table: %(low_mm)s to %(high_mm)s mm.")
            return Refusal("level_outside_table", template, params, "level")
    if params["water_mm"] > params["level_mm"]:
        template = N_("The water, at %(water_mm)s mm, is above the level of the liquid, %(level_mm)s mm.")
        return Refusal("water_above_level", template, params, "water_mm")
    if table is not None and isnan(figures["water_volume_m3"][row]):
        del params["level_mm"]
        template = N_("The water level, %(water_mm)s mm, is outside the table: %(low_mm)s to %(high_mm)s mm.")
        return Refusal("level_outside_table", template, params, "water_mm")
    return None


def _density(setup: Setup, gaugings: Gaugings, figures: Figures, row: int) -> Refusal | None:
    readings = taken(gaugings.density_kg_m3[:, row])
    waits = gaugings.density_by[row] == IN_TANK and isnan(figures["temperature_c"][row])
    if not readings or waits or not isnan(figures["density15_kg_m3"][row]):
        return None
    return density.out_of_range(readings, setup.product_group, "density.kg_m3")


def _lacks_gap(setup: Setup, gaugings: Gaugings, figures: Figures, row: int) -> bool:
    roof = setup.tank.roof
    if not isinstance(roof, FloatingRoof) or not isnan(gaugings.roof_gap_mm[row]):
        return False
    return bool(roof_counts(roof, {key: figures[key][row] for key in ("level_mm", "water_mm")}))


def _roof(setup: Setup, gaugings: Gaugings, figures: Figures, row: int) -> Refusal | None:
    if not setup.partial and _lacks_gap(setup, gaugings, figures, row):
        return invalid("roof_gap_mm", N_("The roof is afloat, so %(field)s is required."))
    correction = figures["roof_correction_m3"][row]
    oil = figures["table_volume_m3"][row]
    if isnan(figures["corrected_volume_m3"][row]) and correction < -oil:
        template = N_("The roof correction, %(correction_m3)s m³, takes away more than the %(oil_m3)s m³ of oil.")
        field = "roof_gap_mm" if isinstance(setup.tank.roof, FloatingRoof) else "water_mm"
        return invalid(field, template, correction_m3=correction, oil_m3=oil)
    return None
