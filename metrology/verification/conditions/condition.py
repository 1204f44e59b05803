"""A condition of verification, and the findings that its breaches give.

A stored finding is translated by its message, so a message that was released keeps its wording.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Generic, Never, TypeVar

from numpy.typing import ArrayLike

from metrology.messages import Finding, Json
from metrology.rounding import round_half_away
from metrology.verification.standards import Standard

Facts = TypeVar("Facts", contravariant=True)
# For each breach, the values that its message names.
Breaches = Iterator[Json]


class Effect(StrEnum):
    """What a finding does to a protocol. All four are printed in it."""

    STOPS = "stops"
    NEEDS_CONCLUSION = "needs conclusion"
    PRINTED = "printed"
    # Only tells how the table was computed.
    NOTE = "note"


@dataclass(frozen=True)
class Condition(Generic[Facts]):
    """`clauses` are by the method's name; a method with none lacks the condition. `message` may name `%(clause)s`."""

    code: str
    test: Callable[[Facts], Breaches]
    effect: Effect
    message: str
    clauses: Mapping[str, str]


# Conditions on any facts, to be listed but not tested.
Conditions = tuple[Condition[Never], ...]


def findings_on(facts: Facts, conditions: Iterable[Condition[Facts]], standard: Standard) -> list[Finding]:
    """The breaches that the facts show, of those conditions that the standard has."""
    found = []
    for condition in conditions:
        if clause := condition.clauses.get(standard.name):
            named = {"clause": f"{standard.title} {clause}"} if "%(clause)s" in condition.message else {}
            found += [Finding(condition.code, condition.message, params | named) for params in condition.test(facts)]
    return found


def codes_with(conditions: Conditions, effect: Effect) -> frozenset[str]:
    return frozenset(condition.code for condition in conditions if condition.effect == effect)


def breach_if(broken: object, **params: object) -> Breaches:
    if broken:
        yield params


def rounded(value: ArrayLike, digits: int = 3) -> float:
    return float(round_half_away(value, digits))
