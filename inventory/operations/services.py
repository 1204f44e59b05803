"""Opening, closing and cancelling operations."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit, edits
from common.numbering import next_number
from common.reasons import require_reason
from common.wiring import events
from farm.access import lock_ledger, require, require_open_period, require_same_site
from farm.models import Role, Site, Tank, User
from farm.selectors import product_at
from inventory.gaugings.models import Gauging, Status
from inventory.operations import results, rules
from inventory.operations.models import Movement, Operation
from labs.models import Sample

Kind = Operation.Kind
Direction = Movement.Direction

PAPERS = ("contract", "waybill_number", "waybill_t", "waybill_is_net", "note")
WAYBILL = ("waybill_number", "waybill_t", "waybill_is_net")
KEEPERS = (Role.OPERATOR, Role.ACCOUNTANT, Role.MANAGER)


def _check_papers(operation: Operation) -> None:
    require_same_site(operation.site, contract=operation.contract)
    operation.clean_fields(exclude=[field.name for field in Operation._meta.fields if field.name not in PAPERS])
    if operation.contract and operation.kind not in (Kind.RECEIPT, Kind.DELIVERY):
        raise ValidationError({"contract": _("Only a receipt or a delivery has a contract.")})
    if operation.kind == Kind.WRITE_OFF and not operation.note.strip():
        raise ValidationError({"note": _("Give the reason.")})
    if operation.waybill_t is not None and (operation.kind != Kind.RECEIPT or operation.waybill_t <= 0):
        raise ValidationError({"waybill_t": _("Only a receipt has a waybill, and its mass is above zero.")})


def _create(user: User, site: Site, kind: str, moment: datetime, **values: Any) -> Operation:
    year = site.local_date(moment).year
    number = f"{next_number('operation', site.pk, year)}/{year}"
    operation = Operation(site=site, kind=kind, number=number, opened_by=user, **values)
    _check_papers(operation)
    operation.save()
    return operation


def _locked_operation(operation: Operation) -> Operation:
    lock_ledger(operation.site)
    operation = Operation.objects.get(pk=operation.pk)
    if operation.cancelled_at:
        raise ValidationError(_("This operation is cancelled."))
    return operation


def _directions(kind: str, openings: Sequence[Gauging]) -> list[str]:
    if kind not in Kind.values or kind == Kind.WRITE_OFF:
        raise ValidationError({"kind": _("This kind of operation does not run between gaugings.")})
    if kind != Kind.TRANSFER:
        if len(openings) != 1:
            raise ValidationError(_("This operation starts on one gauging."))
        return [Direction.IN if kind == Kind.RECEIPT else Direction.OUT]
    if len(openings) != 2 or openings[0].tank_id == openings[1].tank_id:
        raise ValidationError(_("A transfer starts on a gauging of each of two different tanks."))
    if openings[0].product_id != openings[1].product_id:
        raise ValidationError(_("These tanks hold different products."))
    return [Direction.OUT, Direction.IN]


def _close(
    user: User, operation: Operation, movements: list[Movement], closings: Sequence[Gauging], **values: Any
) -> None:
    by_tank = {gauging.tank_id: gauging for gauging in closings}
    if len(closings) != len(movements) or by_tank.keys() != {movement.tank_id for movement in movements}:
        raise ValidationError(_("Give one closing gauging for each tank of the operation."))
    for movement in movements:
        closing = by_tank[movement.tank_id]
        rules.check_gauging(closing, "closing")
        require_open_period(operation.site, closing.taken_at)
        if closing.product_id != movement.product_id:
            raise ValidationError({"closing": _("The tank's product changed between the two gaugings.")})
        movement.closing = Gauging.objects.get(pk=closing.pk)
        movement.ended_at = closing.taken_at
        movement.pumping_ended_at = values.get("pumping_ended_at")
        movement.awaits_act = operation.kind in (Kind.RECEIPT, Kind.DELIVERY)
        rules.check_times(movement)
        movement.save()
        rules.check_result(movement)
        movement.save()
    operation.closed_by = user
    operation.closed_at = timezone.now()
    operation.save()
    audit.record(user, gettext_noop("operation closed"), operation)
    events.movements_computed(movements, times_changed=True)


@transaction.atomic
def open_operation(
    user: User,
    kind: str,
    openings: Sequence[Gauging],
    *,
    closings: Sequence[Gauging] = (),
    pumping_ended_at: datetime | None = None,
    confirmed: bool = True,
    **papers: Any,
) -> Operation:
    """`openings` is one gauging, or for a transfer the source's and then the target's. `papers` are of PAPERS.

    With `closings`, an operation that is already over is recorded in one step.
    With `confirmed` false, one that `rules.questions` doubts is refused in those words.
    """
    directions = _directions(kind, openings)
    site = openings[0].site
    require(user, site, Role.OPERATOR)
    require_same_site(site, opening=list(openings), closing=list(closings))
    lock_ledger(site)
    if not confirmed and (doubts := list(rules.questions(openings, closings))):
        raise ValidationError({"confirmed": doubts})
    operation = _create(user, site, kind, openings[0].taken_at, **papers)
    if operation.waybill_t:
        rules.check_waybill(operation.waybill_t, openings[0].tank, openings[0].taken_at)
    audit.record(user, gettext_noop("operation opened"), operation)
    movements = []
    for opening, direction in zip(openings, directions, strict=True):
        rules.check_gauging(opening, "opening")
        movement = Movement(
            site=site, operation=operation, tank=opening.tank, product=opening.product, direction=direction
        )
        movement.opening = Gauging.objects.get(pk=opening.pk)
        movement.started_at = opening.taken_at
        movements.append(movement)
        events.movement_starting(movement)
        if not closings:
            rules.check_times(movement)
            movement.save()
    if pumping_ended_at and not closings:
        raise ValidationError({"pumping_ended_at": _("This time goes with the closing gauging.")})
    if closings:
        _close(user, operation, movements, closings, pumping_ended_at=pumping_ended_at)
    events.movements_entered(movements)
    return operation


@transaction.atomic
def close_operation(
    user: User, operation: Operation, closings: Sequence[Gauging], *, pumping_ended_at: datetime | None = None
) -> Operation:
    require(user, operation.site, Role.OPERATOR)
    operation = _locked_operation(operation)
    if operation.closed_at:
        raise ValidationError(_("This operation is already closed."))
    movements = list(operation.movements.order_by("pk"))
    _close(user, operation, movements, closings, pumping_ended_at=pumping_ended_at)
    events.movements_entered(movements, were_open=True)
    return operation


@transaction.atomic
def write_off(
    user: User, tank: Tank, moment: datetime, gross_t: Decimal, reason: str, *, net_t: Decimal | None = None
) -> Operation:
    """Takes a known loss, such as a spill, off the book."""
    require(user, tank.site, Role.ACCOUNTANT, Role.MANAGER)
    lock_ledger(tank.site)
    require_open_period(tank.site, moment, "moment")
    if moment > timezone.now():
        raise ValidationError({"moment": _("This time is in the future.")})
    require_reason(reason)
    if not 0 < gross_t < 10**6 or not 0 < (gross_t if net_t is None else net_t) <= gross_t:
        raise ValidationError({"gross_t": _("The mass must be above zero, and the net no more than the gross.")})
    rules.check_write_off(tank, moment, gross_t)
    operation = _create(user, tank.site, Kind.WRITE_OFF, moment, note=reason, closed_by=user, closed_at=timezone.now())
    product = product_at(tank, moment)
    where = {"site": tank.site, "tank": tank, "product": product, "started_at": moment, "ended_at": moment}
    operation.movements.create(
        **where, direction=Direction.OUT, basis=Movement.Basis.STATED, status=Status.READY, gross_t=gross_t, net_t=net_t
    )
    audit.record(user, gettext_noop("created"), operation, reason=reason)
    events.movements_entered(list(operation.movements.all()))
    return operation


def _check_waybill_change(operation: Operation, changed: set[str]) -> None:
    movement = operation.movements.order_by("pk")[0]
    if movement.ended_at and (fields := [name for name in WAYBILL if name in changed]):
        require_open_period(operation.site, movement.ended_at, fields[0])
    if operation.waybill_t and "waybill_t" in changed:
        rules.check_waybill(operation.waybill_t, movement.tank, movement.started_at)


@transaction.atomic
def change_papers(user: User, operation: Operation, *, version: int | None = None, **papers: Any) -> Operation:
    """The contract, the waybill or the note. None of them changes a measured mass."""
    require(user, operation.site, *KEEPERS)
    operation = _locked_operation(operation)
    papers = {name: papers[name] for name in PAPERS if name in papers}
    if not (changed := edits.differences(operation, papers)):
        return operation
    if version not in (None, operation.version):
        raise edits.StaleEdit(operation.version, changed)
    for name, value in papers.items():
        setattr(operation, name, value)
    _check_papers(operation)
    _check_waybill_change(operation, {each.field for each in changed})
    operation.version += 1
    operation.save()
    events.documents_changed(operation, [each.field for each in changed])
    changes = {each.field: [each.stored, each.yours] for each in changed}
    audit.record(user, gettext_noop("changed"), operation, changes=changes)
    return operation


@transaction.atomic
def name_sample(user: User, movement: Movement, sample: Sample, reason: str) -> Movement:
    """Takes the ballast from this sample instead of the one found by time."""
    require(user, movement.site, *KEEPERS, Role.LABORATORY)
    _locked_operation(movement.operation)
    if sample.tank_id != movement.tank_id or sample.cancelled_at:
        raise ValidationError({"sample": _("Choose a sample from this tank that is not cancelled.")})
    if sample.product_id != movement.product_id:
        raise ValidationError({"sample": _("This sample is of another product.")})
    require_reason(reason)
    this = Movement.objects.filter(pk=movement.pk)
    movement = this.get()
    if movement.basis == Movement.Basis.IMPORTED:
        raise ValidationError(_("This operation keeps the masses that its imported journal states."))
    if movement.basis == Movement.Basis.STATED:
        raise ValidationError(_("This kind of operation does not run between gaugings."))
    require_open_period(movement.site, movement.ended_at or timezone.now())
    was = movement.analysis.sample if movement.analysis else movement.sample
    this.update(sample=sample)
    results.recalculate(movement.site, this)
    audit.record(
        user,
        gettext_noop("changed"),
        movement.operation,
        changes={"sample": [was and was.number, sample.number]},
        reason=reason,
    )
    return this.get()


@transaction.atomic
def record_pumping_end(user: User, movement: Movement, pumping_ended_at: datetime, reason: str) -> Movement:
    """Supplies or mends the time that an inflow's pumping stopped, after the operation was closed."""
    require(user, movement.site, *KEEPERS)
    _locked_operation(movement.operation)
    require_reason(reason)
    movement = Movement.objects.get(pk=movement.pk)
    if movement.direction != Direction.IN or not movement.ended_at or not movement.is_measured:
        raise ValidationError(_("This time is recorded for a closed receipt or transfer that has its two gaugings."))
    require_open_period(movement.site, movement.ended_at)
    changes = {"pumping_ended_at": [movement.pumping_ended_at, pumping_ended_at]}
    movement.pumping_ended_at = pumping_ended_at
    rules.check_times(movement)
    results.evaluate(movement).save()
    audit.record(user, gettext_noop("changed"), movement.operation, changes=changes, reason=reason)
    events.movements_computed([movement], times_changed=True)
    return movement


def cancellers_of(operation: Operation) -> tuple[str, ...]:
    return (Role.ACCOUNTANT, Role.MANAGER) if operation.kind == Kind.WRITE_OFF else KEEPERS


@transaction.atomic
def cancel_operation(user: User, operation: Operation, reason: str) -> Operation:
    require(user, operation.site, *cancellers_of(operation))
    operation = _locked_operation(operation)
    require_reason(reason)
    for ended_at in filter(None, operation.movements.values_list("ended_at", flat=True)):
        require_open_period(operation.site, ended_at)
    operation.cancelled_at = timezone.now()
    operation.save()
    operation.movements.update(is_cancelled=True, awaits_act=False)
    audit.record(user, gettext_noop("cancelled"), operation, reason=reason)
    events.operation_cancelled(operation)
    return operation
