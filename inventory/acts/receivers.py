"""Acts hold their operations, and notice when the ledger moves away from them."""

from collections.abc import Collection, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import F
from django.dispatch import receiver
from django.utils.translation import gettext as _

from common.bulk import among
from inventory.acts.models import Claim
from inventory.acts.services import differs
from inventory.operations.models import Movement, Operation
from inventory.operations.signals import movements_computed, operation_cancelled, papers_changed


@receiver(movements_computed)
def mark_disagreements(movements: Sequence[Movement], **kwargs: Any) -> None:
    by_id = {movement.pk: movement for movement in movements}
    claims = Claim.objects.filter(movement__in=among(by_id)).annotate(
        gross_t=F("line__gross_t"), net_t=F("line__net_t")
    )
    lines: Any = claims.values_list("pk", "differs", "gross_t", "net_t", named=True)
    turned = [line.pk for line in lines if line.differs != differs(line, by_id[line.pk])]
    Claim.objects.filter(pk__in=among(turned)).update(differs=~F("differs"))


@receiver(operation_cancelled)
def refuse_while_on_act(operation: Operation, **kwargs: Any) -> None:
    if claim := Claim.objects.filter(movement__operation=operation).first():
        raise ValidationError(_("This operation is on a live act: %(act)s. Annul the act first.") % {"act": claim.act})


@receiver(papers_changed)
def keep_contract(operation: Operation, fields: Collection[str], **kwargs: Any) -> None:
    if "contract" in fields:
        refuse_while_on_act(operation)
