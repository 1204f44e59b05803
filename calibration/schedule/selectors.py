"""Which base height holds for a tank and whether it may be dipped; plans, settings and calendar feeds."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from calibration.schedule.models import (
    BaseHeightCheck,
    BaseHeightEvent,
    CalendarFeed,
    Plan,
    ScheduleSettings,
    TankVerification,
)
from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import approved, table_in_force, tables_in_force
from common import digests
from common.memo import request_cached
from farm import access
from farm.models import Site, Tank, User


@dataclass(frozen=True)
class BaseHeightState:
    # None while the table's own base height holds.
    established_mm: int | None = None
    ullage_only: bool = False
    # When the state last changed.
    since: datetime | None = None


def standing_checks() -> QuerySet[BaseHeightCheck]:
    return BaseHeightCheck.objects.filter(correction=None)


def standing_events() -> QuerySet[BaseHeightEvent]:
    """Oldest first, without those of a measurement that was corrected."""
    events = BaseHeightEvent.objects.filter(measurement__correction=None).order_by("at", "id")
    return events.select_related("table").defer("table__rows", "table__review")


@request_cached
def _events_of(**where: int) -> list[BaseHeightEvent]:
    """With only the fields that `state_from` reads."""
    events = standing_events().filter(**where).defer(None)
    return list(events.only("tank", "kind", "at", "base_height_mm", "table__valid_from", "table__base_height_mm"))


def same_verification(earlier: CalibrationTable, table: CalibrationTable) -> bool:
    """The same table, or a corrected copy that keeps its base height."""
    is_copy = earlier.valid_from == table.valid_from or earlier.pk == table.corrects_id
    return is_copy and earlier.base_height_mm == table.base_height_mm


def state_from(events: Iterable[BaseHeightEvent], table: CalibrationTable | None, moment: datetime) -> BaseHeightState:
    """From one tank's `standing_events`. A new verification starts afresh."""
    state = BaseHeightState()
    for event in events:
        if event.at <= moment and table and same_verification(event.table, table):
            established_mm = event.base_height_mm if event.kind == event.Kind.ESTABLISHED else state.established_mm
            state = BaseHeightState(established_mm, event.kind == event.Kind.DRIFT, event.at)
    return state


def base_height_state(tank: Tank, moment: datetime | None = None) -> BaseHeightState:
    events = _events_of(tank=tank.pk)
    return state_from(events, table_in_force(tank, moment) if events else None, moment or timezone.now())


@request_cached
def base_height_states(site: Site, moment: datetime | None = None) -> dict[int, BaseHeightState]:
    """By tank id, in two queries at most. A tank with no events has the default state."""
    events = defaultdict(list)
    for event in _events_of(site=site.pk):
        events[event.tank_id].append(event)
    tables = tables_in_force(site, moment) if events else {}
    moment = moment or timezone.now()
    return defaultdict(BaseHeightState, {pk: state_from(own, tables.get(pk), moment) for pk, own in events.items()})


@request_cached
def open_plans(site: Site) -> list[Plan]:
    return list(Plan.objects.filter(site=site, state=Plan.State.OPEN).select_related("tank__product"))


def settings_of(site: Site) -> ScheduleSettings:
    return ScheduleSettings.objects.filter(site=site).first() or ScheduleSettings(site=site)


def verifications_without_table(site: Site) -> QuerySet[TankVerification]:
    """Passed, while the tank has no table that came of it: acts go by the table's dates."""
    tables = approved().filter(
        Q(verified_on__gte=OuterRef("verified_on"))
        | Q(verified_on=None, valid_from__gte=OuterRef("verified_on"))
        | Q(valid_until=OuterRef("valid_until")),
        tank=OuterRef("tank"),
    )
    passed = TankVerification.objects.filter(site=site, passed=True, withdrawn_at=None)
    return passed.filter(~Exists(tables), valid_until__gte=site.local_date()).select_related("tank")


def live_feed(secret: str) -> CalendarFeed | None:
    """An address works only while its owner has a role at the site."""
    feed = CalendarFeed.objects.filter(sha256=digests.of_secret(secret), revoked_at=None).first()
    return feed if feed and access.has_role(feed.user, feed.site, *access.EVERYONE) else None


def own_feeds(user: User, feeds: QuerySet[CalendarFeed]) -> QuerySet[CalendarFeed]:
    return feeds if user.is_administrator else feeds.filter(user=user)
