"""Limits of error: РМГ 86 Appendices В and Г, ГОСТ Р 8.786 (37)–(43) and (46)–(48). All are relative, in %.

An error is kept as the squares of its contributions by source, so that the same numbers give its value and its budget.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from metrology.messages import N_, Json
from metrology.methods import GOST8786, RMG86, Method
from metrology.rounding import Flags, Floats, Numbers, round_half_away

COVERAGE = 1.1
ERROR_DIGITS = 3
PROCESSING_LIMIT_PCT = 0.05
SOURCES = {
    "table": N_("Calibration table"),
    "level": N_("Level"),
    "density": N_("Density"),
    "temperature": N_("Temperature"),
    "processing": N_("Processing"),
    "gross": N_("Gross mass"),
    "water": N_("Water content"),
    "impurities": N_("Mechanical impurities"),
    "salts": N_("Chloride salts"),
}


def level_error_pct(error_mm: Numbers, level_mm: Numbers, shape_factor: Numbers = 1) -> Numbers:
    """РМГ 86 (В.3): δH = ΔH/H·100, times K_ф for a horizontal tank."""
    return 100 * error_mm / level_mm * shape_factor


def shape_factor(m3_per_mm: Numbers, level_mm: Numbers, volume_m3: Numbers) -> Any:
    """K_ф: by how many per cent the volume grows when the level grows by one."""
    return m3_per_mm * level_mm / volume_m3


def temperature_factor(beta15: Numbers, tank_c: Numbers, sample_c: Numbers) -> Numbers:
    """G of РМГ 86 (В.2)."""
    return (1 + 2 * beta15 * tank_c) / (1 + 2 * beta15 * sample_c)


def gauging_squares(
    table_pct: Numbers,
    level_pct: Numbers,
    density_pct: Numbers,
    factor: Numbers,
    beta15: Numbers,
    error_c: Numbers,
    processing_pct: Numbers,
    tank_error_c: Any = None,
) -> Json:
    """A² of Appendix В is the first three and B² the fourth. With G = 1 and no error of temperature it is (37).

    `error_c` is that of the sample's temperature, and of the tank's too unless `tank_error_c` is given.
    """
    wider_c2 = 0 if tank_error_c is None else tank_error_c**2 - error_c**2
    return {
        "table": table_pct**2,
        "level": level_pct**2,
        "density": (factor * density_pct) ** 2,
        "temperature": (factor**2 + 1) * (100 * beta15 * error_c) ** 2 + (100 * beta15) ** 2 * wider_c2,
        "processing": processing_pct**2,
    }


def transfer_squares(first: Json, first_t: Numbers, second: Json, second_t: Numbers, moved_t: Numbers) -> Json:
    """РМГ 86 (В.1), ГОСТ Р 8.786 (41). An empty tank's squares are NaN, and it adds nothing."""
    with np.errstate(all="ignore"):
        weights = [(mass_t / np.where(moved_t > 0, moved_t, np.nan)) ** 2 for mass_t in (first_t, second_t)]
    squares = {key: weights[0] * np.nan_to_num(first[key]) + weights[1] * np.nan_to_num(second[key]) for key in first}
    return {**squares, "processing": np.maximum(first["processing"], second["processing"])}


def laboratory_error(repeatability: Numbers, reproducibility: Numbers, determinations: Numbers = 2) -> Numbers:
    """ГОСТ Р 8.786 (48), РМГ 86 (Г.1): ΔW = √(R² − r²·(1 − 1/n))/√2, in the unit of r and R."""
    error = np.sqrt((reproducibility**2 - repeatability**2 * (1 - 1 / determinations)) / 2)
    return error if error.ndim else float(error)


def net_squares(gross_error_pct: Numbers, laboratory_errors_pct: Json, ballast_pct: Numbers) -> Json:
    """ГОСТ Р 8.786 (46), РМГ 86 (В.4)."""
    oil_share = 1 - ballast_pct / 100
    parts = {source: (error / oil_share) ** 2 for source, error in laboratory_errors_pct.items()}
    return {"gross": (gross_error_pct / COVERAGE) ** 2, **parts}


def combined_pct(squares: Json) -> Any:
    """1.1·√Σ, rounded."""
    return round_half_away(COVERAGE * np.sqrt(sum(squares.values())), ERROR_DIGITS)


def shares_pct(squares: Json) -> Json:
    """Each source's share of the squared error."""
    total = sum(squares.values())
    with np.errstate(all="ignore"):
        return {source: round_half_away(100 * square / total, 1) for source, square in squares.items()}


def limits_of(method: Method, gross_t: Numbers) -> tuple[Floats, Floats]:
    """The permitted gross and net error: РМГ 86 section 4, ГОСТ Р 8.786 table 1."""
    cases = [np.isnan(gross_t), gross_t <= 120 if method.small_includes_120_t else gross_t < 120]
    pairs = zip(method.small_limits_pct, method.large_limits_pct, strict=True)
    gross_pct, net_pct = (np.select(cases, [np.nan, small], large) for small, large in pairs)
    return gross_pct, net_pct


def limits_pct(gross_t: Numbers, small_includes_120_t: bool) -> tuple[Floats, Floats]:
    """`limits_of` under РМГ 86, or else under ГОСТ Р 8.786."""
    return limits_of(RMG86 if small_includes_120_t else GOST8786, gross_t)


def least_level_ratio(table_error_pct: Numbers) -> Floats:
    """РМГ 86 9.1.1."""
    return np.where(table_error_pct <= 0.1, 1.6, 2.1)


def level_ratio_met(first_mm: Numbers, second_mm: Numbers, least_ratio: Numbers) -> Flags:
    return np.maximum(first_mm, second_mm) >= round_half_away(least_ratio * np.minimum(first_mm, second_mm), 1)


def budget_rows(figures: Mapping[str, Any], net: bool = False) -> list[Json]:
    """The budget of a gauging's or a transfer's result for a chart, largest first. `title` is to be translated."""
    shares = figures.get("net_budget" if net else "budget") or {}
    total_pct = figures.get("net_error_pct" if net else "gross_error_pct")
    return [
        {
            "source": source,
            "title": SOURCES[source],
            "share_pct": share,
            "error_pct": float(round_half_away(total_pct * np.sqrt(share / 100), ERROR_DIGITS)),
        }
        for source, share in sorted(shares.items(), key=lambda item: -item[1])
    ]
