"""What movements come to from their gaugings and today's samples, for one or for thousands at a time."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Any

from common.numbers import exact
from inventory.gaugings import cases
from inventory.gaugings.findings import stored_findings
from inventory.gaugings.models import Status
from inventory.operations.ballast import ballast_analysis
from inventory.operations.models import Movement, Operation
from metrology import METHOD_VERSION
from metrology.calc import Tank, calculate_transfers, prepare_tank
from metrology.messages import N_, Finding, Refusal

Json = dict[str, Any]
# The opening and the closing gauging, each with its result: models, or records under their names.
Ends = Sequence[tuple[Any, Any]]

SETTLING = timedelta(hours=2)
_WRONG_WAY = {
    "in": N_("The tank holds no more after this operation than before it, so nothing came in. Check the gaugings."),
    "out": N_("The tank holds no less after this operation than before it, so nothing went out. Check the gaugings."),
}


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


def _wrong_direction(movement: Movement, before: Json, after: Json) -> Json | None:
    """By mass; while a density or a table is awaited, by volume or level."""
    if movement.operation.kind == Operation.Kind.DRAIN:
        if (after.get("water_mm") or 0) >= (before.get("water_mm") or 0):
            return Refusal("wrong_direction", N_("The water did not fall between these gaugings.")).as_json()
        return None
    for key in ("gross_t", "table_volume_m3", "level_mm"):
        if before.get(key) is not None and after.get(key) is not None:
            rise = after[key] - before[key]
            if (rise if movement.direction == Movement.Direction.IN else -rise) <= 0:
                return Refusal("wrong_direction", _WRONG_WAY[movement.direction]).as_json()
            break
    return None


def _take_figures(movement: Movement, ends: Ends, outcome: Json) -> None:
    movement.waiting_for = sorted({need for each in outcome["gaugings"] for need in each.get("waiting_for", [])})
    movement.findings = outcome["findings"] + _settling_findings(movement)
    for index, (gauging, result) in enumerate(ends):
        movement.findings += stored_findings(gauging, result.table, index)
    if movement.analysis:
        movement.findings += movement.analysis.findings
    movement.figures = outcome["transfer"] or {}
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


def _take(movement: Movement, ends: Ends, outcome: Json) -> None:
    movement.gross_t = movement.net_t = None
    movement.figures, movement.findings, movement.waiting_for, movement.method_version = {}, [], [], METHOD_VERSION
    movement.refusal = outcome.get("refusal") or _wrong_direction(movement, *outcome["gaugings"])
    if not movement.refusal:
        _take_figures(movement, ends, outcome)
    movement.status = Status.REFUSED if movement.refusal else Status.WAITING if movement.waiting_for else Status.READY


def _case(movement: Movement, ends: Ends, prepared: dict[Any, Tank]) -> Json:
    """Cases with the same tank get the same object, and so are computed as one array."""
    case, (gauging, result) = cases.case_of(ends, movement.analysis), ends[0]
    key = id(result.table), cases.shared_part(gauging.settings)
    with suppress(Refusal):  # The calculation reports it.
        case["tank"] = prepared[key] = prepared.get(key) or prepare_tank(case["tank"])
    return case


def compute(batch: Sequence[tuple[Movement, Ends]]) -> None:
    """Sets these closed movements' derived fields."""
    prepared: dict[Any, Tank] = {}
    for movement, _ends in batch:
        if (analysis := ballast_analysis(movement)) != movement.analysis:
            movement.analysis = analysis
    outcomes = calculate_transfers([_case(movement, ends, prepared) for movement, ends in batch], partial=True)
    for (movement, ends), outcome in zip(batch, outcomes, strict=True):
        _take(movement, ends, outcome)
