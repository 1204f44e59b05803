"""Conditions of a verification that both methods report in the same way."""

from collections.abc import Mapping

from metrology.messages import N_
from metrology.reading import Fields
from metrology.verification.result import Journal

KINDS = ("primary", "periodic")
COLDEST_C, HOTTEST_C = -60.0, 100.0

# A tank cannot be found fit with one of these: the standards stop the work until the cause is removed.
STOPPING_FINDINGS = frozenset({"inspection_failed", "system_leaks"})
# These only tell how the table was computed; any other finding is a departure from the method.
NOTES = frozenset(
    {
        "outlier_dropped",
        "temperature_corrected",
        "expansion_outside_table",
        "section_not_used",
        "dead_cavity_carried_over",
    }
)

Checklist = Mapping[str, tuple[str, str]]


def failed_checks(protocol: Fields, checklist: Checklist) -> tuple[str, ...]:
    """The names under `checks` that the verifier answered with false. An absent one was not recorded."""
    checks = protocol.object("checks", checklist, default={})
    return tuple(name for name in checklist if not checks.flag(name, default=True))


def report_checks(journal: Journal, failed: tuple[str, ...], checklist: Checklist) -> None:
    for name in failed:
        journal.find(*checklist[name])


def report_air(journal: Journal, air_c: float | None, low_c: float, high_c: float, clause: str) -> None:
    if air_c is not None and not low_c <= air_c <= high_c:
        template = N_("The air was at %(air_c)s °C; %(clause)s allows %(low_c)s to %(high_c)s °C.")
        journal.find("air_temperature", template, air_c=air_c, low_c=low_c, high_c=high_c, clause=clause)
