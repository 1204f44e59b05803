"""Testing facts against the table of conditions, and what a finding does to an act."""

from collections.abc import Iterable

from inventory.conditions.facts import GaugingFacts, MovementFacts
from inventory.conditions.table import BLOCKS, CONDITIONS, NEEDS_REASON, NOTE, Condition
from metrology.messages import Finding, FindingJson
from metrology.methods import Method

_BY_MESSAGE = {each.message: each for each in CONDITIONS if each.of_gauging or each.of_movement}
_BY_CODE = {each.code: each for each in reversed(CONDITIONS)}


def condition_of(finding: FindingJson) -> Condition | None:
    return _BY_MESSAGE.get(finding.get("template", "")) or _BY_CODE.get(finding["code"])


def of_gauging(facts: GaugingFacts, index: int = 0, conditions: Iterable[Condition] = CONDITIONS) -> list[FindingJson]:
    return [
        Finding(each.code, each.message, values, index).as_json()
        for each in conditions
        if each.of_gauging and each.clause_in(facts.method)
        for values in each.of_gauging(facts)
    ]


def of_movement(facts: MovementFacts) -> list[FindingJson]:
    """Those of its gaugings too."""
    own = [
        Finding(each.code, each.message, values).as_json()
        for each in CONDITIONS
        if each.of_movement and each.clause_in(facts.method)
        for values in each.of_movement(facts)
    ]
    return [finding for index, each in enumerate(facts.gaugings) for finding in of_gauging(each, index)] + own


def with_codes(*codes: str) -> list[Condition]:
    return [each for each in CONDITIONS if each.code in codes]


def untested(findings: Iterable[FindingJson]) -> list[FindingJson]:
    """Of stored findings, those that testing the conditions again would not make."""
    return [each for each in findings if each["template"] not in _BY_MESSAGE]


def is_omission(finding: FindingJson) -> bool:
    condition = condition_of(finding)
    return bool(condition and condition.omission)


def effect(finding: FindingJson, strict: bool = False) -> str:
    """A finding that has been `judged` keeps its effect."""
    if "effect" in finding:
        return finding["effect"]
    if not (condition := condition_of(finding)):
        return NOTE
    if finding["code"] == "base_height_drift":
        # Both standards allow the level to be taken from above meanwhile.
        return BLOCKS if finding["params"].get("by") == "dip" else NOTE
    return NEEDS_REASON if strict and condition.effect == NOTE else condition.effect


def judged(findings: Iterable[FindingJson], method: Method, strict: bool) -> list[FindingJson]:
    """Each with its `clause` under this method and its `effect` at this site."""
    found = []
    for finding in findings:
        condition = condition_of(finding)
        clause = condition.citation(method) if condition else ""
        found.append(finding | {"clause": clause, "effect": effect(finding, strict)})
    return found
