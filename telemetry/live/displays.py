"""Live figures in words, for cards, panels and tables."""

from collections.abc import Sequence

from django.template.loader import get_template
from django.urls import reverse
from django.utils.translation import gettext as _

from common.numbers import DASH, show
from common.templatetags.ui import message
from farm.models import Role, Site
from telemetry.live.estimates import Estimate, estimates
from telemetry.live.state import Live, lives
from telemetry.printing import reading_name
from telemetry.services import signing


def duration(hours: float) -> str:
    minutes = round(hours * 60)
    if hours >= 72:
        return _("%(days)s d") % {"days": round(hours / 24)}
    return _("%(hours)s h %(minutes)s min") % {"hours": minutes // 60, "minutes": minutes % 60}


def _signed(number: float | None, places: int) -> str:
    return "+" * ((number or 0) > 0) + show(number, places)


def _why_no_mass(estimate: Estimate) -> str:
    if estimate.refusal:
        return message(estimate.refusal)
    if not estimate.live.level:
        return _("No channel gives this tank's level.")
    if "table" in estimate.waiting_for:
        return _("This tank has no calibration table in force.")
    keys = {"temperature": "temperature_c", "density": "density", "roof_gap": "roof_gap_mm"}
    if names := [reading_name(keys[each]) for each in estimate.waiting_for]:
        return _("The mass waits for a gauging that gives: %(names)s.") % {"names": ", ".join(names)}
    return ""


def _movement(estimate: Estimate) -> tuple[str, str]:
    """The flow, and the time until the tank is full or empty."""
    flow = DASH
    left = ""
    if estimate.rate_mm_h == 0:
        flow = _("the level is still")
    elif estimate.flow_m3_h is not None:
        flow = _("%(flow)s m³/h") % {"flow": _signed(estimate.flow_m3_h, 1 if abs(estimate.flow_m3_h) < 100 else 0)}
    elif estimate.rate_mm_h:
        flow = _("%(rate)s mm/h") % {"rate": _signed(estimate.rate_mm_h, 0)}
    if estimate.hours_left is not None:
        text = _("full in %(time)s") if estimate.is_filling else _("empty in %(time)s")
        left = text % {"time": duration(estimate.hours_left)}
    return flow, left


def card_lines(site: Site, tanks: Sequence[int] | None = None, *, renewed: bool = False) -> dict[int, str]:
    """By tank id. A `renewed` line takes the place of the one that the page has."""
    template = get_template("telemetry/card_line.html")
    renew_url = f"{reverse('telemetry:card_lines')}?_site={site.pk}"
    lines = {}
    for estimate in estimates(lives(site, tanks)):
        live = estimate.live
        flow, left = _movement(estimate) if estimate.rate_mm_h else ("", "")
        context = {
            "tank_id": str(live.tank.pk),
            "renewed": renewed,
            "renew_url": renew_url,
            "simulated": live.simulated,
            "level_fault": live.level.remark if live.level else "",
            "has_faulty_channel": bool(live.faulty),
            "level_mm": live.level_mm,
            "gross_t": estimate.gross_t,
            "flow": flow,
            "left": left,
        }
        lines[live.tank.pk] = template.render(context)
    return lines


def summary(estimate: Estimate) -> dict[str, object]:
    live = estimate.live
    (flow, left) = _movement(estimate)
    return {
        "live": live,
        "tank": live.tank,
        "estimate": estimate,
        "level_fault": live.level.remark if live.level else "",
        "flow": flow,
        "left": left,
        "why_no_mass": _why_no_mass(estimate),
        "borrowed": ", ".join(map(reading_name, estimate.borrowed)),
    }


def panel(live: Live, roles: set[str]) -> dict[str, object]:
    """`summary`, and for an operator whether the reading can be signed."""
    context = summary(estimates([live])[0])
    if Role.OPERATOR in roles and live.level:
        context |= {"signs": True, "obstacle": signing.obstacle(live), "lacking": signing.lacking(live)}
    return context
