"""Whether a movement may go onto a paper for the other party, and what is in the way."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from common import digests
from common.numbers import show
from common.templatetags.ui import message
from inventory.acts.models import Justification
from inventory.conditions.findings import effect
from inventory.conditions.table import BLOCKS, NEEDS_REASON
from inventory.conditions.wording import texts_of
from inventory.gaugings.models import Status
from inventory.operations import results
from inventory.operations.findings import findings_of, findings_of_each
from inventory.operations.models import Movement
from metrology.messages import FindingJson

# What holds a movement up.
UNFINISHED, OUTDATED, NO_CONTRACT, BLOCKED, LACKS_REASON = "unfinished", "outdated", "contract", "blocked", "reason"


def with_inputs(movements: QuerySet[Movement]) -> QuerySet[Movement]:
    return results.with_inputs(movements).prefetch_related("justifications__given_by")


def needing_reason(findings: Sequence[FindingJson]) -> list[FindingJson]:
    return [finding for finding in findings if effect(finding) == NEEDS_REASON]


def digest_of(movement: Movement, findings: Sequence[FindingJson] | None = None) -> str:
    """What a site manager's reason is given for. When this changes, the reason lapses."""
    tonnes = [show(mass, 3, language="en") for mass in (movement.gross_t, movement.net_t)]
    needing = needing_reason(findings_of(movement) if findings is None else findings)
    # An instrument counts by its id, since its name is in the reader's language.
    facts = [[each["code"], {key: v for key, v in each["params"].items() if key != "instrument"}] for each in needing]
    return digests.of_json([tonnes, facts])


def justification_of(movement: Movement, findings: Sequence[FindingJson] | None = None) -> Justification | None:
    if not (given := movement.justifications.all()):
        return None
    digest = digest_of(movement, findings)
    return max((each for each in given if each.covers == digest), key=lambda each: each.pk, default=None)


def lacks_reason(movement: Movement, findings: Sequence[FindingJson] | None = None) -> bool:
    findings = findings_of(movement) if findings is None else findings
    return bool(needing_reason(findings)) and not justification_of(movement, findings)


@dataclass(frozen=True)
class Readiness:
    findings: list[FindingJson]
    justification: Justification | None
    # By cause, the gravest first, in the reader's language.
    holdups: dict[str, list[str]]

    @property
    def obstacles(self) -> list[str]:
        """The movement may go onto an act when there are none."""
        return [text for texts in self.holdups.values() for text in texts]


def _unfinished(movement: Movement) -> list[str]:
    if movement.is_cancelled:
        return [_("This operation is cancelled.")]
    if movement.is_stated:
        return [_("This operation came from an imported journal; its act was issued outside this system.")]
    if not movement.ended_at:
        return [_("The operation is not closed yet.")]
    if movement.refusal:
        return [message(movement.refusal)]
    return [] if movement.status == Status.READY else [_("Its net mass is not known yet.")]


def _readiness(movement: Movement, findings: list[FindingJson], is_outdated: bool) -> Readiness:
    holdups = {UNFINISHED: _unfinished(movement)}
    if is_outdated and movement.gross_t is not None:
        text = _("A sample, a calibration table or the method has changed since it was computed. Recalculate it first.")
        holdups[OUTDATED] = [text]
    contract = movement.operation.contract
    if contract and movement.ended_at and not contract.in_force_on(movement.site.local_date(movement.ended_at)):
        holdups[NO_CONTRACT] = [_("The contract was not in force on the day of this operation.")]
    holdups[BLOCKED] = texts_of([each for each in findings if effect(each) == BLOCKS])
    if lacks_reason(movement, findings):
        needed = " ".join(texts_of(needing_reason(findings)))
        holdups[LACKS_REASON] = [_("The site manager's reason is needed. %(findings)s") % {"findings": needed}]
    standing = justification_of(movement, findings)
    return Readiness(findings, standing, {cause: texts for cause, texts in holdups.items() if texts})


def readiness_of_each(movements: Sequence[Movement]) -> dict[int, Readiness]:
    """By id, for one site's movements, read with `with_inputs`. Lists and issuing ask the same question here."""
    findings = findings_of_each(movements)
    outdated = results.outdated(movements)
    return {each.pk: _readiness(each, findings[each.pk], each.pk in outdated) for each in movements}


def readiness_of(movement: Movement) -> Readiness:
    return readiness_of_each([movement])[movement.pk]
