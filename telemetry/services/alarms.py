"""Alarms. They tell people; they stop no pump, and are no overfill protection."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit
from common.notifications import notify
from farm import access
from farm.models import Role, Site, User
from inventory.operations.models import Movement
from telemetry.live.estimates import first_levels
from telemetry.live.state import Live, lives
from telemetry.models import Alarm

ACKNOWLEDGERS = (Role.OPERATOR, Role.MANAGER)
MOVEMENT_WITHIN = timedelta(hours=1)
Kind = Alarm.Kind
# True raises an alarm and False ends it. None leaves it as it is: inside the dead band, or with nothing to judge by.
Verdict = bool | None


def _beyond(excess: float, dead_band: float) -> Verdict:
    return True if excess >= 0 else False if excess <= -dead_band else None


def _level_verdicts(live: Live) -> dict[str, Verdict]:
    watch = live.watch
    high_mm = live.geometry.limit_mm if watch.high_mm is None else watch.high_mm
    verdicts: dict[str, Verdict] = {}
    for kind, threshold_mm, sign in ((Kind.HIGH, high_mm, 1), (Kind.LOW, watch.low_mm, -1)):
        if threshold_mm is None or not live.level:
            verdicts[kind] = False
        elif live.level_mm is not None:
            verdicts[kind] = _beyond(sign * (live.level_mm - threshold_mm), watch.dead_band_mm)
    return verdicts


def _silence(live: Live, standing: Alarm | None) -> Verdict:
    for value in live.values:
        quiet_for = live.now - (value.feed.good_at or value.feed.created_at)
        if quiet_for.total_seconds() > value.device.greatest_age_s:
            return True
    return None if standing and (live.now - standing.seen_at).total_seconds() < live.watch.recovery_s else False


def _movements(site: Site, watched: Sequence[Live], now: datetime) -> dict[int, Verdict]:
    """By tank id. The level is compared with that of an hour ago, or of the end of the last operation since."""
    since = now - MOVEMENT_WITHIN
    recent = Movement.objects.live().between_gaugings().filter(Q(ended_at=None) | Q(ended_at__gt=since), site=site)
    ends: dict[int, list[datetime | None]] = {}
    for tank_id, ended_at in recent.values_list("tank_id", "ended_at"):
        ends.setdefault(tank_id, []).append(ended_at)
    earlier = first_levels([live.level.feed.pk for live in watched if live.level], since)
    verdicts: dict[int, Verdict] = {}
    for live in watched:
        level = live.level
        ended = ends.get(live.tank.pk, [])
        if not level or None in ended:
            verdicts[live.tank.pk] = False
            continue
        start = (first_levels([level.feed.pk], max(filter(None, ended))) if ended else earlier).get(level.feed.pk)
        if start and level.counts and level.number is not None:
            limit_mm = live.watch.movement_mm
            verdicts[live.tank.pk] = _beyond(abs(level.number - start[1]) - limit_mm, limit_mm / 2)
    return verdicts


@transaction.atomic
def _raise(live: Live, kind: str) -> None:
    site = live.tank.site
    facts = {"level_mm": live.level_mm, "raised_at": live.now, "seen_at": live.now}
    alarm, new = Alarm.objects.get_or_create(site=site, tank=live.tank, kind=kind, cleared_at=None, defaults=facts)
    if new:
        notify(
            access.people(site, *ACKNOWLEDGERS),
            f"alarm {alarm.pk}",
            lambda: _("Alarm. %(alarm)s") % {"alarm": alarm},
            alarm.get_absolute_url(),
            mail=kind != Kind.SILENT,
        )


def check(site: Site, *, just_started: bool = False) -> None:
    """Raises and ends the site's alarms. Those of a tank that is no longer gauged, or out of service, end.

    A server that has `just_started` has not heard from its devices yet, so it raises no alarm of silence.
    """
    now = timezone.now()
    watched = [live for live in lives(site) if live.tank.in_service]
    standing = {(each.tank_id, each.kind): each for each in Alarm.objects.filter(site=site, cleared_at=None)}
    movements = _movements(site, watched, now)
    seen = []
    for live in watched:
        verdicts = _level_verdicts(live)
        verdicts[Kind.MOVEMENT] = movements.get(live.tank.pk)
        verdicts[Kind.SILENT] = _silence(live, standing.get((live.tank.pk, Kind.SILENT)))
        for kind in Kind:
            if (verdict := verdicts.get(kind)) is False:
                continue
            alarm = standing.pop((live.tank.pk, kind), None)
            if verdict and alarm:
                seen.append(alarm.pk)
            elif verdict and not (just_started and kind == Kind.SILENT):
                _raise(live, kind)
    Alarm.objects.filter(pk__in=seen).update(seen_at=now)
    Alarm.objects.filter(pk__in=[alarm.pk for alarm in standing.values()], cleared_at=None).update(cleared_at=now)


def needing_attention(site: Site) -> QuerySet[Alarm]:
    """Those that stand, and those that ended before anyone acknowledged them."""
    alarms = Alarm.objects.filter(Q(cleared_at=None) | Q(acknowledged_at=None), site=site)
    return alarms.select_related("tank").order_by("-raised_at")


@transaction.atomic
def acknowledge(user: User, alarm: Alarm, note: str = "") -> None:
    """Also the tank's earlier alarms of this kind, which a gauge that comes and goes leaves by the dozen."""
    access.require(user, alarm.site, *ACKNOWLEDGERS)
    unanswered = Alarm.objects.filter(tank=alarm.tank, kind=alarm.kind, pk__lte=alarm.pk, acknowledged_at=None)
    if unanswered.update(acknowledged_at=timezone.now(), acknowledged_by=user, note=note):
        audit.record(user, gettext_noop("alarm acknowledged"), alarm, reason=note)
