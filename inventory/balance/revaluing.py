"""How much of a tank's change of mass is only a change of its calibration table."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from django.db.models import F, Q

from common.bulk import id_list
from farm.models import Tank
from inventory.balance.models import Closing, Posting, Revaluation
from inventory.balance.records import INSTANT
from inventory.balance.stretches import UNBOOKED_DRAIN, Measured, Pair, Stretch, measured_at, outside_operations
from inventory.balance.weighing import mass_by, with_inputs
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement
from inventory.tonnes import Mass, minus, total

# Of a movement. Not a negated equality, which would also hold while one gauging has no table.
ACROSS_TABLES = Q(opening__result__table__lt=F("closing__result__table")) | Q(
    opening__result__table__gt=F("closing__result__table")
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


def _across_tables(pairs: Iterable[Pair]) -> list[Pair]:
    return [(earlier, later) for earlier, later in pairs if earlier.table_id != later.table_id]


def at_rest(pairs: Iterable[Pair]) -> Iterator[Revaluation]:
    """For gaugings in a row with no operation between them."""
    if pairs := _across_tables(pairs):
        ids = id_list({each.id for pair in pairs for each in pair})
        gaugings = with_inputs(Gauging.objects.filter(pk__in=ids)).in_bulk()
        for earlier, later in pairs:
            yield from _revaluation(gaugings[later.id], _by_earlier_table(gaugings[earlier.id], gaugings[later.id]))


def _in_operations(stretch: Stretch) -> Iterator[Revaluation]:
    """An operation is measured by the table of its opening, and its closing gauging counts by that of its own day."""
    ended = Movement.objects.live().filter(tank_id=stretch.tank_id, ended_at__range=stretch.span)
    for movement in ended.filter(ACROSS_TABLES, opening__result__gross_t__isnull=False):
        opening = movement.opening
        closing = movement.closing
        assert opening and closing
        if not movement.is_measured or Movement.objects.filter(UNBOOKED_DRAIN, pk=movement.pk).exists():
            yield from _revaluation(closing, _by_earlier_table(opening, closing))
        elif movement.direction == Movement.Direction.IN:
            yield from _revaluation(closing, total([opening.result.gross_t, movement.gross_t]))
        else:
            yield from _revaluation(closing, minus(opening.result.gross_t, movement.gross_t))


def _counted_earlier(stretch: Stretch) -> list[Measured]:
    """The gauging that the last stocktaking counted, if that was not the tank's last one of the closed period."""
    closed_until = stretch.site.closed_until
    if not closed_until or not stretch.before or stretch.before.taken_at > closed_until:
        return []
    closing = Closing.objects.live().filter(site=stretch.site, moment=closed_until)
    postings = Posting.objects.filter(closing__in=closing, tank=stretch.tank_id, gauged_at__lt=stretch.before.taken_at)
    return measured_at(stretch.tank_id, [each.gauged_at for each in postings if each.gauged_at])


def _revaluations(stretch: Stretch, gaugings: list[Measured]) -> list[Revaluation]:
    idle = outside_operations(stretch.tank_id, _across_tables(pairwise(gaugings)))
    found = [*at_rest(idle), *_in_operations(stretch)]
    for each in found:
        each.at = max(each.at, stretch.first)
    return sorted(found, key=lambda each: (each.at, each.gauging_id))


def revaluations_between(tank: Tank, after: datetime, until: datetime) -> list[Revaluation]:
    """As the tank's journal gives them, whether or not the period is closed. Stores nothing."""
    stretch = replace(Stretch.around(tank.site, tank.pk, after + INSTANT, until), last=until)
    return _revaluations(stretch, [each for each in stretch.with_before if each.taken_at <= until])


def _facts(each: Revaluation) -> tuple[object, ...]:
    return each.at, each.gauging_id, each.was_t, each.gross_t


def review_revaluations(stretch: Stretch) -> list[Revaluation]:
    wanted = _revaluations(stretch, _counted_earlier(stretch) + stretch.with_before)
    stored = Revaluation.objects.filter(tank_id=stretch.tank_id, at__range=stretch.span)
    if list(map(_facts, wanted)) != list(map(_facts, stored.order_by("at", "gauging_id"))):
        stored.delete()
        Revaluation.objects.bulk_create(wanted)
    return wanted
