"""The answers to a protocol's checks, and the codes of findings by their effect."""

from collections.abc import Mapping

from metrology.reading import Fields
from metrology.verification.conditions import CONDITIONS, Effect, codes_with
from metrology.verification.result import Journal

KINDS = ("primary", "periodic")
COLDEST_C, HOTTEST_C = -60.0, 100.0

# A tank cannot be found fit with one of these: the standards stop the work until the cause is removed.
STOPPING_FINDINGS = codes_with(Effect.STOPS)
NOTES = codes_with(Effect.NOTE)
PRINTED_FINDINGS = codes_with(Effect.PRINTED)

Checklist = Mapping[str, tuple[str, str]]


def failed_checks(protocol: Fields, checklist: Checklist) -> tuple[str, ...]:
    """The names under `checks` that the verifier answered with false. An absent one was not recorded."""
    checks = protocol.object("checks", checklist, default={})
    return tuple(name for name in checklist if not checks.flag(name, default=True))


# These two are released names, for programs with a checklist or a range of their own.
def report_checks(journal: Journal, failed: tuple[str, ...], checklist: Checklist) -> None:
    for name in failed:
        journal.find(*checklist[name])


def report_air(journal: Journal, air_c: float | None, low_c: float, high_c: float, clause: str) -> None:
    if air_c is not None and not low_c <= air_c <= high_c:
        template = next(each.message for each in CONDITIONS if each.code == "air_temperature")
        journal.find("air_temperature", template, air_c=air_c, low_c=low_c, high_c=high_c, clause=clause)
