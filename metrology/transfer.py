"""A receipt or a delivery between two gaugings: РМГ 86 (13)–(15), ГОСТ Р 8.786 (39)–(47)."""

from typing import NamedTuple

import numpy as np

from metrology import errors, faults, findings
from metrology.case import Setup
from metrology.figures import Figures, squares_of
from metrology.messages import N_, Finding, Json, Refusal
from metrology.results import Outcome, budgets, net_columns, records
from metrology.rounding import Floats, Numbers, round_half_away

NET_KEYS = ("water_pct", "impurities_pct", "salts_pct", "ballast_pct", "ballast_t", "net_t", "net_error_pct")


def transfer_columns(setup: Setup, before: Figures, after: Figures) -> Json:
    """Arrays of the masses moved between two states, and of their errors. The budgets are left out."""
    return _columns(setup, before, after)[0]


def _columns(setup: Setup, before: Figures, after: Figures) -> tuple[Json, Figures]:
    gross_t = round_half_away(np.abs(after["gross_t"] - before["gross_t"]), setup.rounding.mass_digits)
    ends = squares_of(before), before["gross_t"], squares_of(after), after["gross_t"]
    squares = errors.transfer_squares(*ends, gross_t)
    gross_limit_pct, net_limit_pct = errors.limits_of(setup.method, gross_t)
    columns = {
        "gross_t": gross_t,
        "gross_error_pct": errors.combined_pct(squares),
        "gross_limit_pct": gross_limit_pct,
        "net_limit_pct": net_limit_pct,
    }
    return columns, squares


def least_ratio(first: Setup, first_mm: Numbers, second: Setup, second_mm: Numbers) -> Floats:
    """The level ratio that РМГ 86 9.1.1 asks for, by the worse of the two table errors."""
    table_pct = np.maximum(first.tank.table_error_at(first_mm), second.tank.table_error_at(second_mm))
    return errors.least_level_ratio(table_pct)


class Transfers(NamedTuple):
    """By row. A result is None while either gauging has no mass."""

    results: list[Json | None]
    findings: list[list[Finding]]
    refusals: dict[int, Refusal]


def transfers_of(first: Outcome, second: Outcome) -> Transfers:
    """From each row of `first` to that row of `second`. Ballast is converted with the density of the filled tank."""
    setup = first.setup
    before = first.figures
    after = second.figures
    change_t = after["gross_t"] - before["gross_t"]
    known = ~np.isnan(change_t)
    rose = change_t > 0
    columns, squares = _columns(setup, before, after)
    columns["budget"] = budgets(squares)
    densities = [before["density_kg_m3"], after["density_kg_m3"]]
    refusals = {}
    if setup.ballast:
        columns |= net_columns(setup, columns, squares, np.where(rose, densities[1], densities[0]))
        for row in np.flatnonzero(known & (columns["ballast_pct"] >= 100)).tolist():
            refusals[row] = faults.ballast_refusal(columns["ballast_pct"][row])
    directions = np.where(rose, "receipt", np.where(change_t < 0, "delivery", "none")).tolist()
    absent = {key: [None] * len(rose) for key in (*NET_KEYS, "net_budget") if key not in columns}
    results = records({"direction": directions, "filled_gauging": rose.astype(int).tolist(), **columns, **absent})

    found: list[list[Finding]] = [[] for _ in results]
    levels_mm = before["level_mm"], after["level_mm"]
    least = least_ratio(setup, levels_mm[0], second.setup, levels_mm[1])
    for row, finding in (
        *findings.of_masses(setup, columns, densities, None),
        *findings.of_levels(setup, *levels_mm, least),
        *findings.of_water(setup, before, after, columns["gross_t"]),
    ):
        if known[row]:
            found[row].append(finding)
    for row in np.flatnonzero(change_t == 0).tolist():
        found[row] = [Finding("no_movement", N_("The mass is the same at both gaugings: nothing was moved."))]
    return Transfers([each if has else None for each, has in zip(results, known, strict=True)], found, refusals)
