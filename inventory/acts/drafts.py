"""An act before it has a number: checked and computed, and stored nowhere."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common import digests
from common.numbers import exact
from common.reasons import require_reason
from farm.access import require, require_open_period, require_same_site
from farm.models import Contract, Role, Site, User, mass_places
from inventory.acts.models import Act, ActLine, Claim
from inventory.acts.parties import checked_parties, usual_parties
from inventory.acts.readiness import readiness_of
from inventory.operations import results
from inventory.operations.figures import substance_of
from inventory.operations.models import Movement, Operation
from metrology.calc import calculate

MAX_LINES = 100
ONE_DAY = date.resolution


@dataclass(frozen=True)
class Draft:
    act: Act
    lines: list[ActLine]

    @property
    def digest(self) -> str:
        """Tells whether the figures that are about to be issued are those that were previewed."""
        return digests.of_json([[line.movement_id, line.case] for line in self.lines])


def require_open_day(site: Site, day: date, field: str = "__all__") -> None:
    require_open_period(site, site.day_start(day + ONE_DAY), field)


def _facts(movement: Movement) -> dict[str, Any]:
    site, operation = movement.site, movement.operation
    assert movement.ended_at and movement.analysis
    day, shift = site.shift_at(movement.ended_at)
    tables = [result.table for _gauging, result in results.ends_of(movement)]
    return {
        "operation": operation.number,
        "tank": movement.tank.name,
        "day": day.isoformat(),
        "shift": shift,
        "times": [moment.astimezone(site.zone).isoformat() for moment in (movement.started_at, movement.ended_at)],
        "passport": movement.analysis.passport_number,
        "certificates": list(dict.fromkeys(table.certificate for table in tables if table)),
        "waybill": operation.waybill_number,
    }


def _line(movement: Movement, position: int) -> ActLine:
    readiness = readiness_of(movement)
    if readiness.obstacles:
        raise ValidationError([f"{movement}: {obstacle}" for obstacle in readiness.obstacles])
    case = results.case_of(movement)
    result = calculate(case)
    tonnes = {name: exact(result["transfer"][name]) for name in ("gross_t", "net_t")}
    if tonnes != {"gross_t": movement.gross_t, "net_t": movement.net_t}:
        raise ValidationError(f"{movement}: " + _("Its stored figures are out of date. Recalculate it first."))
    line = ActLine(position=position, movement=movement, case=case, result=result, **tonnes)
    line.opening_id, line.closing_id = movement.opening_id or 0, movement.closing_id or 0
    line.analysis_id, line.facts, line.findings = movement.analysis_id or 0, _facts(movement), readiness.findings
    if given := readiness.justification:
        at = given.given_at.astimezone(movement.site.zone).isoformat()
        line.justification = {"reason": given.reason, "by": given.given_by.full_name, "at": at}
    return line


def _compose(act: Act, movements: Sequence[Movement], issued_on: date | None) -> Draft:
    site = act.site
    lines, refusals = [], []
    for position, movement in enumerate(movements, 1):
        try:
            lines.append(_line(movement, position))
        except ValidationError as refusal:
            refusals += refusal.messages
    if refusals:
        raise ValidationError(refusals)
    act.issued_on = issued_on or site.local_date()
    if act.issued_on > site.local_date():
        raise ValidationError({"issued_on": _("An act cannot be dated in the future.")})
    if act.issued_on < max(min(site.local_date(end), site.reporting_day(end)) for end in _ends(movements)):
        raise ValidationError({"issued_on": _("An act cannot be dated before its last operation ended.")})
    require_open_day(site, act.issued_on, "issued_on")
    act.gross_t = sum((line.gross_t for line in lines), Decimal())
    act.net_t = sum((line.net_t for line in lines), Decimal())
    act.head["places"] = max(mass_places(line.result["rounding"]) for line in lines)
    return Draft(act, lines)


def _ends(movements: Sequence[Movement]) -> list[Any]:
    return [movement.ended_at for movement in movements]


def _stored(ids: Sequence[int]) -> list[Movement]:
    movements = results.with_inputs(Movement.objects.filter(pk__in=ids)).select_related("operation__contract")
    return list(movements.prefetch_related("justifications__given_by").order_by("ended_at", "pk"))


def _check_alike(movements: Sequence[Movement]) -> None:
    kinds = {movement.operation.kind for movement in movements}
    if not kinds <= {Operation.Kind.RECEIPT, Operation.Kind.DELIVERY}:
        raise ValidationError(_("Only receipts and deliveries go onto an act."))
    if len(kinds) > 1:
        raise ValidationError(_("Receipts and deliveries go onto separate acts."))
    if len({movement.product_id for movement in movements}) > 1:
        raise ValidationError(_("An act is for one product."))
    if taken := Claim.objects.filter(movement__in=movements).first():
        text = _("%(operation)s is already on a live act: %(act)s.")
        raise ValidationError(text % {"operation": taken.movement.operation, "act": taken.act}, "already_on_act")


def contract_of(movements: Sequence[Movement], named: Contract | None = None) -> Contract:
    contracts = {contract for contract in (named, *(each.operation.contract for each in movements)) if contract}
    if len(contracts) != 1:
        text = _("An act is for one contract, and these differ.") if contracts else _("Choose the contract.")
        raise ValidationError({"contract": text})
    [contract] = contracts
    for movement in movements:
        if movement.ended_at and not contract.in_force_on(movement.site.local_date(movement.ended_at)):
            text = _("The contract was not in force on the day of this operation: %(operation)s.")
            raise ValidationError({"contract": text % {"operation": movement.operation}})
    return contract


def draft_act(
    user: User,
    movements: Sequence[Movement],
    *,
    issued_on: date | None = None,
    contract: Contract | None = None,
    parties: Mapping[str, str] | None = None,
    note: str = "",
) -> Draft:
    """`contract` is for operations that name none. `parties` replaces some of `usual_parties`."""
    if not 0 < len(movements) <= MAX_LINES:
        raise ValidationError(_("An act holds from 1 to %(most)s operations.") % {"most": MAX_LINES})
    require(user, movements[0].site, Role.ACCOUNTANT)
    require_same_site(movements[0].site, operations=list(movements), contract=contract)
    movements = _stored([movement.pk for movement in movements])
    _check_alike(movements)
    contract = contract_of(movements, contract)
    site, kind, product = movements[0].site, movements[0].operation.kind, movements[0].product
    head = {
        "site": site.name,
        "address": site.address,
        "contract": contract.number,
        "contract_date": contract.signed_on.isoformat(),
        "product": product.name,
        "substance": substance_of(product),
        **checked_parties(usual_parties(user, site, kind, contract), parties),
    }
    act = Act(site=site, kind=kind, contract=contract, product=product, head=head, note=note.strip(), issued_by=user)
    return _compose(act, movements, issued_on)


def draft_correction(
    user: User, old: Act, reason: str, *, issued_on: date | None = None, parties: Mapping[str, str] | None = None
) -> Draft:
    """Every line of `old` as the ledger has it today, beside what it was."""
    require(user, old.site, Role.ACCOUNTANT)
    if not old.is_live:
        raise ValidationError(_("This act is already annulled or corrected."))
    require_reason(reason)
    was = {line.movement_id: line for line in old.lines.defer("case", "result")}
    same = {"site": old.site, "kind": old.kind, "contract": old.contract, "product": old.product}
    head = checked_parties(old.head, parties)
    act = Act(**same, head=head, corrects=old, reason=reason.strip(), issued_by=user)
    act.was_gross_t, act.was_net_t = old.gross_t, old.net_t
    draft = _compose(act, _stored(list(was)), issued_on)
    if act.issued_on < old.issued_on:
        raise ValidationError({"issued_on": _("A corrective act cannot be dated before the act that it corrects.")})
    for line in draft.lines:
        line.was_gross_t, line.was_net_t = was[line.movement_id].gross_t, was[line.movement_id].net_t
    if not any(line.gross_difference_t or line.net_difference_t for line in draft.lines):
        raise ValidationError(_("This act agrees with the ledger, so there is nothing to correct."))
    act.head["places"] = max(act.places, old.places)
    return draft
