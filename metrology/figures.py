"""The figures of gaugings, as arrays. One gauging and a million take this same path.

A figure that cannot be had is NaN, and so is all that follows from it; `metrology.faults` tells why.
"""

import numpy as np

from metrology import density, errors, levels, volumes
from metrology.case import Setup
from metrology.gaugings import HYDROMETER_15, HYDROMETER_20, IN_TANK, Gaugings
from metrology.rounding import Flags, Floats, round_half_away
from metrology.tank import FloatingRoof, Pontoon

Figures = dict[str, Floats]

# The figures of a result. `evaluate` also gives the working values between them, for the steps and the findings.
REPORTED = (
    "level_mm", "ullage_mm", "water_mm", "temperature_c", "base_height_mm", "base_height_deviation_pct",
    "liquid_volume_m3", "water_volume_m3", "table_volume_m3", "roof_gap_change_mm", "roof_correction_m3",
    "corrected_volume_m3", "volume_m3", "density_kg_m3", "density15_kg_m3", "density20_kg_m3", "volume15_m3",
    "volume20_m3", "gross_t", "gross_error_pct", "gross_limit_pct", "net_limit_pct",
)  # fmt: skip
SQUARES = ("table", "level", "density", "temperature", "processing")

# So many gaugings at a time keep the working arrays in the processor's cache.
BLOCK = 8192


def evaluate(setup: Setup, gaugings: Gaugings) -> Figures:
    figures: Figures = {}
    with np.errstate(all="ignore"):
        for stage in (_levels, _densities, _table_volumes, _roof, _masses, _errors):
            figures.update(stage(setup, gaugings, figures))
    return figures


def evaluate_columns(setup: Setup, gaugings: Gaugings) -> Figures:
    """The reported figures of any number of gaugings, without making a Python object for each."""
    columns = {name: np.empty(len(gaugings)) for name in REPORTED}
    for start in range(0, len(gaugings), BLOCK):
        block = slice(start, start + BLOCK)
        figures = evaluate(setup, gaugings.take(block))
        for name, column in columns.items():
            column[block] = figures[name]
    return columns


def squares_of(figures: Figures) -> Figures:
    """The squared contributions to the error, by source."""
    return {source: figures[f"{source}_square"] for source in SQUARES}


def _levels(setup: Setup, gaugings: Gaugings, _: Figures) -> Figures:
    by = gaugings.level_by
    tank = setup.tank
    fixed_gauge = by >= levels.GAUGE
    temperature_c = levels.mean_of_spots(gaugings.temperature_c, setup.shape)
    mean_mm = levels.mean_of_readings(gaugings.readings_mm, levels.tolerance_mm(by, setup.method), fixed_gauge)
    water_mm = levels.mean_of_readings(gaugings.water_mm, 1, fixed_gauge | (gaugings.water_mm[0] == 0))
    base_height_mm = levels.mean_of_readings(gaugings.base_height_mm, 1, True)
    return {
        "temperature_c": temperature_c,
        "mean_reading_mm": mean_mm,
        "ullage_mm": np.where((by == levels.DIP) | (by == levels.GAUGE), np.nan, mean_mm),
        "level_mm": levels.level_from_reading(
            mean_mm, by, gaugings.tape_per_c, gaugings.offset_mm, temperature_c, tank
        ),
        "water_mm": np.where(np.isnan(gaugings.water_mm[0]), 0, water_mm),
        "base_height_mm": base_height_mm,
        "base_height_deviation_pct": round_half_away(
            (base_height_mm - tank.base_height_mm) * 100 / tank.base_height_mm, 3
        ),
    }


def _densities(setup: Setup, gaugings: Gaugings, figures: Figures) -> Figures:
    by = gaugings.density_by
    tank_c = figures["temperature_c"]
    group = setup.product_group
    in_tank = by == IN_TANK
    sample_c = np.where(in_tank, tank_c, round_half_away(gaugings.density_at_c, 1))
    low, high = density.PLAUSIBLE_KG_M3
    slip = ((gaugings.density_kg_m3 <= low) | (gaugings.density_kg_m3 >= high)).any(axis=0)
    reading = np.where(slip, np.nan, levels.mean_of_spots(gaugings.density_kg_m3, setup.shape))
    glass = density.glass_factor(sample_c, np.where(by == HYDROMETER_15, 15, 20))
    corrected = reading + gaugings.density_correction_kg_m3
    sample = corrected * np.where((by == HYDROMETER_15) | (by == HYDROMETER_20), glass, 1)
    density15 = density.to_density15(sample, sample_c, group)
    beta15 = density.beta15(density15, group)
    ctl = density.ctl(beta15, tank_c)
    ctl20 = density.ctl(beta15, 20)
    as_measured = (sample_c == tank_c) & ~np.isnan(density15)
    return {
        "density_reading_kg_m3": reading,
        "sample_kg_m3": sample,
        "sample_c": sample_c,
        "unrounded15_kg_m3": density15,
        "beta15": beta15,
        "ctl": ctl,
        "ctl20": ctl20,
        "density_kg_m3": round_half_away(np.where(as_measured, sample, density15 * ctl), 1),
        "density15_kg_m3": round_half_away(density15, 1),
        "density20_kg_m3": round_half_away(density15 * ctl20, 1),
    }


def _table_volumes(setup: Setup, gaugings: Gaugings, figures: Figures) -> Figures:
    table = setup.tank.table
    digits = setup.rounding.table_digits
    if table is None:
        liquid = water = np.full(len(gaugings), np.nan)
    elif setup.version == "1":
        liquid = volumes.liquid_volume_m3(table, figures["level_mm"], digits)
        water = volumes.water_volume_v1_m3(table, figures["water_mm"], digits)
    else:
        liquid = volumes.liquid_volume_m3(table, figures["level_mm"], digits)
        water = volumes.water_volume_m3(table, figures["water_mm"], digits)
        # Below the origin the liquid's volume is an upper bound, which must not leave oil in a tank of water.
        only_water = (figures["level_mm"] == figures["water_mm"]) & (figures["level_mm"] > 0)
        liquid = np.where(only_water & (figures["level_mm"] < table.origin_mm), water, liquid)
    oil = np.where(figures["water_mm"] > figures["level_mm"], np.nan, round_half_away(liquid - water, digits))
    return {"liquid_volume_m3": liquid, "water_volume_m3": water, "table_volume_m3": oil}


def roof_counts(roof: Pontoon | FloatingRoof, figures: Figures) -> Flags:
    """Where the roof floats, and on oil."""
    return (figures["level_mm"] >= roof.afloat_from_mm) & (figures["level_mm"] > figures["water_mm"])


def _roof(setup: Setup, gaugings: Gaugings, figures: Figures) -> Figures:
    roof = setup.tank.roof
    digits = setup.rounding.table_digits
    change_mm = np.full(len(gaugings), np.nan)
    correction = np.zeros(len(gaugings))
    corrected = figures["table_volume_m3"]
    if roof is not None:
        counts = roof_counts(roof, figures)
        if isinstance(roof, Pontoon):
            correction = volumes.pontoon_correction_m3(roof, figures["density_kg_m3"], digits)
        else:
            change_mm = np.where(counts, volumes.roof_gap_change_mm(roof, gaugings.roof_gap_mm), np.nan)
            correction = volumes.floating_roof_correction_m3(roof, change_mm, digits)
        correction = np.where(counts, correction, 0)
        corrected = round_half_away(corrected + correction, digits)
        corrected = np.where(corrected < 0, np.nan, corrected)
    return {"roof_gap_change_mm": change_mm, "roof_correction_m3": correction, "corrected_volume_m3": corrected}


def _masses(setup: Setup, gaugings: Gaugings, figures: Figures) -> Figures:
    digits = setup.rounding.volume_digits
    tape_per_c = np.where(gaugings.level_by == levels.DIP, gaugings.tape_per_c, 0)
    shell = setup.method.wall_dimensions, setup.tank.wall_expansion, tape_per_c
    volume = volumes.actual_volume_m3(figures["corrected_volume_m3"], *shell, figures["temperature_c"], digits)
    volume15 = volume * figures["ctl"]
    return {
        "dipped_tape_per_c": tape_per_c,
        "volume_m3": volume,
        "volume15_m3": round_half_away(volume15, digits),
        "volume20_m3": round_half_away(volume15 / figures["ctl20"], digits),
        "gross_t": volumes.gross_mass_t(volume, figures["density_kg_m3"], setup.rounding.mass_digits),
    }


def _errors(setup: Setup, gaugings: Gaugings, figures: Figures) -> Figures:
    error_mm, error_c, error_kg_m3, processing_pct, mean_error_c = gaugings.errors
    table = setup.tank.table
    beta15 = figures["beta15"]
    gross_t = figures["gross_t"]
    holds_oil = (gross_t > 0) & (figures["level_mm"] > 0)
    level_mm = np.where(holds_oil, figures["level_mm"], np.nan)
    shape_factor = np.ones(len(gaugings))
    if setup.shape == "horizontal" and table is not None:
        shape_factor = errors.shape_factor(table.m3_per_mm(level_mm), level_mm, figures["liquid_volume_m3"])
    unless_empty = np.where(holds_oil, 1, np.nan)
    table_pct = setup.tank.table_error_at(level_mm) * unless_empty
    level_pct = errors.level_error_pct(error_mm, level_mm, shape_factor)
    density_pct = 100 * error_kg_m3 / figures["density_reading_kg_m3"] * unless_empty
    factor = errors.temperature_factor(beta15, figures["temperature_c"], figures["sample_c"])
    counts = np.where(gaugings.density_by == IN_TANK, 0, 1) * unless_empty
    tank_error_c = np.maximum(error_c, mean_error_c) * counts
    squares = errors.gauging_squares(
        table_pct, level_pct, density_pct, factor, beta15, error_c * counts, processing_pct, tank_error_c
    )
    gross_limit_pct, net_limit_pct = errors.limits_of(setup.method, gross_t)
    return {
        **{f"{source}_square": square for source, square in squares.items()},
        "shape_factor": shape_factor,
        "temperature_factor": factor,
        "gross_error_pct": errors.combined_pct(squares),
        "gross_limit_pct": gross_limit_pct,
        "net_limit_pct": net_limit_pct,
    }
