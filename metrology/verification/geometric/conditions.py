"""Holds a survey to the conditions of МП 0074."""

from collections.abc import Sequence

from metrology.verification.conditions.condition import findings_on
from metrology.verification.conditions.general import ON_RECORD, Record
from metrology.verification.conditions.geometric import (
    GENERATRICES,
    LARGE_TILT,
    LENGTH_ERROR_MM,
    ODD_BOTTOM_POINT_MM,
    ODD_RADIUS_SHARE,
    ON_SECTIONS,
    ON_SURVEY,
    Sections,
    Survey,
)
from metrology.verification.geometric.circle import FittedSection
from metrology.verification.geometric.protocol import GeometricProtocol
from metrology.verification.result import Journal
from metrology.verification.standards import MP0074

__all__ = [
    "GENERATRICES", "LARGE_TILT", "LENGTH_ERROR_MM", "ODD_BOTTOM_POINT_MM", "ODD_RADIUS_SHARE", "report_conditions",
    "report_sections",
]  # fmt: skip


def report_conditions(journal: Journal, protocol: GeometricProtocol) -> None:
    journal.findings += findings_on(Record(MP0074, protocol.general), ON_RECORD, MP0074)
    journal.findings += findings_on(Survey(protocol), ON_SURVEY, MP0074)


def report_sections(journal: Journal, sections: Sequence[FittedSection], slope: float) -> None:
    journal.findings += findings_on(Sections(sections, slope), ON_SECTIONS, MP0074)
