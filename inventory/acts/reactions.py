"""Acts hold their operations, and notice when the ledger moves away from them."""

from collections.abc import Collection, Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common.bulk import id_list
from inventory.acts.changes import mark_differing
from inventory.acts.models import Claim, DiscrepancyAct
from inventory.operations.models import Movement, Operation
from inventory.operations.services import WAYBILL

# An inflow's times set the settling time that is printed for so many of the tank's next operations, at most.
FOLLOWING = 20


def _mark_from(movement: Movement) -> None:
    """Its own claim, and for an inflow those of the operations that follow it."""
    later = Movement.objects.live().filter(tank=movement.tank_id, started_at__gte=movement.started_at)
    count = FOLLOWING if movement.direction == Movement.Direction.IN else 1
    ids = list(later.order_by("started_at").values_list("pk", flat=True)[:count])
    mark_differing(Claim.objects.filter(movement__in=ids), closely=True)


def mark_disagreements(movements: Sequence[Movement], times_changed: bool) -> None:
    if not times_changed:
        mark_differing(Claim.objects.filter(movement__in=id_list([movement.pk for movement in movements])))
        return
    for movement in movements:
        _mark_from(movement)


def refuse_while_on_paper(operation: Operation, field: str = "__all__") -> None:
    claim = Claim.objects.filter(movement__operation=operation).first()
    if paper := claim.act if claim else DiscrepancyAct.objects.live().filter(movement__operation=operation).first():
        text = _("This operation is on a live act: %(act)s. Annul the act first.")
        raise ValidationError({field: text % {"act": paper}})


def mark_after_cancelled_inflow(operation: Operation) -> None:
    for inflow in operation.movements.filter(direction=Movement.Direction.IN):
        _mark_from(inflow)


def keep_documents(operation: Operation, fields: Collection[str]) -> None:
    """An act rests on the contract and the waybill."""
    if "contract" in fields and Claim.objects.filter(movement__operation=operation).exists():
        refuse_while_on_paper(operation)
    if waybill := [name for name in WAYBILL if name in fields]:
        refuse_while_on_paper(operation, waybill[0])
