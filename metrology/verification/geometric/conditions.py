"""Holds a survey to the conditions of МП 0074."""

from collections.abc import Sequence

from metrology.verification.conditions import findings_on
from metrology.verification.conditions.general import Record
from metrology.verification.conditions.geometric import (
    GENERATRICES,
    LARGE_TILT,
    LENGTH_ERROR_MM,
    ODD_BOTTOM_POINT_MM,
    ODD_RADIUS_SHARE,
    Sections,
    Survey,
)
from metrology.verification.geometric.circle import FittedSection
from metrology.verification.geometric.protocol import METHOD, GeometricProtocol
from metrology.verification.result import Journal

__all__ = [
    "GENERATRICES", "LARGE_TILT", "LENGTH_ERROR_MM", "ODD_BOTTOM_POINT_MM", "ODD_RADIUS_SHARE", "report_conditions",
    "report_sections",
]  # fmt: skip


def report_conditions(journal: Journal, protocol: GeometricProtocol) -> None:
    journal.findings += findings_on(Record(METHOD, protocol.general), METHOD)
    journal.findings += findings_on(Survey(protocol), METHOD)


def report_sections(journal: Journal, sections: Sequence[FittedSection], slope: float) -> None:
    journal.findings += findings_on(Sections(sections, slope), METHOD)
