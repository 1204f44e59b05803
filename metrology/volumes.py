"""From levels to the volume of oil: РМГ 86 (2)–(7), ГОСТ Р 8.786 (25)–(28). Volumes are in m³."""

from typing import Any

import numpy as np

from metrology.rounding import Floats, Numbers, round_exactly, round_half_away
from metrology.tank import FloatingRoof, Pontoon, Table


def liquid_volume_m3(table: Table, level_mm: Numbers, digits: int) -> Any:
    """NaN outside the table. Below its origin the first row stands as an upper bound, unless the dip point is dry."""
    volume = table.volume_at_whole_mm(level_mm)
    if table.lowest_mm > 0:
        volume = np.where((level_mm > 0) & (level_mm < table.origin_mm), table.volumes_m3[0], volume)
        volume = np.where(level_mm == 0, 0, volume)
    return round_half_away(volume, digits)


def water_volume_m3(table: Table, water_mm: Numbers, digits: int) -> Any:
    """Water at 0 is no water, whatever the first row holds. Up to that row its volume grows linearly from zero."""
    volume = table.volume_at_whole_mm(water_mm)
    if table.lowest_mm > 0:
        volume = np.where(water_mm < table.lowest_mm, table.volumes_m3[0] * water_mm / table.lowest_mm, volume)
    return round_half_away(np.where(water_mm <= 0, 0, volume), digits)


def water_step_m3(table: Table) -> float:
    """What the table holds at the dip point: the first millimetre of water takes all of it from the oil."""
    return float(np.nan_to_num(table.volume_m3(0)))


def water_volume_v1_m3(table: Table, water_mm: Numbers, digits: int) -> Any:
    """Method version 1, kept to recompute its acts: water that is not above the origin has no volume."""
    return round_half_away(np.where(water_mm <= max(table.origin_mm, 0), 0, table.volume_at_whole_mm(water_mm)), digits)


def pontoon_correction_m3(pontoon: Pontoon, density_kg_m3: Numbers, digits: int) -> Floats:
    """РМГ 86 (5): ΔV = M·(1/ρ − 1/ρ_cal)."""
    operands = pontoon.mass_kg, density_kg_m3, pontoon.calibration_density_kg_m3
    return round_exactly(lambda mass, density, calibrated: mass * (1 / density - 1 / calibrated), digits, *operands)


def roof_gap_change_mm(roof: FloatingRoof, gap_mm: Numbers) -> Numbers:
    """РМГ 86 (7)."""
    return round_half_away(gap_mm - roof.calibration_gap_mm, 3)


def floating_roof_correction_m3(roof: FloatingRoof, gap_change_mm: Numbers, digits: int) -> Floats:
    """РМГ 86 (6), with π = 3.1416 as it prescribes."""
    squares_mm2 = round(roof.diameter_mm**2 - sum(opening**2 for opening in roof.openings_mm), 4)
    return round_exactly(lambda change, area: 31416 * change * area / (4 * 10**13), digits, gap_change_mm, squares_mm2)


def actual_volume_m3(
    table_volume_m3: Numbers,
    dimensions: int,
    wall_per_c: float,
    tape_per_c: Numbers,
    temperature_c: Numbers,
    digits: int,
) -> Numbers:
    """V = V0·[1 + (n·α + α_s)·(t − 20)]: n is 2 in РМГ 86 (2), and 3 in ГОСТ Р 8.786 (25) and (27)."""

    def formula(volume: Numbers, wall: Numbers, tape: Numbers, temperature: Numbers) -> Numbers:
        return volume * (1 + (dimensions * wall + tape) * (temperature - 20))

    return round_exactly(formula, digits, table_volume_m3, wall_per_c, tape_per_c, temperature_c)


def gross_mass_t(volume_m3: Numbers, density_kg_m3: Numbers, digits: int) -> Numbers:
    """РМГ 86 (12), ГОСТ Р 8.786 (33)–(36)."""
    return round_half_away(volume_m3 * density_kg_m3 / 1000, digits)
