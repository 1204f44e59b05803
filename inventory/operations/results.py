"""Reading and storing movements' results."""

from collections.abc import Sequence
from copy import copy
from typing import Any

from django.db import transaction
from django.db.models import Prefetch, QuerySet

from calibration.tables.models import CalibrationTable
from common import bulk
from common.wiring import events
from farm.access import lock_ledger
from farm.models import Site
from inventory.gaugings import cases
from inventory.gaugings import results as gauging_results
from inventory.gaugings.models import Gauging, GaugingResult
from inventory.operations.ballast import ballast_analysis
from inventory.operations.computing import compute
from inventory.operations.models import Movement
from metrology import METHOD_VERSION

Json = dict[str, Any]

DERIVED = ["status", "waiting_for", "analysis", "method_version", "gross_t", "net_t", "figures", "findings", "refusal"]
# What computing a movement reads.
_READ = (
    "site", "tank", "direction", "basis", "opening", "closing", "started_at", "ended_at", "pumping_ended_at",
    "figures", "gross_t", "net_t", "method_version", "operation__kind",
    "analysis__ballast", "analysis__errors", "analysis__findings", "analysis__results",
    "sample__cancelled_at", "sample__current__ballast",
    "analysis__sample__cancelled_at", "analysis__sample__current__ballast",
)  # fmt: skip


def ends_of(movement: Movement) -> list[tuple[Gauging, GaugingResult]]:
    return [(each, gauging_results.current(each)) for each in (movement.opening, movement.closing) if each]


def case_of(movement: Movement, version: str = "") -> Json:
    """The `calc` input of a closed movement, by its own method version unless one is named."""
    return cases.case_of(ends_of(movement), movement.analysis, version or movement.method_version or METHOD_VERSION)


def by_newest_method(movements: Sequence[Movement]) -> list[Movement]:
    """These measured movements, with a recomputed copy in place of any of an older method version."""
    copies = {each.pk: copy(each) for each in movements if each.method_version not in ("", METHOD_VERSION)}
    for each in copies.values():
        each.method_version = ""
    compute([(each, ends_of(each)) for each in copies.values()])
    return [copies.get(each.pk, each) for each in movements]


def outdated(movements: Sequence[Movement]) -> set[int]:
    """The ids of those that a re-test, a cancelled sample, a back-dated table or a newer method would change."""
    measured = [each for each in movements if each.is_measured]
    gaugings = list({gauging.pk: gauging for each in measured for gauging, _result in ends_of(each)}.values())
    today = dict(zip(gaugings, gauging_results.evaluate(gaugings), strict=True)) if gaugings else {}
    found = set()
    for movement, newest in zip(measured, by_newest_method(measured), strict=True):
        ends = [(gauging, today[gauging]) for gauging, _result in ends_of(movement)]
        has_new_input = cases.case_of(ends, ballast_analysis(movement), METHOD_VERSION) != case_of(
            movement, METHOD_VERSION
        )
        if has_new_input or (newest.gross_t, newest.net_t) != (movement.gross_t, movement.net_t):
            found.add(movement.pk)
    return found


def is_outdated(movement: Movement) -> bool:
    return bool(outdated([movement]))


def evaluate(movement: Movement) -> Movement:
    """Sets a closed movement's derived fields from its gaugings' results and today's samples. Stores nothing."""
    if not movement.is_stated:
        compute([(movement, ends_of(movement))])
    return movement


def with_inputs(movements: QuerySet[Movement]) -> QuerySet[Movement]:
    related = ["operation__contract", "site", "tank", "product", "sample__current", "analysis__sample__current"]
    related += [
        f"{end}__{name}" for end in ("opening", "closing") for name in ("result__analysis", "site", "sample__current")
    ]
    tables = CalibrationTable.objects.defer("rows", "review")
    return movements.select_related(*related).prefetch_related(
        *(Prefetch(f"{end}__result__table", tables) for end in ("opening", "closing"))
    )


def _row(movement: Movement) -> tuple[Any, ...]:
    """In the order of `DERIVED`."""
    masses = (None if mass_t is None else str(mass_t) for mass_t in (movement.gross_t, movement.net_t))
    texts = map(bulk.as_json, (movement.figures, movement.findings, movement.refusal))
    head = str(movement.status), bulk.as_json(movement.waiting_for), movement.analysis_id, movement.method_version
    return *head, *masses, *texts, movement.pk


@transaction.atomic
def recalculate(site: Site, movements: QuerySet[Movement]) -> int:
    """Replaces the results of the closed ones among these."""
    lock_ledger(site)
    found = movements.filter(bulk.checked("site", site.pk), is_cancelled=False, closing__isnull=False)
    closed = list(found.select_related("operation", "sample__current", "analysis__sample__current").only(*_READ))
    if measured := [each for each in closed if not each.is_stated]:
        ids: list[Any] = [(each.opening_id, each.closing_id) for each in measured]
        works = gauging_results.inputs_of(site, {pk for pair in ids for pk in pair})
        compute([(each, [(works[pk], works[pk]) for pk in pair]) for each, pair in zip(measured, ids, strict=True)])
        bulk.update(Movement, DERIVED, [_row(each) for each in measured])
    if closed:
        events.movements_computed(closed)
    return len(closed)
