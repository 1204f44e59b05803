"""What pages say about a movement beyond its stored result."""

from collections.abc import Collection, Iterator
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy

from farm.models import Role
from inventory.gaugings import details as gauging_details
from inventory.gaugings.models import Status
from inventory.operations import results
from inventory.operations.ballast import ballast_sample
from inventory.operations.figures import gauging_labels, labelled_masses, rounded, substance_of
from inventory.operations.findings import findings_of
from inventory.operations.models import Movement, Operation
from metrology.calc import calculate
from metrology.messages import Refusal

Json = dict[str, Any]

STATES = {
    "running": pgettext_lazy("operation", "Running"),
    "waiting": pgettext_lazy("operation", "Waiting for data"),
    "refused": pgettext_lazy("operation", "Cannot be computed"),
    "awaits_act": pgettext_lazy("operation", "Waiting for an act"),
    "done": pgettext_lazy("operation", "Finished"),
    "cancelled": pgettext_lazy("operation", "Cancelled"),
}
TONES = {"running": "warning", "waiting": "warning", "refused": "danger"}


def state_of(movement: Movement) -> str:
    if movement.is_cancelled or not movement.ended_at:
        return "cancelled" if movement.is_cancelled else "running"
    if movement.status != Status.READY:
        return "refused" if movement.status == Status.REFUSED else "waiting"
    return "awaits_act" if movement.awaits_act else "done"


def places_of(movement: Movement) -> int:
    gauging = movement.closing or movement.opening
    return gauging.mass_places if gauging else 3


def _ballast_wait(movement: Movement, roles: Collection[str]) -> Json:
    if sample := ballast_sample(movement):
        text = _("Waiting for the laboratory to approve the ballast.")
        return {"text": text, "url": sample.get_absolute_url(), "link": str(sample)}
    filled = movement.filled_gauging
    may_register = not {Role.OPERATOR, Role.LABORATORY}.isdisjoint(roles)
    if movement.direction == Movement.Direction.IN:
        text = _("Waiting for ballast: no sample of the filled tank is registered.")
    else:
        text = _("Waiting for ballast: no sample of what the tank held before this operation is registered.")
    return {
        "text": text,
        "url": gauging_details.sample_form_url(filled) if filled and may_register else "",
        "link": _("Register the sample"),
    }


def waits(movement: Movement, roles: set[str]) -> Iterator[Json]:
    """What its mass waits for, with a link for someone who can supply it."""
    if movement.is_cancelled or movement.is_stated:
        return
    for where, (gauging, result) in zip(
        (_("Opening gauging"), _("Closing gauging")), results.ends_of(movement), strict=False
    ):
        for wait in gauging_details.waiting(gauging, result, roles):
            yield wait | {"text": f"{where}. {wait['text']}"}
    if "ballast" in movement.waiting_for:
        yield _ballast_wait(movement, roles)


def gauging_rows(movement: Movement, worked: Json | None) -> list[tuple[str, list[Any]]]:
    """As the operation computes them: across a change of table, the closing one differs from its own result."""
    ends = results.ends_of(movement)
    computed = worked["gaugings"] if worked else [result.figures for _gauging, result in ends]
    figures = [
        gauging_details.shown_figures(gauging, own) for (gauging, _result), own in zip(ends, computed, strict=True)
    ]
    return [
        (label, [rounded(name, each.get(name), places_of(movement)) for each in figures])
        for name, label in gauging_labels(substance_of(movement.product)).items()
    ]


def worked_out(movement: Movement) -> Json | None:
    """The `calc` result with its steps, as far as the data goes."""
    if not movement.is_measured:
        return None
    try:
        return calculate(results.case_of(movement), partial=True)
    except Refusal:
        return None


def step_groups(result: Json | None) -> list[tuple[str, list[Json]]]:
    titles = {0: _("Steps: opening gauging"), 1: _("Steps: closing gauging"), None: _("Steps: mass of the operation")}
    steps = result["steps"] if result else []
    groups = [(title, [step for step in steps if step.get("gauging") == index]) for index, title in titles.items()]
    return [group for group in groups if group[1]]


def ballast_pairs(movement: Movement) -> list[tuple[str, Any]]:
    labels = {
        "ballast_pct": _("Ballast in all, % by mass"),
        "water_pct": _("of which water, %"),
        **({"salts_pct": _("of which chloride salts, %")} if movement.product.group == "crude" else {}),
        "impurities_pct": _("of which impurities, %"),
    }
    if not movement.analysis:
        return []
    shares = [(label, rounded(name, movement.figures.get(name))) for name, label in labels.items()]
    return [*shares, (_("Ballast from"), movement.analysis)]


def side_of(movement: Movement, roles: set[str]) -> Json:
    """All that the operation's page shows of one tank."""
    places = places_of(movement)
    is_measured = movement.operation.kind != Operation.Kind.DRAIN
    worked = worked_out(movement)
    tables = [result.table for _gauging, result in results.ends_of(movement)]
    is_final = movement.status == Status.READY and not movement.is_cancelled
    return {
        "movement": movement,
        "masses": labelled_masses(movement, places),
        "ballast": ballast_pairs(movement),
        "gaugings": [each for each in (movement.opening, movement.closing) if each],
        "rows": gauging_rows(movement, worked),
        "one_table": tables[0] if len(set(tables)) > 1 and worked and worked["method_version"] != "1" else None,
        "waits": list(waits(movement, roles)),
        "findings": [] if movement.is_cancelled else findings_of(movement),
        "budget": movement.figures if is_measured else None,
        "is_outdated": is_final and results.is_outdated(movement),
        "steps": step_groups(worked),
    }
