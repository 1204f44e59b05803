"""Computing and storing movements' results."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Prefetch, QuerySet

from calibration.schedule.agenda import tank_lapse
from calibration.tables.models import CalibrationTable
from common.numbers import exact
from farm.access import lock_ledger
from farm.models import Site
from inventory.gaugings import cases
from inventory.gaugings import results as gauging_results
from inventory.gaugings.findings import instrument_findings, stored_findings
from inventory.gaugings.models import Gauging, GaugingResult, Status
from inventory.operations.ballast import ballast_sample
from inventory.operations.models import Movement, Operation
from inventory.operations.signals import movements_computed
from labs.models import Analysis
from metrology import METHOD_VERSION
from metrology.calc import calculate
from metrology.messages import N_, Finding, Refusal

Json = dict[str, Any]

SETTLING = timedelta(hours=2)
DERIVED = ["status", "waiting_for", "analysis", "method_version", "gross_t", "net_t", "figures", "findings", "refusal"]
_LAPSES = {
    "repair": N_("On the day of the gauging the tank was awaiting verification after a repair."),
    "failure": N_("On the day of the gauging the tank had failed its verification."),
}
_WRONG_WAY = {
    "in": N_("The tank holds no more after this operation than before it, so nothing came in. Check the gaugings."),
    "out": N_("The tank holds no less after this operation than before it, so nothing went out. Check the gaugings."),
}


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
    return cases.case_of(today, _ballast_analysis(movement)) != case_of(movement)


def _ballast_analysis(movement: Movement) -> Analysis | None:
    sample = ballast_sample(movement)
    return sample.current if sample and sample.current and sample.current.ballast else None


def _settling_findings(movement: Movement) -> list[Json]:
    if movement.direction != Movement.Direction.IN or not movement.ended_at:
        return []
    settled = movement.ended_at - (movement.pumping_ended_at or movement.started_at)
    if settled >= SETTLING:
        return []
    template = N_("The product settled for %(minutes)s min before the gauging, less than two hours.")
    if not movement.pumping_ended_at:
        template = N_("The product settled for at most %(minutes)s min before the gauging, less than two hours.")
    return [Finding("short_settling", template, {"minutes": settled // timedelta(minutes=1)}, 1).as_json()]


def _check_direction(movement: Movement, before: Json, after: Json) -> None:
    """By mass; while a density or a table is awaited, by volume or level."""
    if movement.operation.kind == Operation.Kind.DRAIN:
        if (after.get("water_mm") or 0) >= (before.get("water_mm") or 0):
            raise Refusal("wrong_direction", N_("The water did not fall between these gaugings."))
        return
    for key in ("gross_t", "table_volume_m3", "level_mm"):
        if before.get(key) is not None and after.get(key) is not None:
            rise = after[key] - before[key]
            if (rise if movement.direction == Movement.Direction.IN else -rise) <= 0:
                raise Refusal("wrong_direction", _WRONG_WAY[movement.direction])
            return


def _calculate(movement: Movement) -> None:
    ends = ends_of(movement)
    outcome = calculate(cases.case_of(ends, movement.analysis), partial=True, steps=False)
    _check_direction(movement, *outcome["gaugings"])
    movement.waiting_for = sorted({need for each in outcome["gaugings"] for need in each.get("waiting_for", [])})
    movement.findings = outcome["findings"] + _settling_findings(movement)
    for index, (gauging, result) in enumerate(ends):
        movement.findings += stored_findings(gauging, result.table, index)
    if movement.analysis:
        movement.findings += movement.analysis.findings
    movement.figures = outcome.get("transfer") or {}
    if movement.operation.kind == Operation.Kind.DRAIN:
        # Draining should take no oil: the small change either way is booked as it was measured.
        sign = -1 if movement.figures.get("direction") == "receipt" else 1
        movement.findings = []
    else:
        sign = 1
        movement.waiting_for += [] if movement.analysis else ["ballast"]
    for name in ("gross_t", "net_t"):
        if movement.figures.get(name) is not None:
            setattr(movement, name, sign * exact(movement.figures[name]))


def evaluate(movement: Movement) -> Movement:
    """Sets a closed movement's derived fields from its gaugings' results and today's samples. Stores nothing."""
    if movement.is_stated:
        return movement
    movement.analysis = _ballast_analysis(movement)
    movement.gross_t = movement.net_t = movement.refusal = None
    movement.figures, movement.findings, movement.waiting_for, movement.method_version = {}, [], [], METHOD_VERSION
    try:
        _calculate(movement)
    except Refusal as refusal:
        movement.refusal = refusal.as_json()
    movement.status = Status.REFUSED if movement.refusal else Status.WAITING if movement.waiting_for else Status.READY
    return movement


def with_inputs(movements: QuerySet[Movement]) -> QuerySet[Movement]:
    related = ["operation", "site", "tank", "sample__current", "analysis__sample__current"]
    related += [f"{end}__{name}" for end in ("opening", "closing") for name in ("result__analysis", "site")]
    tables = CalibrationTable.objects.defer("rows", "review")
    return movements.select_related(*related).prefetch_related(
        *(Prefetch(f"{end}__result__table", tables) for end in ("opening", "closing"))
    )


@transaction.atomic
def recalculate(site: Site, movements: QuerySet[Movement]) -> int:
    """Replaces the results of the closed ones among these."""
    lock_ledger(site)
    closed = list(with_inputs(movements.filter(site=site, is_cancelled=False, closing__isnull=False)))
    for movement in closed:
        evaluate(movement).save(update_fields=DERIVED)
    if closed:
        movements_computed.send(Movement, movements=closed)
    return len(closed)
