"""The codes of the findings of РМГ 108 and МП 0074 by their effect, and released names for a protocol's checks."""

from metrology.verification.conditions.condition import Effect, codes_with
from metrology.verification.conditions.table import CONDITIONS
from metrology.verification.general import COLDEST_C, HOTTEST_C, KINDS, Checklist, failed_checks
from metrology.verification.result import Journal

__all__ = [
    "COLDEST_C", "HOTTEST_C", "KINDS", "NOTES", "PRINTED_FINDINGS", "STOPPING_FINDINGS", "Checklist", "failed_checks",
    "report_air", "report_checks",
]  # fmt: skip

# A tank cannot be found fit with one of these: the standards stop the work until the cause is removed.
STOPPING_FINDINGS = codes_with(CONDITIONS, Effect.STOPS)
NOTES = codes_with(CONDITIONS, Effect.NOTE)
PRINTED_FINDINGS = codes_with(CONDITIONS, Effect.PRINTED)


# These two are released names, for programs with a checklist or a range of their own.
def report_checks(journal: Journal, failed: tuple[str, ...], checklist: Checklist) -> None:
    for name in failed:
        journal.find(*checklist[name])


def report_air(journal: Journal, air_c: float | None, low_c: float, high_c: float, clause: str) -> None:
    if air_c is not None and not low_c <= air_c <= high_c:
        template = next(each.message for each in CONDITIONS if each.code == "air_temperature")
        journal.find("air_temperature", template, air_c=air_c, low_c=low_c, high_c=high_c, clause=clause)
