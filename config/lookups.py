"""What a lower app needs to know from an app above it. Each only reads."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import QuerySet

from calibration.schedule.selectors import base_height_state
from farm.models import Site, Tank
from inventory.corrections.models import Recalculation
from inventory.corrections.selectors import before_closing
from inventory.gaugings.models import Gauging
from inventory.gaugings.selectors import base_height_checks
from inventory.operations import ballast, selectors
from inventory.operations.models import Operation
from labs.models import Sample


def established_base_height_mm(tank: Tank, moment: datetime) -> int | None:
    """One that a commission established after the table's, for the setting-up of a radar."""
    return base_height_state(tank, moment).established_mm


def operators_base_heights(tank: Tank) -> Iterator[tuple[datetime, float]]:
    """When each was measured and what it was, newest first, for the schedule. Often only the first is read."""
    return base_height_checks(tank)


def samples_of_same_oil(gauging: Gauging) -> list[Sample]:
    """Best first, for the net mass on a gauging's page: operations know when the tank was last filled."""
    return ballast.samples_between_fillings(gauging)


def running_operations(site: Site, moment: datetime) -> dict[int, Operation]:
    """By tank id, for a shift's hand-over and for questioning a jump of the level."""
    return selectors.running_operations(site, moment)


def recalculations_before_closing(site: Site, start: datetime, end: datetime) -> QuerySet[Recalculation]:
    """Those that must be finished before a stocktaking closes (start, end]."""
    return before_closing(site, start, end)
