"""Live figures in words, for cards, panels and tables."""

from typing import Any

from django.utils.translation import gettext as _

from common.numbers import DASH, show
from common.templatetags.ui import message
from farm.models import Role
from telemetry import signing
from telemetry.estimates import Estimate, estimates
from telemetry.live import Live
from telemetry.printing import reading_name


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


def summary(estimate: Estimate) -> dict[str, Any]:
    live, flow, left = estimate.live, DASH, ""
    if estimate.rate_mm_h == 0:
        flow = _("the level is still")
    elif estimate.flow_m3_h is not None:
        flow = _("%(flow)s m³/h") % {"flow": _signed(estimate.flow_m3_h, 1 if abs(estimate.flow_m3_h) < 100 else 0)}
    elif estimate.rate_mm_h:
        flow = _("%(rate)s mm/h") % {"rate": _signed(estimate.rate_mm_h, 0)}
    if estimate.hours_left is not None:
        text = _("full in %(time)s") if estimate.is_filling else _("empty in %(time)s")
        left = text % {"time": duration(estimate.hours_left)}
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


def panel(live: Live, roles: set[str]) -> dict[str, Any]:
    """`summary`, and for an operator whether the reading can be signed."""
    context = summary(estimates([live])[0])
    if Role.OPERATOR in roles and live.level:
        context |= {"signs": True, "obstacle": signing.obstacle(live), "lacking": signing.lacking(live)}
    return context
