"""From arrays of figures to the JSON objects of a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from metrology import ballast, errors, faults, findings
from metrology.case import Setup
from metrology.figures import REPORTED, Figures, evaluate, squares_of
from metrology.gaugings import Gaugings
from metrology.messages import FindingJson, Json, Refusal
from metrology.reading import inside
from metrology.rounding import Floats, Numbers


@dataclass(frozen=True, eq=False)
class Outcome:
    """Gaugings with what came of them. `waiting`, `findings` and `refusals` are by row; a refused row is void."""

    setup: Setup
    gaugings: Gaugings
    figures: Figures
    net: Json
    waiting: dict[int, list[str]]
    findings: list[list[FindingJson]]
    refusals: dict[int, Refusal]

    @cached_property
    def results(self) -> list[Json]:
        reported = {name: self.figures[name] for name in REPORTED}
        results = records({**reported, "budget": budgets(squares_of(self.figures)), **self.net})
        for row, needs in self.waiting.items():
            results[row]["waiting_for"] = needs
        return results


def records(columns: Mapping[str, Any]) -> list[Json]:
    """An object for each row of the arrays, with null for NaN."""
    # Copying an object that has its keys is quicker than growing one.
    blank = dict.fromkeys(columns)
    rows = [blank.copy() for _ in range(len(next(iter(columns.values()))))]
    for name, column in columns.items():
        for row, value in zip(rows, nullable(column), strict=True):
            row[name] = value
    return rows


def nullable(column: Floats) -> list[object]:
    if isinstance(column, list):
        return column
    absent = np.isnan(column)
    if absent.any():
        column = column.astype(object)
        column[absent] = None
    return column.tolist()


def budgets(squares: Figures) -> list[object]:
    """Each row's shares of its error by source, or None where it has no error."""
    rows: list[Any] = records(errors.shares_pct(squares))
    for row in np.flatnonzero(~(sum(squares.values()) > 0)).tolist():
        rows[row] = None
    return rows


def net_columns(setup: Setup, masses: Figures, squares: Figures, density_kg_m3: Numbers) -> Json:
    """Ballast, net mass and net error, with a budget in which the gross error is split into its own sources."""
    assert setup.ballast is not None
    gross_t = masses["gross_t"]
    error_pct = masses["gross_error_pct"]
    net = ballast.net_figures(setup.ballast, gross_t, error_pct, density_kg_m3, setup.rounding.mass_digits)
    laboratory = ballast.laboratory_errors_pct(setup.ballast, density_kg_m3)
    if not laboratory:
        return {**net, "net_budget": [None] * len(gross_t)}
    with np.errstate(all="ignore"):
        parts = errors.net_squares(error_pct, laboratory, net["ballast_pct"])
    del parts["gross"]
    return {**net, "net_budget": budgets(squares | parts)}


def outcome_of(setup: Setup, gaugings: Gaugings, index: int = 0, alone: bool = True) -> Outcome:
    """Each row is taken as gauging `index` of a case: its only one, or with `alone` false one end of a transfer."""
    figures = evaluate(setup, gaugings)
    net = {}
    refusals = {}
    waiting = {}
    if alone and setup.ballast:
        net = net_columns(setup, figures, squares_of(figures), figures["density_kg_m3"])
        for row in np.flatnonzero(net["ballast_pct"] >= 100).tolist():
            refusals[row] = faults.ballast_refusal(net["ballast_pct"][row])
    for row in faults.doubtful_rows(gaugings, figures):
        if refusal := faults.refusal_of(setup, gaugings, figures, row):
            refusals[row] = inside(refusal, f"gaugings[{index}]", index)
        else:
            waiting[row] = faults.waiting_for(setup, gaugings, figures, row)

    found: list[list[FindingJson]] = [[] for _ in range(len(gaugings))]
    rows = [*findings.of_gaugings(setup, gaugings, figures, index)]
    if alone:
        rows += findings.of_masses(setup, figures | net, [figures["density_kg_m3"]], index)
    for row, finding in rows:
        found[row].append(finding.as_json())
    return Outcome(setup, gaugings, figures, net, waiting, found, refusals)
