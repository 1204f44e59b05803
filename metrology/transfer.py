"""A receipt or a delivery between two gaugings: РМГ 86 (13)–(15), ГОСТ Р 8.786 (39)–(47)."""

from typing import Any

import numpy as np

from metrology import errors, faults, findings
from metrology.case import RMG86, Setup
from metrology.figures import Figures, squares_of
from metrology.messages import N_, Finding, Json
from metrology.results import Outcome, budgets, net_columns, records
from metrology.rounding import round_half_away

NET_KEYS = ("water_pct", "impurities_pct", "salts_pct", "ballast_pct", "ballast_t", "net_t", "net_error_pct")


def transfer_columns(setup: Setup, before: Figures, after: Figures) -> Json:
    """Arrays of the masses moved between two states, and of their errors. The budgets are left out."""
    return _columns(setup, before, after)[0]


def _columns(setup: Setup, before: Figures, after: Figures) -> tuple[Json, Figures]:
    gross_t = round_half_away(np.abs(after["gross_t"] - before["gross_t"]), setup.rounding.mass_digits)
    ends = squares_of(before), before["gross_t"], squares_of(after), after["gross_t"]
    squares = errors.transfer_squares(*ends, gross_t)
    gross_limit_pct, net_limit_pct = errors.limits_pct(gross_t, setup.method.small_includes_120_t)
    columns = {
        "gross_t": gross_t,
        "gross_error_pct": errors.combined_pct(squares),
        "gross_limit_pct": gross_limit_pct,
        "net_limit_pct": net_limit_pct,
    }
    return columns, squares


def least_ratio(first: Setup, first_mm: Any, second: Setup, second_mm: Any) -> Any:
    """The level ratio that РМГ 86 9.1.1 asks for, by the worse of the two table errors."""
    table_pct = np.maximum(first.tank.table_error_at(first_mm), second.tank.table_error_at(second_mm))
    return errors.least_level_ratio(table_pct)


def transfer_of(first: Outcome, second: Outcome) -> tuple[Json, list[Finding]]:
    """The result of a transfer and its findings. Ballast is converted with the density of the filled tank."""
    setup, before, after = first.setup, first.figures, second.figures
    change_t = after["gross_t"][0] - before["gross_t"][0]
    filled = int(change_t > 0)
    columns, squares = _columns(setup, before, after)
    columns["budget"] = budgets(squares)
    if setup.ballast:
        columns |= net_columns(setup, columns, squares, (before, after)[filled]["density_kg_m3"])
        if columns["ballast_pct"][0] >= 100:
            raise faults.ballast_refusal(columns["ballast_pct"][0])
    result = {
        "direction": "receipt" if change_t > 0 else "delivery" if change_t < 0 else "none",
        "filled_gauging": filled,
        **records(columns)[0],
    }
    for key in (*NET_KEYS, "net_budget"):
        result.setdefault(key, None)
    if change_t == 0:
        return result, [Finding("no_movement", N_("The mass is the same at both gaugings: nothing was moved."))]
    densities = [before["density_kg_m3"], after["density_kg_m3"]]
    found = [finding for _, finding in findings.of_masses(setup, columns, densities, None)]
    return result, found + _level_ratio(first, second)


def _level_ratio(first: Outcome, second: Outcome) -> list[Finding]:
    levels_mm = first.figures["level_mm"][0], second.figures["level_mm"][0]
    least = least_ratio(first.setup, levels_mm[0], second.setup, levels_mm[1])
    if first.setup.method is not RMG86 or errors.level_ratio_met(*levels_mm, least):
        return []
    template = N_(
        "The ratio of the levels, %(high_mm)s mm to %(low_mm)s mm, is %(ratio)s; "
        "with this table it must be at least %(least_ratio)s."
    )
    high_mm, low_mm = max(levels_mm), min(levels_mm)
    ratio = 1000 * high_mm // low_mm / 1000  # cut, not rounded: 1.5997 must not read as 1.6
    params = {"high_mm": high_mm, "low_mm": low_mm, "ratio": ratio, "least_ratio": least}
    return [Finding("level_ratio", template, params)]
