"""The standards' published examples, each with the printed value and the way to ours."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from metrology.calc import calculate
from metrology.density import density_at, to_density15
from metrology.messages import N_, Json
from metrology.worksheet import KG_M3, M3, MM, T


@dataclass(frozen=True)
class Example:
    """Ours is `compute()` rounded to `digits`. `template` is the title, marked for translation."""

    source: str
    template: str
    printed: float
    unit: str
    compute: Callable[[], float]
    digits: int


def appendix_b_case() -> Json:
    """РМГ 86 Appendix Б. It prints two rows of the table, and the mass left after the delivery.

    The row at 2180 mm is ours, chosen so that this mass comes out: it tests the subtraction and the ballast.
    """
    shared = {
        "water_mm": [1030, 1031],
        "temperature_c": 12,
        "density": {"by": "meter", "kg_m3": 856.0, "at_c": 12},
        "roof_gap_mm": 650,
    }
    roof = {"diameter_mm": 30075, "openings_mm": [800], "calibration_gap_mm": 655}
    return {
        "method": "rmg86",
        "rounding": "whole",
        "tank": {
            "base_height_mm": 20634,
            "table_error_pct": 0.1,
            "table": [[1030, 3248.2], [2180, 6543.6], [14022, 40437.7]],
            "floating_roof": {**roof, "rests_below_mm": 1700, "afloat_from_mm": 2000},
        },
        "gaugings": [
            {"level": {"by": "dip", "readings_mm": [14023, 14025, 14021, 14022]}, "base_height_mm": [20629], **shared},
            {"level": {"by": "dip", "readings_mm": [2180, 2180]}, **shared},
        ],
        "ballast": {"water_mass_pct": 0.3, "impurities_pct": 0.03, "salts_pct": 0.023},
    }


def _in_tank(key: str) -> float:
    return calculate(appendix_b_case())["gaugings"][0][key]


def _delivered(key: str) -> float:
    return calculate(appendix_b_case())["transfer"][key]


def _mazut(template: str, printed: float, density_kg_m3: float, temperature_c: float) -> Example:
    compute = partial(to_density15, density_kg_m3, temperature_c, "fuel_oil")
    return Example("ГОСТ Р 8.786 А.2", template, printed, KG_M3, compute, 1)


EXAMPLES = [
    Example("РМГ 86 Б.1.2", N_("Level of the liquid"), 14022, MM, partial(_in_tank, "level_mm"), 0),
    Example("РМГ 86 Б.1.3", N_("Level of free water"), 1030, MM, partial(_in_tank, "water_mm"), 0),
    Example("РМГ 86 Б.2", N_("Change of the roof gap"), -5, MM, partial(_in_tank, "roof_gap_change_mm"), 0),
    Example("РМГ 86 Б.2", N_("Correction for the floating roof"), -3.5, M3, partial(_in_tank, "roof_correction_m3"), 1),
    Example(
        "РМГ 86 Б.2", N_("Volume of the product by the table"), 37186.0, M3, partial(_in_tank, "corrected_volume_m3"), 1
    ),
    Example("РМГ 86 Б.2", N_("Actual volume"), 37175, M3, partial(_in_tank, "volume_m3"), 0),
    Example("РМГ 86 Б.5", N_("Gross mass in the tank"), 31822, T, partial(_in_tank, "gross_t"), 0),
    Example("РМГ 86 Б.6", N_("Gross mass delivered"), 29005, T, partial(_delivered, "gross_t"), 0),
    Example("РМГ 86 Б.8", N_("Net mass"), 28903, T, partial(_delivered, "net_t"), 0),
    _mazut(N_("Mazut of 830 kg/m³ at 50 °C, at 15 °C"), 854.9, 830, 50),
    _mazut(N_("Mazut of 840 kg/m³ at 50 °C, at 15 °C"), 864.8, 840, 50),
    _mazut(N_("Mazut of 830 kg/m³ at 51 °C, at 15 °C"), 855.6, 830, 51),
    _mazut(N_("Mazut of 840 kg/m³ at 51 °C, at 15 °C"), 865.5, 840, 51),
    _mazut(N_("Mazut of 833 kg/m³ at 50.3 °C, at 15 °C"), 858.1, 833, 50.3),
    Example(
        "ГОСТ 3900-2022 А.1",
        N_("Crude of 830 kg/m³ at 12 °C, at 20 °C (quoted second-hand)"),
        824.1,
        KG_M3,
        lambda: density_at(to_density15(830, 12), 20),
        1,
    ),
]
