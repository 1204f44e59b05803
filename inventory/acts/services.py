"""Issuing, correcting and annulling acts."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit, files
from common.numbering import next_number
from common.reasons import require_reason
from farm.access import lock_ledger, require
from farm.models import Role, User
from inventory.acts import printing, readiness
from inventory.acts.changes import changes_in_ledger, mark_differing, masses_differ
from inventory.acts.drafts import Draft, draft_act, draft_correction, require_open_day
from inventory.acts.models import Act, ActLine, Annulment, Claim, Justification
from inventory.gaugings.models import Status
from inventory.operations.findings import findings_of
from inventory.operations.models import Movement
from inventory.operations.services import change_papers


def differs(line: ActLine, movement: Movement) -> bool:
    """In its masses or in anything else that it prints."""
    return masses_differ(line, movement) or any(changes_in_ledger([line]).values())


def _claim(lines: Iterable[ActLine]) -> None:
    claims = Claim.objects.bulk_create(Claim(movement=line.movement, act_id=line.act_id, line=line) for line in lines)
    Movement.objects.filter(pk__in=[claim.movement_id for claim in claims]).update(awaits_act=False)


def _freeze(draft: Draft, previewed: str) -> Act:
    if previewed and previewed != draft.digest:
        raise ValidationError(_("The figures have changed since the preview. Check them again."), "changed")
    act = draft.act
    act.year = act.issued_on.year
    act.serial = next_number("act", act.site_id, act.year)
    act.number = f"{act.serial}/{act.year}"
    act.pdf = files.store(printing.file_name(act, "pdf"), printing.render_act(act, draft.lines), files.PDF)
    act.save()
    for line in draft.lines:
        line.act = act
    _claim(ActLine.objects.bulk_create(draft.lines))
    audit.record(act.issued_by, gettext_noop("act issued"), act, reason=act.reason)
    return act


@transaction.atomic
def issue_act(user: User, movements: Sequence[Movement], *, previewed: str = "", **details: Any) -> Act:
    """`details` are those of `draft_act`. `previewed` is the digest of the draft that the accountant saw."""
    if movements:
        lock_ledger(movements[0].site)
    draft = draft_act(user, movements, **details)
    for line in draft.lines:
        if not line.movement.operation.contract_id:
            change_papers(user, line.movement.operation, contract=draft.act.contract)
    return _freeze(draft, previewed)


@transaction.atomic
def correct_act(user: User, act: Act, reason: str, *, previewed: str = "", **details: Any) -> Act:
    """Issues a corrective act, which takes over the movements. `details` are those of `draft_correction`."""
    lock_ledger(act.site)
    draft = draft_correction(user, act, reason, **details)
    act.claims.all().delete()
    audit.record(user, gettext_noop("corrected"), act, reason=reason)
    return _freeze(draft, previewed)


@transaction.atomic
def annul_act(user: User, act: Act, reason: str) -> Annulment:
    """Frees the act's movements. Those of a corrective act go back to the act that it corrected."""
    require(user, act.site, Role.ACCOUNTANT)
    lock_ledger(act.site)
    if not act.is_live:
        raise ValidationError(_("This act is already annulled or corrected."))
    require_reason(reason)
    require_open_day(act.site, act.issued_on)
    Movement.objects.filter(claim__act=act).update(awaits_act=True)
    act.claims.all().delete()
    if act.corrects:
        _claim(act.corrects.lines.defer("case", "result").select_related("movement"))
        mark_differing(act.corrects.claims.all(), closely=True)
    audit.record(user, gettext_noop("act annulled"), act, reason=reason)
    return Annulment.objects.create(site=act.site, act=act, reason=reason.strip(), annulled_by=user)


@transaction.atomic
def justify(user: User, movement: Movement, reason: str, *, previewed: str = "") -> Justification:
    """Lets a movement with findings onto an act, for as long as its figures stay as they are."""
    require(user, movement.site, Role.MANAGER)
    lock_ledger(movement.site)
    movement = readiness.with_inputs(Movement.objects.all()).get(pk=movement.pk)
    if movement.is_cancelled or movement.status != Status.READY:
        raise ValidationError(_("A reason is given for final figures, and this operation has none."))
    findings = findings_of(movement)
    if not readiness.needing_reason(findings):
        raise ValidationError(_("This operation has no finding that needs a reason."))
    require_reason(reason)
    covers = readiness.digest_of(movement, findings)
    if previewed and previewed != covers:
        raise ValidationError(_("The figures have changed since the preview. Check them again."), "changed")
    audit.record(user, gettext_noop("reason recorded"), movement.operation, reason=reason)
    return movement.justifications.create(site=movement.site, covers=covers, reason=reason.strip(), given_by=user)
