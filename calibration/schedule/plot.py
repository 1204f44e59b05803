"""A tank's base height over the years, as a chart."""

from collections import defaultdict
from datetime import datetime
from itertools import islice

from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.schedule import selectors
from calibration.tables.selectors import approved, pick
from calibration.types import Chart
from common.wiring import lookups
from farm.models import Tank
from metrology.verification.base_height import CHANGE_LIMIT_PCT

# About nine years of a check in each of two shifts.
MOST_DAILY_CHECKS = 6000


def chart(tank: Tank) -> Chart | None:
    """The band is 0.1 % of the base height then in force, as for operators' checks."""
    site = tank.site
    tables = list(approved().filter(tank=tank))
    if not tables:
        return None
    events = list(selectors.standing_events().filter(tank=tank))
    points: dict[int, dict[str, float]] = defaultdict(dict)
    for moment, measured_mm in islice(lookups.operators_base_heights(tank), MOST_DAILY_CHECKS):
        points[int(moment.timestamp())]["daily"] = float(measured_mm)
    for moment, measured_mm in selectors.standing_checks().filter(tank=tank).values_list("measured_at", "measured_mm"):
        points[int(moment.timestamp())]["yearly"] = measured_mm
    starts = [site.midnight(table.valid_from) for table in tables if table.valid_from]
    # A point on each side of a change draws it as a step.
    for change in [*starts, *(event.at for event in events), timezone.now()]:
        for seconds in (-1, 1):
            points.setdefault(int(change.timestamp()) + seconds, {})
    for seconds, point in points.items():
        moment = datetime.fromtimestamp(seconds, site.zone)
        if table := pick(tables, moment.date()):
            base_mm = selectors.state_from(events, table, moment).established_mm or table.base_height_mm or 0
            margin_mm = round(base_mm * CHANGE_LIMIT_PCT / 100, 3)
            point.update(base=base_mm, upper=base_mm + margin_mm, lower=base_mm - margin_mm)
    x = sorted(seconds for seconds, point in points.items() if point)
    series = [
        ("base", _("Base height in force"), "line"),
        ("daily", _("Operators' checks"), "points"),
        ("yearly", _("Yearly measurements"), "points"),
        ("upper", _("+0.1 %"), "limit"),
        ("lower", _("−0.1 %"), "limit"),
    ]
    return {
        "title": _("Base height over the years"),
        "time": True,
        "x": x,
        "x_label": _("Time"),
        "y_label": _("mm"),
        "height": 300,
        "series": [
            {"label": label, "kind": kind, "values": [points[seconds].get(key) for seconds in x]}
            for key, label, kind in series
        ],
    }
