"""Acts hold their operations, and notice when the ledger moves away from them."""

from collections.abc import Collection, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.dispatch import receiver
from django.utils.translation import gettext as _

from inventory.acts.models import Claim
from inventory.acts.services import differs
from inventory.operations.models import Movement, Operation
from inventory.operations.signals import movements_computed, operation_cancelled, papers_changed


@receiver(movements_computed)
def mark_disagreements(movements: Sequence[Movement], **kwargs: Any) -> None:
    by_id = {movement.pk: movement for movement in movements}
    claims = Claim.objects.filter(movement__in=list(by_id)).select_related("line")
    for claim in claims.only("differs", "line__gross_t", "line__net_t"):
        if claim.differs != differs(claim.line, by_id[claim.pk]):
            Claim.objects.filter(pk=claim.pk).update(differs=not claim.differs)


@receiver(operation_cancelled)
def refuse_while_on_act(operation: Operation, **kwargs: Any) -> None:
    if claim := Claim.objects.filter(movement__operation=operation).first():
        raise ValidationError(_("This operation is on a live act: %(act)s. Annul the act first.") % {"act": claim.act})


@receiver(papers_changed)
def keep_contract(operation: Operation, fields: Collection[str], **kwargs: Any) -> None:
    if "contract" in fields:
        refuse_while_on_act(operation)
