"""How much of a tank's change of mass is only a change of its calibration table."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from django.db.models import F, Q, QuerySet

from common.bulk import among
from inventory.balance.models import Revaluation
from inventory.balance.weighing import mass_by, with_inputs
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement, Operation
from inventory.tonnes import Mass, minus, total

# A drain that took more oil than the error explains books none of it, so its change of mass has no operation.
UNBOOKED_DRAIN = Q(operation__kind=Operation.Kind.DRAIN, findings__icontains="oil_lost_in_draining")


def across_tables(movements: QuerySet[Movement]) -> QuerySet[Movement]:
    weighed = movements.filter(opening__result__gross_t__isnull=False, closing__result__gross_t__isnull=False)
    return weighed.filter(
        Q(opening__result__table__lt=F("closing__result__table"))
        | Q(opening__result__table__gt=F("closing__result__table"))
    )


def _revaluation(gauging: Gauging, was_t: Mass) -> Iterator[Revaluation]:
    if was_t is not None and (gross_t := gauging.result.gross_t) is not None and was_t != gross_t:
        where = {"site_id": gauging.site_id, "tank_id": gauging.tank_id, "product_id": gauging.product_id}
        yield Revaluation(**where, at=gauging.taken_at, gauging_id=gauging.pk, was_t=was_t, gross_t=gross_t)


def _by_earlier_table(earlier: Gauging, later: Gauging) -> Mass:
    """If the old table does not reach the later level, the new one revalues the earlier gauging instead."""
    if (was_t := mass_by(later, earlier.result.table)) is not None:
        return was_t
    return minus(later.result.gross_t, minus(mass_by(earlier, later.result.table), earlier.result.gross_t))


def at_rest(pairs: Iterable[tuple[int, int]]) -> Iterator[Revaluation]:
    """For ids of gaugings in a row, by different tables, with no operation between them."""
    if pairs := list(pairs):
        gaugings = with_inputs(Gauging.objects.filter(pk__in=among({pk for pair in pairs for pk in pair}))).in_bulk()
        for earlier, later in pairs:
            yield from _revaluation(gaugings[later], _by_earlier_table(gaugings[earlier], gaugings[later]))


def in_operations(tank_id: int, first: datetime, last: datetime) -> Iterator[Revaluation]:
    """An operation is measured by the table of its opening, and its closing gauging counts by that of its own day."""
    ended = Movement.objects.live().filter(tank_id=tank_id, ended_at__range=(first, last))
    for movement in across_tables(ended):
        opening, closing = movement.opening, movement.closing
        assert opening and closing
        if movement.is_stated or Movement.objects.filter(UNBOOKED_DRAIN, pk=movement.pk).exists():
            yield from _revaluation(closing, _by_earlier_table(opening, closing))
        elif movement.direction == Movement.Direction.IN:
            yield from _revaluation(closing, total([opening.result.gross_t, movement.gross_t]))
        else:
            yield from _revaluation(closing, minus(opening.result.gross_t, movement.gross_t))
