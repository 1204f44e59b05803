"""What makes a movement impossible, or doubtful."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db.models import Max, Q, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.tables.selectors import table_in_force
from common.numbers import exact, show
from common.templatetags.ui import message, shown
from farm.models import Tank
from inventory.gaugings.models import Gauging
from inventory.gaugings.selectors import latest_gauging
from inventory.operations import results
from inventory.operations.models import Movement, Operation

# No product of ours is denser, in t/m³.
DENSEST = Decimal("1.2")
FRESH_OPENING = timedelta(hours=4)
USUAL_LENGTH = timedelta(hours=24)
# A loss may be written off some time after the gauging that showed it.
LOSS_FOUND_WITHIN = timedelta(days=31)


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
    if other := others.between_gaugings().exclude(pk=movement.pk or 0).first():
        text = _("Tank %(tank)s is taken at that time by %(operation)s. Operations on one tank cannot overlap.")
        raise ValidationError(text % {"tank": movement.tank, "operation": other.operation})
    if movement.ended_at:
        write_offs = Movement.objects.live().filter(tank=movement.tank, operation__kind=Operation.Kind.WRITE_OFF)
        if inside := write_offs.filter(ended_at__gt=movement.started_at, ended_at__lte=movement.ended_at).first():
            text = _(
                "%(write_off)s falls between these gaugings, which measure that loss too, so it would be booked twice. "
                "Cancel it, or gauge the operation apart from it."
            )
            raise ValidationError(text % {"write_off": inside.operation})


def check_result(movement: Movement) -> None:
    """Computes the movement, and refuses it if no figure can come of it."""
    if refusal := results.evaluate(movement).refusal:
        raise ValidationError(f"{movement.tank}: {message(refusal)}", refusal["code"])


def capacity_t(tank: Tank, moment: datetime) -> Decimal:
    """An upper bound on the mass of any product in this tank."""
    table = table_in_force(tank, moment)
    return exact(table.capacity_m3 if table and table.capacity_m3 else tank.nominal_m3) * DENSEST


def check_waybill(waybill_t: Decimal, tank: Tank, moment: datetime) -> None:
    if waybill_t > capacity_t(tank, moment):
        text = _("%(mass)s t is more than tank %(tank)s can hold. If it is in kilograms, enter %(tonnes)s.")
        values = {"mass": show(waybill_t, 3), "tank": tank, "tonnes": show(waybill_t / 1000, 3)}
        raise ValidationError({"waybill_t": text % values})


def _most_held_t(tank: Tank, moment: datetime) -> Decimal:
    """The largest recent mass in the tank, less what has been written off since it was gauged."""
    last = latest_gauging(tank, moment)
    since = min(moment - LOSS_FOUND_WITHIN, last.taken_at) if last else moment
    recent = Gauging.objects.live().filter(tank=tank, taken_at__range=(since, moment))
    most_t = recent.aggregate(most=Max("result__gross_t"))["most"]
    if not last or most_t is None or last.result.gross_t is None:
        return capacity_t(tank, moment)
    write_offs = Movement.objects.live().filter(tank=tank, operation__kind=Operation.Kind.WRITE_OFF)
    following = Gauging.objects.live().filter(tank=tank, taken_at__gt=moment).order_by("taken_at").first()
    gone = write_offs.filter(ended_at__gt=last.taken_at, **({"ended_at__lte": following.taken_at} if following else {}))
    return most_t - (gone.aggregate(total=Sum("gross_t"))["total"] or 0)


def check_write_off(tank: Tank, moment: datetime, gross_t: Decimal) -> None:
    measured = Movement.objects.live().between_gaugings().filter(tank=tank, started_at__lt=moment)
    if around := measured.filter(Q(ended_at=None) | Q(ended_at__gte=moment)).first():
        text = _(
            "At that time the tank was in %(operation)s, whose gaugings measure any loss too, so it would be booked "
            "twice. Choose a time outside that operation."
        )
        raise ValidationError({"moment": text % {"operation": around.operation}})
    if gross_t > (most_t := _most_held_t(tank, moment)):
        text = _("Tank %(tank)s held at most %(most)s t then. Check the mass and its unit.")
        raise ValidationError({"gross_t": text % {"tank": tank, "most": show(max(most_t, Decimal()), 3)}})


def questions(openings: Sequence[Gauging], closings: Sequence[Gauging] = ()) -> Iterator[str]:
    """Questions about old opening gaugings. Any loss since such a gauging would go into the operation's mass."""
    ends = {closing.tank_id: closing.taken_at for closing in closings}
    for opening in openings:
        age = ends.get(opening.tank_id, timezone.now()) - opening.taken_at
        values = {"tank": opening.tank, "time": shown(opening.taken_at), "hours": age // timedelta(hours=1)}
        if closings and age > USUAL_LENGTH:
            text = _(
                "The gaugings of %(tank)s are %(hours)s h apart. "
                "Any loss between them goes into this operation. Are they the right ones?"
            )
            yield text % values
        elif not closings and age > FRESH_OPENING:
            text = _(
                "%(tank)s was gauged %(hours)s h ago, at %(time)s. "
                "Any loss since then goes into this operation. Gauge it again, unless pumping began then."
            )
            yield text % values
