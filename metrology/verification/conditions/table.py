"""Every condition of РМГ 108 and МП 0074 that a protocol is held to. docs/verification.md lists the same rows."""

from metrology.verification.conditions import general, geometric, readings, volumetric
from metrology.verification.conditions.condition import Conditions
from metrology.verification.standards import Standard

CONDITIONS: Conditions = (
    *general.ON_RECORD,
    *readings.ON_SERIES,
    *readings.ON_PAIR,
    *volumetric.ON_POURING,
    *volumetric.ON_LEVELS,
    *geometric.ON_SURVEY,
    *geometric.ON_SECTIONS,
    *geometric.ON_SHELL,
)


def conditions_of(standard: Standard) -> Conditions:
    return tuple(condition for condition in CONDITIONS if standard.name in condition.clauses)
