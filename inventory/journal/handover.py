"""What a shift passes on: each tank's state, and what was moved."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from farm.models import Site
from inventory.gaugings import shifts
from inventory.gaugings.models import Shift
from inventory.journal.entries import water_measured_in
from inventory.operations.models import Movement, Operation


def states_of(shift: Shift) -> list[dict[str, Any]]:
    """As they were handed over, or as they stand while the shift is open."""
    states = []
    stored = shift.tank_states if shift.closed_at else shifts.tank_states(shift.site, timezone.now())
    with_water = water_measured_in([state["gauging"] for state in stored if state["gauging"]])
    for state in stored:
        taken_at = state["taken_at"] and datetime.fromisoformat(state["taken_at"])
        running = state.get("operation")
        more = {
            "taken_at": taken_at,
            "measured_water_mm": state["water_mm"] if state["gauging"] in with_water else None,
            "is_fresh": bool(taken_at and taken_at >= _start_of(shift)),
            "operation_name": str(Operation(kind=running["kind"], number=running["number"])) if running else "",
            # A mass rounded to the kilogram keeps its kilograms, whatever the site has chosen since.
            "mass_places": 3 if (state["gross_t"] or 0) % 1 else shift.site.mass_places,
        }
        states.append(state | more)
    return states


def _start_of(shift: Shift) -> datetime:
    """A shift is often opened with its first gauging, some minutes after that was taken."""
    return min(shift.opened_at.replace(second=0, microsecond=0), shift.site.shift_span(shift.day, shift.number)[0])


def movements_of(shift: Shift) -> QuerySet[Movement]:
    """Those whose closing gauging was signed on this shift."""
    closed = Movement.objects.live().filter(closing__shift=shift)
    return closed.select_related("operation", "tank").order_by("ended_at", "pk")


def last_handed_over(site: Site) -> Shift | None:
    return Shift.objects.filter(site=site).exclude(closed_at=None).order_by("-opened_at").first()
