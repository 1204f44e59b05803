from collections.abc import Iterator

from django.db.models import F
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.formats import localize
from django.utils.translation import gettext_lazy as _

from calibration.tables import selectors
from calibration.tables.models import CalibrationTable, Status
from calibration.tables.views.browse import status_badge
from calibration.tables.warnings import warnings_of
from calibration.types import Facts
from farm import registry
from farm.filters import text_matches
from farm.models import Role, Site, Tank, User
from farm.registry import ChecklistStep, Link, MenuItem
from farm.selectors import tanks_of

VERSIONS_ON_TANK_PAGE = 6

registry.menu.append(MenuItem("metrology", _("Calibration tables"), "tables:tables", 10))
registry.checklist.append(
    ChecklistStep(
        40,
        _("Upload and approve a calibration table"),
        "tables:add",
        Role.METROLOGIST,
        registry.any_at_site(CalibrationTable, approved_at__isnull=False),
    )
)


def _upload_url(tank: Tank) -> str:
    return f"{reverse('tables:add')}?tank={tank.pk}"


@registry.work.register(Role.METROLOGIST, order=20)
def tables_to_bring_in(user: User, site: Site) -> Iterator[Link]:
    unapproved = CalibrationTable.objects.filter(site=site, approved_at=None)
    drafts = list(unapproved.defer("rows", "review").order_by("pk"))
    tanks = {tank.pk: tank for tank in tanks_of(site)}
    for draft in drafts:
        draft.tank = tanks[draft.tank_id]
        note: object = _("Ready for approval") if draft.row_count else _("Waiting for a choice of units or sheet")
        if draft.open_issues:
            note = _("Rows to review: %(count)s") % {"count": draft.open_issues}
        yield Link(str(draft), draft.get_absolute_url(), note)
    with_table = {table.tank_id for table in (*drafts, *selectors.approved_of(site))}
    for tank in tanks.values():
        if tank.in_service and tank.pk not in with_table:
            yield Link(_("Upload the table of tank %(tank)s") % {"tank": tank}, _upload_url(tank), tone="warning")


@registry.tank_alerts.register(order=20)
def table_alerts(site: Site, tank: Tank | None = None) -> Iterator[tuple[int, Link]]:
    in_force = selectors.tables_in_force(site, tank=tank)
    today = site.local_date()
    for each in [tank] if tank else tanks_of(site):
        if not each.in_service:
            continue
        if not (table := in_force.get(each.pk)):
            url = f"{each.get_absolute_url()}#calibration-table"
            yield each.pk, Link(_("No calibration table in force"), url, tone="warning")
        elif (until := table.verified_until) and until < today:
            label = _("The table expired on %(date)s") % {"date": localize(until)}
            yield each.pk, Link(label, table.get_absolute_url(), tone="danger")


@registry.tank_actions.register(Role.METROLOGIST)
def upload_action(tank: Tank) -> Iterator[Link]:
    yield Link(_("Upload a table"), _upload_url(tank))


def _facts(table: CalibrationTable) -> Facts:
    names = ("certificate", "error_pct", "base_height_mm", "dead_cavity_mm", "capacity_m3")
    facts = [(table.label_of(name), getattr(table, name)) for name in names]
    return [facts[0], (_("Verified until"), table.verified_until), *facts[1:]]


@registry.tank_metrology_panels.register(order=40)
def table_panel(request: HttpRequest, tank: Tank) -> str:
    versions = selectors.versions(tank.site.local_date()).filter(tank=tank)
    tables = list(versions.order_by(F("number").desc(nulls_first=True), "-pk"))
    current = next((each for each in tables if each.status in (Status.IN_FORCE, Status.EXPIRED)), None)
    context = {
        "tank": tank,
        "current": current,
        "pairs": current and _facts(current),
        "warnings": current and warnings_of(current),
        "versions": [(each, status_badge(each.status)) for each in tables[:VERSIONS_ON_TANK_PAGE]],
    }
    return render_to_string("tables/tank_panel.html", context)


@registry.search.register(order=60)
def find_tables(site: Site, text: str) -> Iterator[Link]:
    for table in selectors.versions(site.local_date()).filter(text_matches(text, "certificate"), site=site)[:20]:
        yield Link(str(table), table.get_absolute_url(), table.certificate)
