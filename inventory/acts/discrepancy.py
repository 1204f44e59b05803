"""Issuing and annulling the act of a receipt's difference from its waybill."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit, digests, files
from common.numbering import next_number
from common.numbers import exact
from common.reasons import require_reason
from farm.access import lock_ledger, require
from farm.models import Role, User
from inventory.acts import discrepancy_printing, downloads, readiness
from inventory.acts.drafts import check_date, checked_lines, require_open_day
from inventory.acts.lines import lines_of
from inventory.acts.models import ActLine, DiscrepancyAct, DiscrepancyAnnulment
from inventory.operations import comparisons
from inventory.operations.models import Movement, Operation

SERIES = "discrepancy act"


def movement_of(operation: Operation) -> Movement:
    return readiness.with_inputs(operation.movements.order_by("pk"))[0]


def is_called_for(movement: Movement) -> bool:
    found = comparisons.against_waybill(movement)
    return bool(found and found.beyond_allowance_t and not found.looks_like_kilograms)


def _require_discrepancy(movement: Movement) -> None:
    found = comparisons.against_waybill(movement)
    if found and found.looks_like_kilograms:
        raise ValidationError(_("The waybill's mass looks like kilograms. Enter it in tonnes first."))
    if not is_called_for(movement):
        raise ValidationError(_("A discrepancy act is printed only when the difference exceeds the allowance."))


def _unnumbered(line: ActLine, issued_on: date) -> DiscrepancyAct:
    operation = line.movement.operation
    basis = "net" if operation.waybill_is_net else "gross"
    received_t = exact(line.result["transfer"][f"{basis}_t"])
    return DiscrepancyAct(
        site=operation.site,
        issued_on=issued_on,
        movement=line.movement,
        is_net=operation.waybill_is_net,
        sent_t=operation.waybill_t or 0,
        received_t=received_t,
        allowance_t=comparisons.allowance_t((received_t, line.result["transfer"][f"{basis}_error_pct"])),
        facts=line.facts,
        case=line.case,
        findings=line.findings,
    )


def digest_of(movement: Movement) -> str:
    """Tells whether the figures that are about to be issued are those that the accountant saw."""
    return digests.of_json([str(movement.operation.waybill_t), str(movement.gross_t), str(movement.net_t)])


@transaction.atomic
def issue_discrepancy_act(
    user: User, operation: Operation, *, issued_on: date | None = None, previewed: str = ""
) -> DiscrepancyAct:
    """It passes the checks of an acceptance-delivery act, and takes the next number of its own series."""
    require(user, operation.site, Role.ACCOUNTANT)
    lock_ledger(operation.site)
    movement = movement_of(operation)
    if live := movement.discrepancy_acts.live().first():
        raise ValidationError(_("This operation is on a live act: %(act)s. Annul the act first.") % {"act": live})
    _require_discrepancy(movement)
    [line] = checked_lines([movement])
    if previewed and previewed != digest_of(movement):
        raise ValidationError(_("The figures have changed since the preview. Check them again."), "changed")
    act = _unnumbered(line, check_date(operation.site, [movement], issued_on))
    act.issued_by = user
    act.year = act.issued_on.year
    act.serial = next_number(SERIES, act.site_id, act.year)
    act.number = f"{act.serial}/{act.year}"
    content = discrepancy_printing.render(act, line)
    act.pdf = files.store(f"discrepancy-{act.serial}-{act.year}.pdf", content, files.PDF)
    act.save()
    audit.record(user, gettext_noop("act issued"), act)
    return act


@transaction.atomic
def annul_discrepancy_act(user: User, act: DiscrepancyAct, reason: str) -> DiscrepancyAnnulment:
    require(user, act.site, Role.ACCOUNTANT)
    lock_ledger(act.site)
    if DiscrepancyAnnulment.objects.filter(act=act).exists():
        raise ValidationError(_("This act is already annulled or corrected."))
    require_reason(reason)
    require_open_day(act.site, act.issued_on)
    audit.record(user, gettext_noop("act annulled"), act, reason=reason)
    return DiscrepancyAnnulment.objects.create(site=act.site, act=act, reason=reason.strip(), annulled_by=user)


def download(operation: Operation) -> HttpResponse:
    """The act in force, or else a draft. A draft may lack a reason or the ballast, but prints no doubtful mass."""
    movement = movement_of(operation)
    if live := movement.discrepancy_acts.live().first():
        return downloads.pdf_of(live)
    _require_discrepancy(movement)
    holdups = readiness.readiness_of(movement).holdups
    if doubts := holdups.get(readiness.OUTDATED, []) + holdups.get(readiness.BLOCKED, []):
        raise ValidationError(doubts)
    [line] = lines_of([movement])
    content = discrepancy_printing.render(_unnumbered(line, operation.site.local_date()), line)
    return files.download(f"discrepancy-draft-{operation.number}.pdf", content, files.PDF)
