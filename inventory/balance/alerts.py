"""Finding the changes of mass that no operation explains."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise

from common.bulk import id_list
from farm.models import Site
from inventory.balance import revaluing
from inventory.balance.measured import figure
from inventory.balance.models import Revaluation, UnexplainedChange
from inventory.balance.stretches import Measured, Stretch, outside_operations
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement, Operation
from inventory.tonnes import ZERO, combined_error_t, error_t

# An old journal often lists gaugings without their operations, and nobody can look into those now.
IMPORT_ALERTS_WITHIN = timedelta(days=31)
# Whole cubic metres and whole tonnes can by themselves put two gaugings of the same mass this far apart.
WHOLE_ROUNDING_T = Decimal(2)
# The error of processing alone gives a mass at least this.
LEAST_ERROR_PCT = 0.05
State = UnexplainedChange.State


def _may_be_jump(earlier: Measured, later: Measured) -> bool:
    """Most pairs are too close to be one by any error, and their errors need not be read."""
    is_apart = abs(later.mass_t - earlier.mass_t) > later.mass_t * LEAST_ERROR_PCT / 100
    return is_apart or earlier.table_id != later.table_id


def _jumps(stretch: Stretch, revaluations: Sequence[Revaluation]) -> Iterator[UnexplainedChange]:
    apart = [pair for pair in pairwise(stretch.with_before) if _may_be_jump(*pair)]
    if not (pairs := outside_operations(stretch.tank_id, apart, booked_only=True)):
        return
    # Both gaugings of a pair are compared by one table.
    was_t = {each.gauging_id: each.was_t for each in revaluations}
    was_t |= {
        each.gauging_id: each.was_t for each in revaluing.at_rest(pair for pair in pairs if pair[1].id not in was_t)
    }
    gaugings = Gauging.objects.filter(pk__in=id_list({each.id for pair in pairs for each in pair}))
    rows = list(gaugings.values_list("pk", figure("gross_error_pct"), "source", "signed_at"))
    errors_pct = {pk: error_pct for pk, error_pct, _source, _signed_at in rows}
    imported_at = {pk: signed_at for pk, _error_pct, source, signed_at in rows if source == Gauging.Source.IMPORTED}
    floor_t = WHOLE_ROUNDING_T if stretch.site.rounding == Site.Rounding.WHOLE else ZERO
    for earlier, later in pairs:
        if imported_at.get(later.id, later.taken_at) - later.taken_at > IMPORT_ALERTS_WITHIN:
            continue
        errors_t = (error_t(each.gross_t, errors_pct[each.id]) for each in (earlier, later))
        limit_t = max(combined_error_t(errors_t), floor_t)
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


def _unexplained(stretch: Stretch, jumps: list[UnexplainedChange]) -> Iterator[UnexplainedChange]:
    """The jumps that write-offs and other operations without gaugings do not account for."""
    if not jumps:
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


def review_changes(stretch: Stretch, revaluations: Sequence[Revaluation]) -> None:
    jumps = list(_jumps(stretch, revaluations))
    found = {(each.earlier_id, each.later_id): each for each in _unexplained(stretch, jumps)}
    for stored in UnexplainedChange.objects.filter(tank_id=stretch.tank_id, ended_at__range=stretch.span):
        was = stored.state, stored.change_t, stored.limit_t
        if still := found.pop((stored.earlier_id, stored.later_id), None):
            stored.state = State.EXPLAINED if stored.explained_at else State.OPEN
            stored.change_t = still.change_t
            stored.limit_t = still.limit_t
        elif stored.is_announced or stored.explained_at:
            stored.state = State.CLEARED
        else:
            # It lasted only from a gauging to the entry of its operation.
            stored.delete()
        if was != (stored.state, stored.change_t, stored.limit_t):
            stored.save(update_fields=["state", "change_t", "limit_t"])
    UnexplainedChange.objects.bulk_create(found.values())
