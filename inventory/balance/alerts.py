"""Finding the changes of mass that no operation explains."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise

from common.bulk import id_list
from farm.models import Site
from inventory.balance import revaluing
from inventory.balance.models import UnexplainedChange
from inventory.balance.stretches import Measured, Stretch, outside_operations
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement, Operation
from inventory.tonnes import ZERO, combined_error_t, error_t

# An old journal often lists gaugings without their operations, and nobody can look into those now.
IMPORT_ALERTS_WITHIN = timedelta(days=31)
# Whole cubic metres and whole tonnes can by themselves put two gaugings of the same mass this far apart.
WHOLE_ROUNDING_T = Decimal(2)
KILOGRAM_T = 0.001
State = UnexplainedChange.State


def _may_be_jump(earlier: Measured, later: Measured) -> bool:
    """Most pairs are too close to be one, and floats tell that sooner than the exact limit does."""
    change_t = abs(later.mass_t - earlier.mass_t)
    is_apart = change_t > 0 and change_t >= later.mass_t * (later.error_pct or 0) / 100 - KILOGRAM_T
    return is_apart or earlier.table_id != later.table_id


def _jumps(stretch: Stretch) -> Iterator[UnexplainedChange]:
    apart = [pair for pair in pairwise(stretch.with_before) if _may_be_jump(*pair)]
    if not (pairs := outside_operations(stretch.tank_id, apart, booked_only=True)):
        return
    # Both gaugings of a pair are compared by one table.
    was_t = {each.gauging_id: each.was_t for each in revaluing.at_rest(pairs)}
    later_ones = Gauging.objects.filter(pk__in=id_list([later.id for _earlier, later in pairs]))
    imported_at = dict(later_ones.filter(source=Gauging.Source.IMPORTED).values_list("pk", "signed_at"))
    floor_t = WHOLE_ROUNDING_T if stretch.site.rounding == Site.Rounding.WHOLE else ZERO
    for earlier, later in pairs:
        if imported_at.get(later.id, later.taken_at) - later.taken_at > IMPORT_ALERTS_WITHIN:
            continue
        limit_t = max(combined_error_t(error_t(each.gross_t, each.error_pct) for each in (earlier, later)), floor_t)
        if abs(change_t := was_t.get(later.id, later.gross_t) - earlier.gross_t) > limit_t:
            yield UnexplainedChange(
                site=stretch.site,
                tank_id=stretch.tank_id,
                earlier_id=earlier.id,
                later_id=later.id,
                started_at=earlier.taken_at,
                ended_at=later.taken_at,
                change_t=change_t,
                limit_t=limit_t,
            )


def _unexplained(stretch: Stretch) -> Iterator[UnexplainedChange]:
    """The jumps that write-offs and other operations without gaugings do not account for."""
    if not (jumps := list(_jumps(stretch))):
        return
    ungauged = Movement.objects.live().at_one_moment().filter(tank_id=stretch.tank_id)
    during = ungauged.filter(ended_at__gt=jumps[0].started_at, ended_at__lte=jumps[-1].ended_at)
    stated = list(during.values_list("ended_at", "operation__kind", "direction", "gross_t"))
    for jump in jumps:
        written_off_t = ZERO
        for at, kind, direction, mass_t in stated:
            if not at or not mass_t or not jump.started_at < at <= jump.ended_at:
                continue
            if kind == Operation.Kind.WRITE_OFF:
                written_off_t += mass_t
            else:
                # From an imported journal, which may give an operation's mass without its gaugings.
                jump.change_t += -mass_t if direction == Movement.Direction.IN else mass_t
        if jump.change_t < 0:
            jump.change_t = min(jump.change_t + written_off_t, ZERO)
        if abs(jump.change_t) > jump.limit_t:
            yield jump


def review_changes(stretch: Stretch) -> None:
    found = {(each.earlier_id, each.later_id): each for each in _unexplained(stretch)}
    for stored in UnexplainedChange.objects.filter(tank_id=stretch.tank_id, ended_at__range=stretch.span):
        was = stored.state, stored.change_t, stored.limit_t
        if still := found.pop((stored.earlier_id, stored.later_id), None):
            stored.state = State.EXPLAINED if stored.explained_at else State.OPEN
            stored.change_t, stored.limit_t = still.change_t, still.limit_t
        elif stored.is_announced or stored.explained_at:
            stored.state = State.CLEARED
        else:
            # It lasted only from a gauging to the entry of its operation.
            stored.delete()
        if was != (stored.state, stored.change_t, stored.limit_t):
            stored.save(update_fields=["state", "change_t", "limit_t"])
    UnexplainedChange.objects.bulk_create(found.values())
