"""Reading and storing movements' results."""

from collections.abc import Mapping, Sequence
from copy import copy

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
from inventory.gaugings.rows import GaugingRow
from inventory.operations.ballast import ballast_analysis
from inventory.operations.computing import compute_all
from inventory.operations.models import Movement
from metrology import METHOD_VERSION
from metrology.messages import Json

DERIVED = ["status", "waiting_for", "analysis", "method_version", "gross_t", "net_t", "figures", "findings", "refusal"]
# What computing a movement reads.
_READ = (
    "site", "tank", "direction", "basis", "opening", "closing", "started_at", "ended_at", "pumping_ended_at",
    "gross_t", "net_t", "method_version", "operation__kind", "operation__number",
    "analysis__ballast", "analysis__errors", "analysis__findings", "analysis__results",
    "sample__cancelled_at", "sample__current__ballast",
    "analysis__sample__cancelled_at", "analysis__sample__current",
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
    compute_all([(each, ends_of(each)) for each in copies.values()])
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
        compute_all([(movement, ends_of(movement))])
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


def read_closed(site: Site, movements: QuerySet[Movement]) -> list[Movement]:
    """The live and closed ones among these, with no more loaded than computing them needs."""
    found = movements.filter(bulk.checked("site", site.pk), is_cancelled=False, closing__isnull=False)
    closed = list(found.select_related("operation", "sample__current", "analysis__sample").only(*_READ))
    for analysis in filter(None, (each.analysis for each in closed)):
        # Only a re-test makes the current passport another one, and then it is read when it is asked for.
        if analysis.sample.current_id == analysis.pk:
            analysis.sample.current = analysis
    return closed


def compute_from_rows(site: Site, movements: Sequence[Movement], new_rows: Mapping[int, GaugingRow]) -> None:
    """`evaluate` for many. A gauging counts by its computed row in `new_rows`, or else by its `current` result."""
    measured = [each for each in movements if each.is_measured]
    end_ids = [[pk for pk in (each.opening_id, each.closing_id) if pk] for each in measured]
    rows = {**gauging_results.inputs_of(site, {pk for ids in end_ids for pk in ids} - new_rows.keys()), **new_rows}
    compute_all([(each, [(rows[pk], rows[pk]) for pk in ids]) for each, ids in zip(measured, end_ids, strict=True)])


def store(movements: Sequence[Movement]) -> None:
    """Writes the derived fields of computed movements, and raises the event. The caller holds the ledger's lock."""
    if not movements:
        return
    rows = [[*(each.serializable_value(name) for name in DERIVED), each.pk] for each in movements if each.is_measured]
    bulk.update(Movement, DERIVED, rows)
    events.movements_computed(movements)


@transaction.atomic
def recalculate(site: Site, movements: QuerySet[Movement]) -> int:
    """Replaces the results of the closed ones among these."""
    lock_ledger(site)
    closed = read_closed(site, movements)
    compute_from_rows(site, closed, {})
    store(closed)
    return len(closed)
