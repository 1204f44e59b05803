from datetime import datetime

from django.db.models import Q, QuerySet

from farm.models import Site
from inventory.corrections import previews, scopes
from inventory.corrections.effects import Effect, rolled_back
from inventory.corrections.models import BUSY, Recalculation


def of_site(site: Site) -> QuerySet[Recalculation]:
    """Without trials, which change nothing."""
    found = Recalculation.objects.filter(site=site).exclude(cause=Recalculation.Cause.DRAFT_TABLE)
    return found.select_related("tank", "sample", "table__tank").defer("table__rows", "table__review")


def unfinished(site: Site) -> QuerySet[Recalculation]:
    return of_site(site).exclude(state=Recalculation.State.DONE).order_by("pk")


def before_closing(site: Site, start: datetime, end: datetime) -> QuerySet[Recalculation]:
    """Those that are about to change figures of (start, end], which may therefore not be closed."""
    inside = Q(state__in=BUSY) | Q(changes__at__gt=start, changes__at__lte=end, changes__is_applied=False)
    return unfinished(site).filter(inside).distinct()


def scope_of(recalculation: Recalculation) -> scopes.Scope:
    """For a trial, call it inside `rolled_back`."""
    if recalculation.sample:
        return scopes.of_sample(recalculation.sample)
    if recalculation.cause == Recalculation.Cause.METHOD:
        return scopes.of_method(recalculation.tank)
    assert recalculation.since
    if recalculation.trial_from:
        assert recalculation.table
        return previews.suppose_approved(recalculation.table, recalculation.trial_from)
    return scopes.of_tables(recalculation.tank, recalculation.since)


def is_stale(recalculation: Recalculation) -> bool:
    if not recalculation.is_trial:
        return scope_of(recalculation).digest() != recalculation.preview
    with rolled_back():
        return scope_of(recalculation).digest() != recalculation.preview


def effect_of(recalculation: Recalculation) -> Effect:
    """What is to be confirmed, or once it is finished, what was done."""
    changes = recalculation.changes.order_by("at", "pk")
    if recalculation.state != Recalculation.State.DONE:
        changes = changes.filter(is_applied=False)
    return Effect(changes.filter(movement=None), changes.filter(gauging=None), recalculation.held_count)
