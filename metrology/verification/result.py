"""What every method produces: a calibration table, and the record of how it was reached."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metrology.messages import Finding, Json, Step, plain
from metrology.rounding import Floats, round_half_away
from metrology.verification.repeats import Repeated

TABLE_ERROR_PCT = 0.2
ROW_STEP_MM = 10


@dataclass
class Journal:
    """Findings and steps, in the order in which a calculation meets them."""

    findings: list[Finding] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    dropped_mm: dict[str, list[float]] = field(default_factory=dict)

    def find(self, code: str, template: str, **params: object) -> None:
        self.findings.append(Finding(code, template, params))

    def step(
        self, clause: str, title: str, formula: str, inputs: Json, value: ArrayLike, unit: str = "", **params: object
    ) -> None:
        self.steps.append(Step(clause, title, formula, inputs, value, unit, params))

    def take(self, key: str, repeated: Repeated) -> int:
        """Records repeated readings under their key in the protocol, and returns their mean."""
        self.findings += repeated.findings
        self.steps += repeated.steps
        if repeated.dropped_mm:
            self.dropped_mm[key] = list(repeated.dropped_mm)
        return repeated.value_mm


@dataclass(frozen=True)
class Calibration:
    """Levels of the table count from `table_origin_mm` above the dip point. `details` are the method's own figures."""

    method: str
    base_height_mm: int
    table_origin_mm: int
    limit_level_mm: int
    dead_height_mm: int | None
    levels_mm: Floats
    volumes_m3: Floats
    journal: Journal
    details: Json

    def as_json(self) -> Json:
        volumes = round_half_away(self.volumes_m3, 3).tolist()
        return {
            "method": self.method,
            "base_height_mm": self.base_height_mm,
            "table_origin_mm": self.table_origin_mm,
            "limit_level_mm": self.limit_level_mm,
            "dead_height_mm": self.dead_height_mm,
            "table_error_pct": TABLE_ERROR_PCT,
            "findings": [finding.as_json() for finding in self.journal.findings],
            "steps": [step.as_json() for step in self.journal.steps],
            "dropped_mm": self.journal.dropped_mm,
            **plain(self.details),
            "table": [[int(level), volume] for level, volume in zip(self.levels_mm, volumes, strict=True)],
        }


def row_levels(top_mm: float) -> Floats:
    """Each whole centimetre from 0 that is not above `top_mm`."""
    return np.arange(top_mm // ROW_STEP_MM + 1, dtype=float) * ROW_STEP_MM


def capacity_coefficients(volumes_m3: Iterable[float]) -> list[float]:
    """РМГ 108 (12), in m³/mm, for the centimetre above each row. The last row has none."""
    rises = [upper - lower for lower, upper in pairwise(volumes_m3)]
    return list(round_half_away(np.round(rises, 6) / ROW_STEP_MM, 3).tolist())


def shown(value: ArrayLike, digits: int = 3) -> Any:
    """A number or a list for the record; the calculation itself goes on unrounded."""
    return np.asarray(round_half_away(value, digits)).tolist()
