"""What would change if a gauging were corrected, a re-test approved, a sample cancelled or a table approved."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import previous_table
from farm.access import lock_ledger
from farm.models import User
from inventory.acts.models import Claim
from inventory.corrections import batches, scopes
from inventory.corrections.effects import Effect, rolled_back, watching
from inventory.corrections.models import Change
from inventory.gaugings import results, services
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement
from labs.models import Analysis, Sample

# A page waits for a preview of this many gaugings; a task works out a larger one.
MOST_AT_ONCE = 100
LATER_THAN_ANY_VERSION = 2**31 - 1
PARTICULARS = (
    *("error_pct", "base_height_mm", "origin_mm", "dead_cavity_mm", "rests_below_mm", "afloat_from_mm"),
    *("pontoon_mass_kg", "calibration_density_kg_m3", "roof_diameter_mm", "roof_openings_mm"),
    *("calibration_gap_mm", "ullage_correction_mm"),
)


def _of_superseding(gauging: Gauging, supersede: Callable[[Gauging], Gauging]) -> Effect:
    changes: list[Change] = []
    with rolled_back():
        lock_ledger(gauging.site)
        # A copy, which is left knowing of a successor that was never kept.
        original = Gauging.objects.get(pk=gauging.pk)
        was_t = results.current(original).gross_t
        on_it = Movement.objects.live().filter(Q(opening=original) | Q(closing=original), closing__isnull=False)
        with watching(on_it, changes):
            new = supersede(original)
        gross_t = None if new.cancels else results.evaluate([new])[0].gross_t
        marked = Claim.objects.filter(movement__in=[each.movement_id for each in changes], differs=True)
        on_differing_acts = set(marked.values_list("pk", flat=True))
    # A corrected time changes an act as a corrected level does.
    effect = Effect([], [each for each in changes if each.differs or each.movement_id in on_differing_acts])
    effect.gaugings = [Change(gauging=gauging, at=gauging.taken_at, was_gross_t=was_t, gross_t=gross_t)]
    return effect


def of_correction(user: User, gauging: Gauging, **values: Any) -> Effect:
    """Takes what `correct_gauging` takes but the reason, and refuses what it refuses."""
    return _of_superseding(gauging, lambda original: services.correct_gauging(user, original, reason="?", **values))


def of_cancellation(user: User, gauging: Gauging) -> Effect:
    return _of_superseding(gauging, lambda original: services.cancel_gauging(user, original, "?"))


def _worked_out(scope: scopes.Scope) -> Effect:
    movement_ids = list(scope.movements().values_list("pk", flat=True))
    batch = batches.compute(scope.tank.site, scope.gauging_times, movement_ids)
    return Effect.of([each.as_model() for each in batch.changes], scope.held_count())


def _of_sample(sample: Sample, **supposed: Any) -> Effect:
    with rolled_back():
        lock_ledger(sample.site)
        Sample.objects.filter(pk=sample.pk).update(**supposed)
        return _worked_out(scopes.of_sample(sample))


def of_retest(draft: Analysis) -> Effect:
    if draft.approved_at:
        raise ValidationError(_("Only a draft can be tried out."))
    return _of_sample(draft.sample, current=draft)


def of_sample_cancellation(sample: Sample) -> Effect:
    return _of_sample(sample, cancelled_at=timezone.now())


def obstacle_to_trial(table: CalibrationTable) -> str:
    if table.approved_at:
        return _("Only a draft can be tried out.")
    if table.review.get("needs") or table.open_issues or table.row_count < 2:
        return _("Review the rows of this table first.")
    return "" if previous_table(table) else _("This is the tank's first table, so it changes no computed mass.")


def suppose_approved(table: CalibrationTable, valid_from: date) -> scopes.Scope:
    """Only inside `rolled_back`. What the draft does not state yet is taken from the table before it."""
    previous = previous_table(table)
    borrowed = {name: getattr(previous, name) for name in PARTICULARS} if previous and not table.base_height_mm else {}
    CalibrationTable.objects.filter(pk=table.pk, approved_at=None).update(
        approved_at=timezone.now(), number=LATER_THAN_ANY_VERSION, valid_from=valid_from, **borrowed
    )
    return scopes.of_tables(table.tank, scopes.first_day_of(table, valid_from))


def of_table(table: CalibrationTable, valid_from: date) -> Effect | None:
    """None if it is too large to wait for."""
    with rolled_back():
        lock_ledger(table.site)
        scope = suppose_approved(table, valid_from)
        return None if scope.gaugings()[MOST_AT_ONCE:].exists() else _worked_out(scope)
