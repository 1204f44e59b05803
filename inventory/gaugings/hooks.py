from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Count, QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.tables.selectors import tables_in_force
from common.prepared import prepared
from farm import registry
from farm.access import has_role
from farm.models import Role, Site, Tank, User
from farm.registry import ChecklistStep, Link, MenuItem
from inventory.gaugings import details, results, samples, selectors, services
from inventory.gaugings.models import Gauging, Status

WORK_SHOWN = 10
RECENT_SHOWN = 6
TREND_SPAN, TREND_POINTS = timedelta(days=60), 1500
ALERTS = {
    "base_height_drift": _("The base height did not agree at the last gauging"),
    "roof_not_afloat": _("The roof or pontoon is not fully afloat"),
    "temperature_out_of_range": _("The temperature is outside the range for this grade"),
}

registry.menu += [
    MenuItem("operations", _("Log a gauging"), "gaugings:add", 5, (Role.OPERATOR,)),
    MenuItem("operations", _("Gaugings"), "gaugings:list", 10),
]
registry.checklist.append(
    ChecklistStep(50, _("Log a gauging"), "gaugings:add", Role.OPERATOR, registry.any_at_site(Gauging))
)


def _list_url(status: str) -> str:
    return f"{reverse('gaugings:list')}?status={status}"


@prepared
def _without_density(site: Site) -> QuerySet[Gauging]:
    waiting = selectors.waiting_for(site, "density").select_related("tank", "result")
    return waiting.order_by("-taken_at")[: WORK_SHOWN + 1]


@prepared
def _without_table(site: Site) -> QuerySet[Gauging, Any]:
    by_tank = selectors.waiting_for(site, "table").values_list("tank", "tank__name").annotate(count=Count("pk"))
    return by_tank.order_by("tank__name")


@prepared
def _refused(site: Site) -> QuerySet[Gauging, Any]:
    return selectors.with_status(site, Status.REFUSED).order_by().values_list("site").annotate(Count("pk"))


@registry.work.register(Role.OPERATOR, Role.LABORATORY)
def waiting_for_density(user: User, site: Site) -> Iterator[Link]:
    newest = _without_density(site)
    for gauging in newest[:WORK_SHOWN]:
        taken = samples.samples_of(gauging, gauging.result.level_mm)
        if not taken:
            label = gettext("Register the sample for the gauging %(gauging)s") % {"gauging": gauging}
            yield Link(label, details.sample_form_url(gauging), gettext("no density yet"), "warning")
        # An untested sample is in the laboratory's own queue already.
        elif taken[0].current and has_role(user, site, Role.LABORATORY):
            label = gettext("Add the density for the gauging %(gauging)s") % {"gauging": gauging}
            yield Link(label, taken[0].get_absolute_url(), gettext("no density yet"), "warning")
    if len(newest) > WORK_SHOWN:
        yield Link(gettext("Earlier gaugings also wait for a density"), _list_url(Status.WAITING))


@registry.work.register(Role.METROLOGIST)
def waiting_for_table(user: User, site: Site) -> Iterator[Link]:
    for tank_id, name, count in _without_table(site):
        label = gettext("Gaugings of %(tank)s wait for a calibration table") % {"tank": name}
        yield Link(label, reverse("tables:add", query={"tank": tank_id}), str(count), "warning")


@registry.work.register(Role.METROLOGIST, *services.CORRECTORS)
def not_computable(user: User, site: Site) -> Iterator[Link]:
    for _site, count in _refused(site):
        label = gettext("Gaugings that cannot be computed: check the readings and the table")
        yield Link(label, _list_url(Status.REFUSED), str(count), "danger")


@registry.tank_actions.register(Role.OPERATOR, order=10)
def log_a_gauging(tank: Tank) -> Iterator[Link]:
    if tank.in_service:
        yield Link(gettext("Log a gauging"), f"{reverse('gaugings:add')}?tank={tank.pk}", primary=True)


@registry.tank_alerts.register(order=10)
def alerts_of_last_gaugings(site: Site) -> Iterator[tuple[int, Link]]:
    tables = tables_in_force(site)
    for tank_id, gauging in selectors.latest_gaugings(site).items():
        result = gauging.result
        limit_mm = tables[tank_id].limit_level_mm if tank_id in tables else None
        if limit_mm and (result.level_mm or 0) > limit_mm:
            yield tank_id, Link(gettext("The level is above the limit"), gauging.get_absolute_url(), tone="danger")
        for finding in result.findings:
            if finding["code"] in ALERTS:
                yield tank_id, Link(ALERTS[finding["code"]], gauging.get_absolute_url(), tone="warning")


@prepared
def _recent(tank: Tank) -> QuerySet[Gauging]:
    return Gauging.objects.live().filter(tank=tank).order_by("-taken_at").select_related("result")[:RECENT_SHOWN]


@prepared
def _trend(tank: Tank, since: datetime) -> QuerySet[Gauging, Any]:
    span = Gauging.objects.live().filter(tank=tank, taken_at__gte=since).order_by("-taken_at")
    return span.values_list("taken_at", "result__level_mm", "result__gross_t")[:TREND_POINTS]


@registry.tank_panels.register(order=10)
def recent_gaugings(request: HttpRequest, tank: Tank) -> str:
    recent = _recent(tank)
    computed = results.current_of(tank.site, recent)
    points = _trend(tank, recent[0].taken_at - TREND_SPAN)[::-1] if recent else []
    charts = [
        {
            "title": label,
            "time": True,
            "zone": tank.site.time_zone,
            "height": 180,
            "x": [point[0].timestamp() for point in points],
            "x_label": gettext("Time"),
            "series": [{"label": label, "kind": "line", "values": [point[column] for point in points]}],
        }
        for column, label in ((1, gettext("Level, mm")), (2, gettext("Gross mass, t")))
        if len(points) > 1
    ]
    context = {"tank": tank, "recent": [(each, computed[each.pk]) for each in recent], "charts": charts}
    return render_to_string("gaugings/tank_panel.html", context)
