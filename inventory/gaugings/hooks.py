from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Count
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import table_in_force, tables_in_force
from farm import registry
from farm.access import has_role
from farm.models import Role, Site, Tank, User
from farm.registry import ChecklistStep, Link, MenuItem
from inventory.gaugings import details, results, samples, selectors, services
from inventory.gaugings.models import Gauging, Status

WORK_SHOWN = 10
RECENT_SHOWN = 6
TREND_SPAN = timedelta(days=60)
TREND_POINTS = 1500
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


@registry.work.register(Role.OPERATOR, Role.LABORATORY)
def waiting_for_density(user: User, site: Site) -> Iterator[Link]:
    waiting = selectors.waiting_for(site, "density").select_related("tank", "result")
    newest = list(waiting.order_by("-taken_at")[: WORK_SHOWN + 1])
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
    by_tank = selectors.waiting_for(site, "table").values_list("tank", "tank__name").annotate(count=Count("pk"))
    for tank_id, name, count in by_tank.order_by("tank__name"):
        label = gettext("Gaugings of %(tank)s wait for a calibration table") % {"tank": name}
        yield Link(label, reverse("tables:add", query={"tank": tank_id}), str(count), "warning")


@registry.work.register(Role.METROLOGIST, *services.CORRECTORS)
def not_computable(user: User, site: Site) -> Iterator[Link]:
    if count := selectors.with_status(site, Status.REFUSED).count():
        label = gettext("Gaugings that cannot be computed: check the readings and the table")
        yield Link(label, _list_url(Status.REFUSED), str(count), "danger")


@registry.tank_actions.register(Role.OPERATOR, order=10)
def log_a_gauging(tank: Tank) -> Iterator[Link]:
    if tank.in_service:
        yield Link(gettext("Log a gauging"), f"{reverse('gaugings:add')}?tank={tank.pk}", primary=True)


def _alerts(gauging: Gauging, table: CalibrationTable | None) -> Iterator[tuple[int, Link]]:
    result = gauging.result
    limit_mm = table.limit_level_mm if table else None
    if limit_mm and (result.level_mm or 0) > limit_mm:
        yield gauging.tank_id, Link(gettext("The level is above the limit"), gauging.get_absolute_url(), tone="danger")
    for finding in result.findings:
        if finding["code"] in ALERTS:
            yield gauging.tank_id, Link(ALERTS[finding["code"]], gauging.get_absolute_url(), tone="warning")


@registry.tank_alerts.register(order=10)
def alerts_of_last_gaugings(site: Site, tank: Tank | None = None) -> Iterator[tuple[int, Link]]:
    if not tank:
        tables = tables_in_force(site)
        for tank_id, gauging in selectors.latest_gaugings(site).items():
            yield from _alerts(gauging, tables.get(tank_id))
    elif last := selectors.latest_gauging(tank):
        yield from _alerts(last, table_in_force(tank, timezone.now()))


@registry.tank_panels.register(order=10)
def recent_gaugings(request: HttpRequest, tank: Tank) -> str:
    newest = Gauging.objects.live().filter(tank=tank).order_by("-taken_at")
    recent = list(newest.select_related("result")[:RECENT_SHOWN])
    computed = results.current_of(tank.site, recent)
    trend = newest.filter(taken_at__gte=recent[0].taken_at - TREND_SPAN) if recent else newest.none()
    points = list(trend.values_list("taken_at", "result__level_mm", "result__gross_t")[:TREND_POINTS])[::-1]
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
