"""What can be told from the input about figures that were computed all the same."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from metrology import errors, volumes
from metrology.case import GRADE_TEMPERATURES_C, Setup
from metrology.figures import Figures
from metrology.gaugings import Gaugings
from metrology.levels import LEVEL_BY
from metrology.messages import N_, Finding
from metrology.rounding import Floats, Numbers, round_half_away

CODES = (
    "base_height_drift", "roof_not_afloat", "level_below_origin", "level_in_dead_cavity", "temperature_out_of_range",
    "level_ratio", "error_over_limit", "gauging_error_over_limit", "rounding_too_coarse", "no_movement",
    "outside_standard_scope", "water_across_table_step", "single_spot",
)  # fmt: skip

_OVER_LIMIT = {
    "gross": N_("The error of the gross mass, %(error_pct)s %%, is over the limit of %(limit_pct)s %%."),
    "net": N_("The error of the net mass, %(error_pct)s %%, is over the limit of %(limit_pct)s %%."),
}

_ONE_TEMPERATURE = N_("The temperature was taken at the upper or the lower spot alone, so it is not the mean.")
_ONE_DENSITY = N_("The density was taken at the upper or the lower spot alone, so it is not the mean.")

Rows = Iterator[tuple[int, Finding]]


def _where(found: Any, code: str, template: str, gauging: int | None, **params: Any) -> Rows:
    """The finding for each row where `found` holds. A parameter is an array over all rows, or one value for all."""
    for row in np.flatnonzero(found).tolist():
        values = {name: value[row] if isinstance(value, np.ndarray) else value for name, value in params.items()}
        yield row, Finding(code, template, values, gauging)


def of_setup(setup: Setup) -> Iterator[Finding]:
    standard = {"standard": setup.method.title}
    if setup.product_group != setup.method.product_group:
        template = N_("%(standard)s does not cover this product: its formulas are used with the product's constants.")
        yield Finding("outside_standard_scope", template, standard)
    if setup.shape != setup.method.shape:
        template = N_("%(standard)s does not cover tanks of this shape: its formulas are used by analogy.")
        yield Finding("outside_standard_scope", template, standard)


def of_gaugings(setup: Setup, gaugings: Gaugings, figures: Figures, gauging: int) -> Rows:
    """Findings about the state of the tank, which hold whether a gauging stands alone or bounds a transfer."""
    tank = setup.tank
    level_mm = figures["level_mm"]
    yield from _where(
        np.abs(figures["base_height_mm"] - tank.base_height_mm) > round(tank.base_height_mm / 1000, 9) + 1e-9,
        "base_height_drift",
        N_(
            "The base height measures %(measured_mm)s mm against %(certified_mm)s mm in the certificate: "
            "%(deviation_pct)s %%, where 0.1 %% is allowed."
        ),
        gauging,
        measured_mm=figures["base_height_mm"],
        certified_mm=tank.base_height_mm,
        deviation_pct=figures["base_height_deviation_pct"],
        by=np.array(LEVEL_BY)[gaugings.level_by.astype(int)],
    )
    if tank.roof is not None:
        low_mm = tank.roof.rests_below_mm
        high_mm = tank.roof.afloat_from_mm
        template = N_(
            "At %(level_mm)s mm the roof neither rests nor floats (%(low_mm)s to %(high_mm)s mm), "
            "so the volume is uncertain and has no roof correction."
        )
        lifting = (level_mm >= low_mm) & (level_mm < high_mm)
        yield from _where(
            lifting, "roof_not_afloat", template, gauging, level_mm=level_mm, low_mm=low_mm, high_mm=high_mm
        )
    if tank.table is not None:
        origin_mm = tank.table.origin_mm
        template = N_(
            "The level, %(level_mm)s mm, is below the table's origin at %(origin_mm)s mm, "
            "where the table cannot tell the volume."
        )
        yield from _where(
            level_mm < origin_mm, "level_below_origin", template, gauging, level_mm=level_mm, origin_mm=origin_mm
        )
    template = N_("The level, %(level_mm)s mm, is in the dead cavity, which reaches %(dead_cavity_mm)s mm.")
    top_mm = tank.dead_cavity_mm
    yield from _where(
        level_mm < top_mm, "level_in_dead_cavity", template, gauging, level_mm=level_mm, dead_cavity_mm=top_mm
    )
    if setup.version != "1":
        for spots, template in ((gaugings.temperature_c, _ONE_TEMPERATURE), (gaugings.density_kg_m3, _ONE_DENSITY)):
            lower, middle, upper = ~np.isnan(spots)
            yield from _where((lower != upper) & ~middle, "single_spot", template, gauging)
    if setup.grade:
        (low_c, high_c) = GRADE_TEMPERATURES_C[setup.grade]
        tank_c = figures["temperature_c"]
        template = N_("The mazut is at %(temperature_c)s °C; its grade is measured from %(low_c)s to %(high_c)s °C.")
        outside = (tank_c < low_c) | (tank_c > high_c)
        yield from _where(
            outside, "temperature_out_of_range", template, gauging, temperature_c=tank_c, low_c=low_c, high_c=high_c
        )


def of_masses(setup: Setup, masses: Mapping[str, Any], densities_kg_m3: list[Floats], gauging: int | None) -> Rows:
    """Findings about the mass that a case asks for: that in the tank, or with `gauging` None that of a transfer."""
    code = "error_over_limit" if gauging is None else "gauging_error_over_limit"
    gross_over = masses["gross_error_pct"] > masses["gross_limit_pct"]
    net_over = (masses.get("net_error_pct", np.nan) > masses["net_limit_pct"]) & ~gross_over
    for mass, over in (("gross", gross_over), ("net", net_over)):
        error_pct = masses.get(f"{mass}_error_pct")
        limit_pct = masses[f"{mass}_limit_pct"]
        yield from _where(over, code, _OVER_LIMIT[mass], gauging, error_pct=error_pct, limit_pct=limit_pct)
    if setup.rounding.name == "whole":
        # Each gauging may lose half a cubic metre, and then half a tonne.
        worst_t = sum(0.5 * density / 1000 + 0.5 for density in densities_kg_m3)
        cost_pct = round_half_away(100 * worst_t / np.where(masses["gross_t"] > 0, masses["gross_t"], np.nan), 3)
        template = N_(
            "Rounding to whole cubic metres and tonnes may cost up to %(cost_pct)s %% of this mass, "
            "more than the 0.05 %% allowed to processing."
        )
        coarse = cost_pct > errors.PROCESSING_LIMIT_PCT
        yield from _where(coarse, "rounding_too_coarse", template, gauging, cost_pct=cost_pct)


def of_levels(setup: Setup, first_mm: Numbers, second_mm: Numbers, least_ratio: Numbers) -> Rows:
    """РМГ 86 9.1.1, for the two levels of a transfer."""
    if not setup.method.has_level_ratio:
        return
    template = N_(
        "The ratio of the levels, %(high_mm)s mm to %(low_mm)s mm, is %(ratio)s; "
        "with this table it must be at least %(least_ratio)s."
    )
    high_mm = np.maximum(first_mm, second_mm)
    low_mm = np.minimum(first_mm, second_mm)
    with np.errstate(all="ignore"):
        ratio = 1000 * high_mm // low_mm / 1000  # cut, not rounded: 1.5997 must not read as 1.6
    too_close = ~errors.level_ratio_met(first_mm, second_mm, least_ratio)
    params = {"high_mm": high_mm, "low_mm": low_mm, "ratio": ratio, "least_ratio": least_ratio}
    yield from _where(too_close, "level_ratio", template, None, **params)


def of_water(setup: Setup, before: Figures, after: Figures, gross_t: Numbers) -> Rows:
    """A transfer between no water and some, by a table that holds a volume at the dip point."""
    if setup.version == "1" or setup.tank.table is None:
        return
    step_m3 = volumes.water_step_m3(setup.tank.table)
    wet_density = np.where(before["water_mm"] > 0, before["density_kg_m3"], after["density_kg_m3"])
    step_t = round_half_away(step_m3 * wet_density / 1000, 3)
    crosses = (before["water_mm"] > 0) != (after["water_mm"] > 0)
    template = N_(
        "One gauging found free water and the other none. The table holds %(step_m3)s m³ at the dip point, "
        "so the first millimetre of water moves %(step_t)s t, more than 0.05 %% of this mass."
    )
    matters = crosses & (100 * step_t > errors.PROCESSING_LIMIT_PCT * gross_t)
    yield from _where(matters, "water_across_table_step", template, None, step_m3=round(step_m3, 3), step_t=step_t)
