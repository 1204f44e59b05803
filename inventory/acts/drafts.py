"""An act before it has a number: checked and computed, and stored nowhere."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common import digests, pdf
from common.reasons import require_reason
from farm.access import require, require_open_period, require_same_site
from farm.models import Contract, Role, Site, User, mass_places
from inventory.acts import readiness
from inventory.acts.changes import masses_differ, printed_changes
from inventory.acts.lines import lines_of
from inventory.acts.models import Act, ActLine, Claim
from inventory.acts.parties import checked_parties, usual_parties
from inventory.operations.figures import substance_of
from inventory.operations.models import Movement, Operation

MAX_LINES = 100
ONE_DAY = date.resolution


@dataclass(frozen=True)
class Draft:
    act: Act
    lines: list[ActLine]

    @property
    def digest(self) -> str:
        """Tells whether the figures that are about to be issued are those that were previewed."""
        return digests.of_json([[line.movement_id, line.case, line.facts, line.findings] for line in self.lines])


def require_open_day(site: Site, day: date, field: str = "__all__") -> None:
    require_open_period(site, site.day_start(day + ONE_DAY), field)


def checked_lines(movements: Sequence[Movement]) -> list[ActLine]:
    """Refuses, naming each cause, unless every movement may go onto a paper for the other party."""
    ready = readiness.readiness_of_each(movements)
    if refusals := [f"{each}: {obstacle}" for each in movements for obstacle in ready[each.pk].obstacles]:
        raise ValidationError(refusals)
    lines = lines_of(movements)
    if stale := [line for line in lines if masses_differ(line, line.movement)]:
        text = _("Its stored figures are out of date. Recalculate it first.")
        raise ValidationError([f"{line.movement}: {text}" for line in stale])
    return lines


def check_date(site: Site, movements: Sequence[Movement], issued_on: date | None) -> date:
    """The date of a paper for these movements: today, unless one is given."""
    day = issued_on or site.local_date()
    if day > site.local_date():
        raise ValidationError({"issued_on": _("An act cannot be dated in the future.")})
    if day < max(min(site.local_date(end), site.reporting_day(end)) for end in _ends(movements)):
        raise ValidationError({"issued_on": _("An act cannot be dated before its last operation ended.")})
    require_open_day(site, day, "issued_on")
    return day


def _compose(act: Act, movements: Sequence[Movement], issued_on: date | None) -> Draft:
    site = act.site
    lines = checked_lines(movements)
    act.issued_on = check_date(site, movements, issued_on)
    act.gross_t = sum((line.gross_t for line in lines), Decimal())
    act.net_t = sum((line.net_t for line in lines), Decimal())
    act.head["places"] = max(mass_places(line.result["rounding"]) for line in lines)
    return Draft(act, lines)


def _ends(movements: Sequence[Movement]) -> list[Any]:
    return [movement.ended_at for movement in movements]


def _stored(ids: Sequence[int]) -> list[Movement]:
    return list(readiness.with_inputs(Movement.objects.filter(pk__in=ids)).order_by("ended_at", "pk"))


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
    site = movements[0].site
    kind = movements[0].operation.kind
    product = movements[0].product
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
    was = {line.movement_id: line for line in old.lines.defer("case")}
    same = {"site": old.site, "kind": old.kind, "contract": old.contract, "product": old.product}
    head = checked_parties(old.head, parties)
    act = Act(**same, head=head, corrects=old, reason=reason.strip(), issued_by=user)
    act.was_gross_t = old.gross_t
    act.was_net_t = old.net_t
    draft = _compose(act, _stored(list(was)), issued_on)
    if act.issued_on < old.issued_on:
        raise ValidationError({"issued_on": _("A corrective act cannot be dated before the act that it corrects.")})
    for line in draft.lines:
        line.was_gross_t = was[line.movement_id].gross_t
        line.was_net_t = was[line.movement_id].net_t
        with pdf.in_russian():
            line.facts["changed"] = printed_changes(old, was[line.movement_id], line)
    is_marked = old.claims.filter(differs=True).exists()
    if not any(line.gross_difference_t or line.net_difference_t for line in draft.lines) and not is_marked:
        raise ValidationError(_("This act agrees with the ledger, so there is nothing to correct."))
    act.head["places"] = max(act.places, old.places)
    return draft
