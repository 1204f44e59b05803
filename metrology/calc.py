"""The mass in a tank, or that of a transfer, from a case in the JSON format of `tankfarm calc`."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from operator import attrgetter
from typing import Any

from metrology import findings
from metrology.ballast import Ballast
from metrology.case import Setup, read_case
from metrology.columns import read_if_sound
from metrology.figures import BLOCK
from metrology.gaugings import Gaugings, read_gauging
from metrology.messages import FindingJson, Json, Refusal
from metrology.reading import inside
from metrology.results import Outcome, outcome_of
from metrology.steps import steps_of
from metrology.tank import Tank, prepare_tank
from metrology.transfer import Transfers, transfers_of

__all__ = ["Tank", "calculate", "calculate_many", "calculate_transfers", "prepare_tank"]

MOST_GAUGINGS = 10_000_000
# Up to so many are read sooner one by one.
_FEW = 20
Results = Callable[[Outcome], list[Any]]
# A gauging's setup, and its values in the order of `Gaugings`.
_Read = tuple[Setup, tuple[float, ...]]


def calculate(case: object, partial: bool = False, *, steps: bool = True) -> Json:
    """The result of one gauging, or of two and the transfer between them. Raises `Refusal`.

    With `partial` the table, the density, the temperature and the roof gap may be absent. Figures that need them are
    then null, the gauging names them in `waiting_for`, and so long as one waits `transfer` is null.
    A caller that shows no steps saves half the time by leaving them out.
    """
    setup, gaugings = read_case(case, 2, partial)
    outcomes = [gauging_outcome(setup, gauging, index, len(gaugings) == 1) for index, gauging in enumerate(gaugings)]
    result = _result(outcomes, transfers_of(*outcomes) if len(outcomes) == 2 else None, 0)
    if steps:
        result["steps"] = [step.as_json() for step in steps_of(outcomes, result.get("transfer"))]
    return result


def _result(outcomes: Sequence[Outcome], transfers: Transfers | None, row: int) -> Json:
    for part in (*outcomes, transfers):
        if part and row in part.refusals:
            raise part.refusals[row]
    setup = outcomes[0].setup
    result: Json = {
        "method": setup.method.name,
        "method_version": setup.version,
        "rounding": setup.rounding.name,
        "product_group": setup.product_group,
        "gaugings": [outcome.results[row] for outcome in outcomes],
    }
    found = [finding for outcome in outcomes for finding in outcome.findings[row]]
    if transfers:
        result["transfer"] = transfers.results[row]
        found += [finding.as_json() for finding in transfers.findings[row]]
    result["findings"] = found + _of_setup(setup)
    return result


def calculate_transfers(cases: Sequence[Any], partial: bool = False) -> list[Json]:
    """For each case of two gaugings, what `calculate` gives without the steps, or `{"refusal": …}`.

    Cases that share a prepared `tank`, a method and a kind of ballast are computed as one array.
    """
    results: dict[int, Json] = {}
    groups: dict[Any, dict[int, list[_Read]]] = defaultdict(dict)
    for number, case in enumerate(cases):
        try:
            setup, gaugings = read_case(case, 2, partial, fewest=2)
            ends = [_read(setup, gauging, index) for index, gauging in enumerate(gaugings)]
        except Refusal as refusal:
            results[number] = {"refusal": refusal.as_json()}
        else:
            shared = setup.method.name, setup.version, setup.rounding.name, setup.product_group, setup.grade
            groups[shared, setup.ballast and setup.ballast.kind, ends[0][0].tank, ends[1][0].tank][number] = ends
    for group in groups.values():
        outcomes = [_stacked([ends[index] for ends in group.values()], index) for index in (0, 1)]
        transfers = transfers_of(*outcomes)
        for row, number in enumerate(group):
            try:
                results[number] = _result(outcomes, transfers, row)
            except Refusal as refusal:
                results[number] = {"refusal": refusal.as_json()}
    return [results[number] for number in range(len(cases))]


def _stacked(ends: list[_Read], index: int) -> Outcome:
    ballasts = [setup.ballast for setup, _values in ends if setup.ballast]
    shared = replace(ends[0][0], ballast=Ballast.stacked(ballasts) if ballasts else None)
    return outcome_of(shared, Gaugings.from_rows(chain.from_iterable(values for _setup, values in ends)), index, False)


def calculate_many(case: object, partial: bool = False, *, results: Results = attrgetter("results")) -> list[Json]:
    """For each of any number of gaugings of one tank, what `calculate` gives for it alone, without the steps.

    An item is `{"gauging": …, "findings": […]}` or `{"refusal": …}`. Only a fault outside the gaugings raises.
    `results` may give each row's `gauging` in another form.
    """
    setup, gaugings = read_case(case, MOST_GAUGINGS, partial, fewest=0)
    items: list[Json] = []
    for start in range(0, len(gaugings), BLOCK):
        items += _block(setup, gaugings[start : start + BLOCK], results)
    return items


def _read(setup: Setup, gauging: object, index: int) -> _Read:
    try:
        setup = setup.for_gauging(gauging)
        return setup, read_gauging(gauging, setup, setup.shape)
    except Refusal as refusal:
        raise inside(refusal, f"gaugings[{index}]", index) from None


def gauging_outcome(setup: Setup, gauging: object, index: int = 0, alone: bool = True) -> Outcome:
    """One gauging of a case, read and computed. Raises `Refusal`."""
    setup, values = _read(setup, gauging, index)
    outcome = outcome_of(setup, Gaugings.from_rows(values), index, alone)
    if outcome.refusals:
        raise outcome.refusals[0]
    return outcome


def _of_setup(setup: Setup) -> list[FindingJson]:
    return [finding.as_json() for finding in findings.of_setup(setup)]


def _block(setup: Setup, gaugings: list[Any], results: Results) -> list[Json]:
    if len(gaugings) > _FEW and (sound := read_if_sound(gaugings, setup)):
        return _items(outcome_of(setup, sound), results)
    values: list[float] = []
    apart: dict[int, Json] = {}
    for row, gauging in enumerate(gaugings):
        try:
            own, read = _read(setup, gauging, 0)
        except Refusal as refusal:
            apart[row] = {"refusal": refusal.as_json()}
            continue
        if own is setup:
            values += read
        else:
            apart[row] = _items(outcome_of(own, Gaugings.from_rows(read)), results)[0]
    items = _items(outcome_of(setup, Gaugings.from_rows(values)), results) if values else []
    for row, item in apart.items():
        items.insert(row, item)
    return items


def _items(outcome: Outcome, results: Results) -> list[Json]:
    for finding in _of_setup(outcome.setup):
        for found in outcome.findings:
            found.append({**finding, "params": dict(finding["params"])})
    items: list[Json] = [
        {"gauging": result, "findings": found} for result, found in zip(results(outcome), outcome.findings, strict=True)
    ]
    for row, refusal in outcome.refusals.items():
        items[row] = {"refusal": refusal.as_json()}
    return items
