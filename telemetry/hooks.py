import os
from collections.abc import Iterable, Iterator

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common import background
from common.templatetags.ui import message
from farm import access, registry
from farm.filters import text_matches
from farm.models import Role, Site, Tank, User
from farm.registry import Link, MenuItem
from inventory.gaugings.models import Gauging
from telemetry import comparisons, printing
from telemetry.live import displays
from telemetry.live.state import Live, live_of
from telemetry.models import Alarm, Comparison, Device, MeasurementProtocol
from telemetry.polling.poller import keep_polling
from telemetry.selectors import open_alarms, watched_tank_ids
from telemetry.services import alarms

registry.menu += [
    MenuItem("operations", _("Live levels"), "telemetry:live", 70),
    MenuItem("operations", _("Alarms"), "telemetry:alarms", 75),
    MenuItem("metrology", _("Gauges against hand dips"), "telemetry:comparisons", 80),
    MenuItem("setup", _("Gauging devices"), "telemetry:devices", 70),
]
if os.environ.get("TANKFARM_POLL", "").lower() not in ("0", "off", "false", "no"):
    background.services.append(keep_polling)


def _tone(alarm: Alarm) -> str:
    return "danger" if not alarm.cleared_at and alarm.kind != Alarm.Kind.SILENT else "warning"


@registry.work.register(*alarms.ACKNOWLEDGERS, order=5)
def alarms_to_acknowledge(user: User, site: Site) -> Iterator[Link]:
    newest: dict[tuple[int, str], Alarm] = {}
    for alarm in open_alarms(site):
        if not alarm.acknowledged_at:
            newest.setdefault((alarm.tank_id, alarm.kind), alarm)
    for alarm in newest.values():
        note = _("ended, not acknowledged") if alarm.cleared_at else _("acknowledge the alarm")
        yield Link(str(alarm), reverse("telemetry:acknowledge", args=[alarm.pk]), note, _tone(alarm))


@registry.work.register(Role.METROLOGIST, order=60)
def gauges_to_check(user: User, site: Site) -> Iterator[Link]:
    for each in _disagreeing(site):
        label = _("Check the gauge of tank %(tank)s") % {"tank": each.tank}
        yield Link(label, f"{reverse('telemetry:tank', args=[each.tank_id])}#drift", _("beyond the errors"), "warning")


def _live(tank: Tank) -> Live | None:
    return live_of(tank) if tank.pk in watched_tank_ids(tank.site) else None


def _disagreeing(site: Site, tank: Tank | None = None) -> list[Comparison]:
    if not tank:
        return comparisons.disagreeing(site) if watched_tank_ids(site) else []
    live = _live(tank)
    last = comparisons.last_of(tank) if live and live.level else None
    return [last] if last and last.finding else []


def _standing_alarms(site: Site, tank: Tank | None) -> Iterable[Alarm]:
    """Oldest first."""
    if not tank:
        return [alarm for alarm in reversed(open_alarms(site)) if not alarm.cleared_at]
    if tank.pk not in watched_tank_ids(site):
        return []
    return Alarm.objects.filter(tank=tank, cleared_at=None).order_by("raised_at", "pk")


@registry.tank_alerts.register(order=10)
def gauge_alerts(site: Site, tank: Tank | None = None) -> Iterator[tuple[int, Link]]:
    for alarm in _standing_alarms(site, tank):
        note = _("acknowledged alarm") if alarm.acknowledged_at else ""
        yield alarm.tank_id, Link(alarm.get_kind_display(), alarm.get_absolute_url(), note, _tone(alarm))
    for each in _disagreeing(site, tank):
        url = f"{reverse('telemetry:tank', args=[each.tank_id])}#drift"
        yield each.tank_id, Link(message(each.finding or {}), url, tone="warning")


@registry.tank_card_lines.register(order=10)
def live_lines(site: Site) -> Iterable[tuple[int, str]]:
    return displays.card_lines(site).items() if watched_tank_ids(site) else ()


@registry.tank_panels.register(order=5)
def live_panel(request: HttpRequest, tank: Tank) -> str:
    if not (live := _live(tank)):
        return ""
    assert isinstance(request.user, User)
    return render_to_string(
        "telemetry/panel.html", displays.panel(live, access.roles_of(request.user, tank.site)), request
    )


@registry.tank_actions.register(Role.OPERATOR, order=15)
def sign_the_reading(tank: Tank) -> Iterator[Link]:
    if (live := _live(tank)) and live.level:
        yield Link(_("Sign the gauge's reading"), reverse("telemetry:sign", args=[tank.pk]))


@registry.record_panels.register(order=10)
def gauging_panel(request: HttpRequest, record: object) -> str:
    if not isinstance(record, Gauging):
        return ""
    if protocol := getattr(record, "protocol", None):
        context = {"protocol": protocol, "by_hand": printing.by_hand(protocol), **printing.channel_table(protocol)}
        return render_to_string("telemetry/protocol_panel.html", context)
    if comparison := getattr(record, "comparison", None):
        return render_to_string("telemetry/comparison_panel.html", {"comparison": comparison})
    return ""


@registry.search.register(order=80)
def find_devices_and_protocols(site: Site, text: str) -> Iterator[Link]:
    for device in Device.objects.filter(text_matches(text, "name"), site=site).defer("last_poll")[:10]:
        yield Link(device.name, device.get_absolute_url(), device.get_link_display())
    if "/" not in text:
        return
    for protocol in MeasurementProtocol.objects.filter(site=site, number=text):
        yield Link(str(protocol), reverse("gaugings:gauging", args=[protocol.gauging_id]))
