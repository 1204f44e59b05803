from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.tables.models import CalibrationTable
from common.prepared import prepared
from farm import registry
from farm.models import Role, Site, User
from farm.registry import Link, MenuItem
from inventory.acts.models import Act
from inventory.corrections import layout, previews, selectors, services
from inventory.corrections.models import Recalculation
from inventory.corrections.views.recalculations import table_panel
from inventory.gaugings.models import Gauging
from inventory.operations.models import Operation
from labs.models import Analysis, Sample

SHOWN = 20

registry.menu.append(MenuItem("accounting", _("Recalculations"), "corrections:pending", 60))


@prepared
def _any_unfinished(site: Site) -> QuerySet[Recalculation, Any]:
    """There is seldom one, and this is far cheaper to ask than which."""
    return selectors.unfinished(site).order_by().values("pk")[:1]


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
def recalculations_ahead(request: HttpRequest, record: Any) -> str:
    """On a record that an unconfirmed recalculation stems from or would change."""
    paths: dict[type, str] = {Sample: "sample", CalibrationTable: "table", Gauging: "changes__gauging"}
    paths |= {Operation: "changes__movement__operation", Act: "changes__act"}
    if not (path := paths.get(type(record))) or not _any_unfinished(record.site):
        return ""
    found = list(selectors.unfinished(record.site).filter(Q(**{path: record})).distinct()[:SHOWN])
    return render_to_string("corrections/ahead_panel.html", {"recalculations": found}) if found else ""


@registry.record_panels.register(order=25)
def what_a_sample_would_change(request: HttpRequest, record: Any) -> str:
    is_cancelling = bool(request.resolver_match and request.resolver_match.view_name == "labs:sample_cancel")
    if isinstance(record, Analysis) and record.is_retest and not record.approved_at:
        effect = previews.of_retest(record)
    elif isinstance(record, Sample) and is_cancelling and record.current_id and not record.cancelled_at:
        effect = previews.of_sample_cancellation(record)
    else:
        return ""
    return render_to_string("corrections/draft_panel.html", layout.context_of(effect))


@registry.record_panels.register(*services.TRIERS, order=25)
def what_a_table_would_change(request: HttpRequest, table: Any) -> str:
    if not isinstance(table, CalibrationTable) or previews.obstacle_to_trial(table):
        return ""
    if request.resolver_match and request.resolver_match.view_name == "tables:approve":
        return render_to_string("corrections/approval_panel.html", {"table": table})
    return table_panel(table, table.valid_from)
