from collections.abc import Iterator

from django.db.models import Count, Model, Q
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.tables.models import CalibrationTable
from farm import registry
from farm.models import Role, Site, SiteRecord, User
from farm.registry import Link, MenuItem
from inventory.acts.models import Act
from inventory.corrections import layout, previews, selectors, services
from inventory.corrections.models import BUSY, Recalculation
from inventory.corrections.views.recalculations import table_panel
from inventory.gaugings.models import Gauging
from inventory.operations.models import Operation
from labs.models import Analysis, Sample

SHOWN = 20

registry.menu.append(MenuItem("accounting", _("Recalculations"), "corrections:pending", 60))


def _any_unfinished(site: Site) -> bool:
    """There is seldom one, and this is far cheaper to ask than which."""
    unfinished = Recalculation.objects.filter(site=site, state__in=[*BUSY, Recalculation.State.WAITING])
    return unfinished.exists()


@registry.work.register(Role.ACCOUNTANT, order=8)
def recalculations_to_confirm(user: User, site: Site) -> Iterator[Link]:
    if not _any_unfinished(site):
        return
    waiting = selectors.unfinished(site).filter(state=Recalculation.State.WAITING)
    for each in waiting.annotate(acts=Count("changes__act", distinct=True))[:SHOWN]:
        note = str(each.get_cause_display())
        if count := each.acts:
            note = gettext("%(cause)s; acts affected: %(count)s") % {"cause": note, "count": count}
        yield Link(str(each), each.get_absolute_url(), note, "warning")


@registry.record_panels.register(order=5)
def recalculations_ahead(request: HttpRequest, record: Model) -> str:
    """On a record that an unconfirmed recalculation stems from or would change."""
    paths: dict[type, str] = {Sample: "sample", CalibrationTable: "table", Gauging: "changes__gauging"}
    paths |= {Operation: "changes__movement__operation", Act: "changes__act"}
    if not isinstance(record, SiteRecord) or not (path := paths.get(type(record))) or not _any_unfinished(record.site):
        return ""
    found = list(selectors.unfinished(record.site).filter(Q(**{path: record})).distinct()[:SHOWN])
    return render_to_string("corrections/ahead_panel.html", {"recalculations": found}) if found else ""


@registry.record_panels.register(order=25)
def what_a_sample_would_change(request: HttpRequest, record: Model) -> str:
    is_cancelling = bool(request.resolver_match and request.resolver_match.view_name == "labs:sample_cancel")
    if isinstance(record, Analysis) and record.is_retest and not record.approved_at:
        effect = previews.of_retest(record)
    elif isinstance(record, Sample) and is_cancelling and record.current_id and not record.cancelled_at:
        effect = previews.of_sample_cancellation(record)
    else:
        return ""
    return render_to_string("corrections/draft_panel.html", layout.context_of(effect))


@registry.record_panels.register(*services.TRIERS, order=25)
def what_a_table_would_change(request: HttpRequest, table: Model) -> str:
    if not isinstance(table, CalibrationTable) or previews.obstacle_to_trial(table):
        return ""
    if request.resolver_match and request.resolver_match.view_name == "tables:approve":
        return render_to_string("corrections/approval_panel.html", {"table": table})
    return table_panel(table, table.valid_from)
