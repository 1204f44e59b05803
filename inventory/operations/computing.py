"""What movements come to from their gaugings and today's samples, for one or for thousands at a time."""

from collections.abc import Sequence

from common.numbers import exact
from inventory.conditions import findings as conditions
from inventory.conditions.facts import Filling, GaugingFacts
from inventory.gaugings import cases
from inventory.gaugings.findings import stored_findings
from inventory.gaugings.models import Status
from inventory.operations.ballast import ballast_analysis
from inventory.operations.models import Movement, Operation
from inventory.tonnes import ZERO, error_t
from metrology import METHOD_VERSION
from metrology.calc import Tank, calculate_transfers
from metrology.messages import N_, Finding, FindingJson, Json, Refusal, RefusalJson
from metrology.methods import Method

# The opening and the closing gauging, each with its result, as in `cases.Pair`.
Ends = Sequence[cases.Pair]

OIL_LOST = "oil_lost_in_draining"
_SETTLING = conditions.with_codes("short_settling")
_OIL_FELL = N_(
    "The oil fell by %(mass_t)s t while water was drained, and measuring error explains only %(error_t)s t. "
    "Draining books none of it. Check the gaugings, or record the delivery or the loss."
)
_OIL_ROSE = N_(
    "The oil rose by %(mass_t)s t while water was drained, and measuring error explains only %(error_t)s t. "
    "Draining books none of it. Check the gaugings, or record the receipt."
)
_WRONG_WAY = {
    "in": N_("The tank holds no more after this operation than before it, so nothing came in. Check the gaugings."),
    "out": N_("The tank holds no less after this operation than before it, so nothing went out. Check the gaugings."),
}


def _settling_findings(movement: Movement, method: Method) -> list[FindingJson]:
    """Of an inflow's own pumping. Settling after an earlier inflow is tested when the findings are shown."""
    if movement.direction != Movement.Direction.IN or not movement.ended_at:
        return []
    settling = Filling(movement.started_at, movement.ended_at, movement.pumping_ended_at).settling_at(movement.ended_at)
    facts = GaugingFacts(method, movement.ended_at.date(), {}, settling=settling)
    return conditions.of_gauging(facts, 1, _SETTLING)


def _wrong_direction(movement: Movement, before: Json, after: Json) -> RefusalJson | None:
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


def _book_draining(movement: Movement) -> None:
    """Draining should take no oil. A change that measuring error explains is booked as measured, and no other is."""
    movement.findings = []
    if movement.gross_t is None:
        return
    rose = movement.figures["direction"] == "receipt"
    error_pct = movement.figures["gross_error_pct"]
    if movement.method_version != "1" and error_pct is not None and error_pct < 100:
        masses = {"mass_t": float(movement.gross_t), "error_t": float(error_t(movement.gross_t, error_pct))}
        movement.findings = [Finding(OIL_LOST, _OIL_ROSE if rose else _OIL_FELL, masses).as_json()]
        movement.gross_t = movement.net_t = ZERO
    elif rose:
        movement.gross_t = -movement.gross_t
        movement.net_t = None if movement.net_t is None else -movement.net_t


def _apply_figures(movement: Movement, ends: Ends, outcome: Json) -> None:
    movement.waiting_for = sorted({need for each in outcome["gaugings"] for need in each.get("waiting_for", [])})
    movement.findings = outcome["findings"] + _settling_findings(movement, ends[1][0].method)
    for index, (gauging, result) in enumerate(ends):
        movement.findings += stored_findings(gauging, result.table, index)
    if movement.analysis:
        movement.findings += movement.analysis.findings
    movement.figures = outcome["transfer"] or {}
    for name in ("gross_t", "net_t"):
        if movement.figures.get(name) is not None:
            setattr(movement, name, exact(movement.figures[name]))
    if movement.operation.kind == Operation.Kind.DRAIN:
        _book_draining(movement)
    elif not movement.analysis:
        movement.waiting_for.append("ballast")


def _apply_result(movement: Movement, ends: Ends, outcome: Json) -> None:
    movement.gross_t = movement.net_t = None
    movement.figures = {}
    movement.findings = []
    movement.waiting_for = []
    movement.refusal = outcome.get("refusal") or _wrong_direction(movement, *outcome["gaugings"])
    if not movement.refusal:
        _apply_figures(movement, ends, outcome)
    movement.status = Status.REFUSED if movement.refusal else Status.WAITING if movement.waiting_for else Status.READY


def _cases(batch: Sequence[tuple[Movement, Ends]]) -> list[Json]:
    """Cases with the same tank get the same object, and so are computed as one array."""
    tanks: dict[tuple[int | None, str], Tank | Json] = {}
    found = []
    for movement, ends in batch:
        opening, result = ends[0]
        key = result.table.pk if result.table else None, cases.shared_part(opening.settings)
        if key not in tanks:
            tanks[key] = cases.prepared_tank(opening.settings, result.table)
        found.append(cases.case_of(ends, movement.analysis, movement.method_version) | {"tank": tanks[key]})
    return found


def compute_all(batch: Sequence[tuple[Movement, Ends]]) -> None:
    """Sets these closed movements' derived fields.

    One that has a mass keeps its method version, so that an upgrade changes no mass unseen. Clear the version to
    compute by the newest.
    """
    for movement, _ends in batch:
        if movement.gross_t is None or not movement.method_version:
            movement.method_version = METHOD_VERSION
        if (analysis := ballast_analysis(movement)) != movement.analysis:
            movement.analysis = analysis
    outcomes = calculate_transfers(_cases(batch), partial=True)
    for (movement, ends), outcome in zip(batch, outcomes, strict=True):
        _apply_result(movement, ends, outcome)
