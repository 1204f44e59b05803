"""Reading and storing movements' results."""

from typing import Any

from django.db import transaction
from django.db.models import Prefetch, QuerySet

from calibration.schedule.agenda import tank_lapse
from calibration.tables.models import CalibrationTable
from common import bulk
from farm.access import lock_ledger
from farm.models import Site
from inventory.gaugings import cases
from inventory.gaugings import results as gauging_results
from inventory.gaugings.findings import instrument_findings
from inventory.gaugings.models import Gauging, GaugingResult
from inventory.operations.ballast import ballast_analysis
from inventory.operations.computing import compute
from inventory.operations.models import Movement
from inventory.operations.signals import movements_computed
from metrology.messages import N_, Finding

Json = dict[str, Any]

DERIVED = ["status", "waiting_for", "analysis", "method_version", "gross_t", "net_t", "figures", "findings", "refusal"]
_LAPSES = {
    "repair": N_("On the day of the gauging the tank was awaiting verification after a repair."),
    "failure": N_("On the day of the gauging the tank had failed its verification."),
}
# What computing a movement reads.
_READ = (
    "site", "tank", "direction", "opening", "closing", "started_at", "ended_at", "pumping_ended_at", "figures",
    "gross_t", "net_t", "operation__kind", "analysis__ballast", "analysis__errors", "analysis__findings",
    "sample__cancelled_at", "sample__current__ballast",
    "analysis__sample__cancelled_at", "analysis__sample__current__ballast",
)  # fmt: skip


def ends_of(movement: Movement) -> list[tuple[Gauging, GaugingResult]]:
    return [(each, gauging_results.current(each)) for each in (movement.opening, movement.closing) if each]


def case_of(movement: Movement) -> Json:
    """The `calc` input of a closed movement."""
    return cases.case_of(ends_of(movement), movement.analysis)


def _lapse_findings(movement: Movement, gauging: Gauging, index: int) -> list[Json]:
    """Never stored: a repair or a failed verification may be entered after the gauging."""
    cause = tank_lapse(movement.tank, movement.site.local_date(gauging.taken_at))
    return [Finding("table_out_of_verification", _LAPSES[cause], {}, index).as_json()] if cause else []


def findings_of(movement: Movement) -> list[Json]:
    """The stored findings, and those about its tank and instruments as their verifications stand today."""
    findings = list(movement.findings)
    for index, gauging in enumerate((movement.opening, movement.closing)):
        if gauging:
            findings += instrument_findings(gauging, index) + _lapse_findings(movement, gauging, index)
    return findings


def is_outdated(movement: Movement) -> bool:
    """A re-test, a cancelled sample or a back-dated table has changed its input, and nobody has recalculated it."""
    if not movement.closing or not movement.opening or movement.is_stated:
        return False
    gaugings = [movement.opening, movement.closing]
    today = list(zip(gaugings, gauging_results.evaluate(gaugings), strict=True))
    return cases.case_of(today, ballast_analysis(movement)) != case_of(movement)


def evaluate(movement: Movement) -> Movement:
    """Sets a closed movement's derived fields from its gaugings' results and today's samples. Stores nothing."""
    if not movement.is_stated:
        compute([(movement, ends_of(movement))])
    return movement


def with_inputs(movements: QuerySet[Movement]) -> QuerySet[Movement]:
    related = ["operation", "site", "tank", "sample__current", "analysis__sample__current"]
    related += [f"{end}__{name}" for end in ("opening", "closing") for name in ("result__analysis", "site")]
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
        movements_computed.send(Movement, movements=closed)
    return len(closed)
