"""What makes a movement impossible."""

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _

from common.templatetags.ui import message
from inventory.gaugings.models import Gauging
from inventory.operations import results
from inventory.operations.models import Movement


def check_gauging(gauging: Gauging, field: str) -> None:
    if not Gauging.objects.live().filter(pk=gauging.pk).exists():
        raise ValidationError({field: _("This gauging has already been corrected or cancelled.")})


def check_times(movement: Movement) -> None:
    if movement.ended_at and movement.ended_at <= movement.started_at:
        raise ValidationError(_("The closing gauging must be later than the opening one."))
    stopped = movement.pumping_ended_at
    if stopped and movement.ended_at and not movement.started_at <= stopped <= movement.ended_at:
        raise ValidationError({"pumping_ended_at": _("Pumping must stop between the two gaugings.")})
    # One may start on the gauging that ends another.
    others = Movement.objects.live().filter(Q(ended_at=None) | Q(ended_at__gt=movement.started_at), tank=movement.tank)
    if movement.ended_at:
        others = others.filter(started_at__lt=movement.ended_at)
    if other := others.exclude(pk=movement.pk or 0).exclude(opening=None).first():
        text = _("Tank %(tank)s is taken at that time by %(operation)s. Operations on one tank cannot overlap.")
        raise ValidationError(text % {"tank": movement.tank, "operation": other.operation})


def check_result(movement: Movement) -> None:
    """Computes the movement, and refuses it if no figure can come of it."""
    if refusal := results.evaluate(movement).refusal:
        raise ValidationError(f"{movement.tank}: {message(refusal)}", refusal["code"])
