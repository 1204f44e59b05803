"""Whether a movement may go onto an act, and what is in the way."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from common import digests
from common.numbers import show
from common.templatetags.ui import message
from inventory.acts.models import Justification
from inventory.gaugings.findings import BLOCKS, NEEDS_REASON, effect
from inventory.gaugings.models import Status
from inventory.operations import results
from inventory.operations.models import Movement

Json = dict[str, Any]


def needing_reason(findings: Sequence[Json]) -> list[Json]:
    return [finding for finding in findings if effect(finding) == NEEDS_REASON]


def digest_of(movement: Movement) -> str:
    """What a site manager's reason is given for. When this changes, the reason lapses."""
    tonnes = [show(mass, 3, language="en") for mass in (movement.gross_t, movement.net_t)]
    findings = [[each["code"], each["params"]] for each in needing_reason(movement.findings)]
    return digests.of_json([tonnes, findings])


def justification_of(movement: Movement) -> Justification | None:
    digest = digest_of(movement)
    standing = [each for each in movement.justifications.all() if each.covers == digest]
    return max(standing, key=lambda each: each.pk, default=None)


def lacks_reason(movement: Movement) -> bool:
    return bool(needing_reason(movement.findings)) and not justification_of(movement)


@dataclass(frozen=True)
class Readiness:
    findings: list[Json]
    justification: Justification | None
    # In the reader's language. The movement may go onto an act when there are none.
    obstacles: list[str]


def _figure_obstacles(movement: Movement) -> list[str]:
    if movement.is_cancelled:
        return [_("This operation is cancelled.")]
    if movement.is_stated:
        return [_("This operation came from an imported journal; its act was issued outside this system.")]
    if not movement.ended_at:
        return [_("The operation is not closed yet.")]
    if movement.refusal:
        return [message(movement.refusal)]
    if movement.status != Status.READY:
        return [_("Its net mass is not known yet.")]
    if results.is_outdated(movement):
        return [_("A sample or a calibration table has changed since it was computed. Recalculate it first.")]
    return []


def readiness_of(movement: Movement) -> Readiness:
    findings = results.findings_of(movement)
    obstacles = _figure_obstacles(movement) + [message(each) for each in findings if effect(each) == BLOCKS]
    if lacks_reason(movement):
        needed = " ".join(map(message, needing_reason(findings)))
        obstacles.append(_("The site manager's reason is needed. %(findings)s") % {"findings": needed})
    return Readiness(findings, justification_of(movement), obstacles)
