from typing import Any

import django_filters
import django_tables2 as tables
from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.models import AuditEntry
from common.tables import Table
from common.templatetags.ui import shown
from farm import filters
from farm.access import role_names
from farm.pages import ListPage


def _change(model: Any, name: str, was: Any, now: Any) -> str:
    try:
        field = model._meta.get_field(name)
    except (AttributeError, FieldDoesNotExist):
        return f"{name}: {shown(was)} → {shown(now)}"
    labels = {str(value): label for value, label in field.flatchoices}
    return f"{field.verbose_name}: {shown(labels.get(str(was), was))} → {shown(labels.get(str(now), now))}"


def _model(entry: AuditEntry) -> Any:
    try:
        return apps.get_model(entry.model)
    except LookupError:
        return None


class AuditTable(Table):
    at = tables.DateTimeColumn(order_by="id")
    user = tables.Column(default=_("system"), orderable=False)
    model = tables.Column(_("Kind of record"), orderable=False)
    label = tables.Column(orderable=False)
    action = tables.Column(orderable=False)
    changes = tables.Column(empty_values=({},), orderable=False)
    reason = tables.Column(orderable=False)

    def render_model(self, record: AuditEntry) -> str:
        model = _model(record)
        return str(model._meta.verbose_name) if model else record.model

    def render_action(self, value: str) -> str:
        return gettext(value)

    def render_changes(self, record: AuditEntry) -> str:
        changes = record.changes
        if record.action == "roles changed":
            changes = {login: [role_names(roles) for roles in pair] for login, pair in changes.items()}
        return "; ".join(_change(_model(record), name, *pair) for name, pair in changes.items())


class AuditFilter(django_filters.FilterSet):
    search = filters.SearchFilter("label", "user__full_name", "reason")
    since = filters.since("at")
    until = filters.until("at")


class AuditList(ListPage):
    table_class, filterset_class = AuditTable, AuditFilter
    title = _("Audit trail")
    intro = _("Who did what and when. Entries cannot be changed or deleted.")

    def get_queryset(self) -> QuerySet[AuditEntry]:
        scope = Q(site_id=self.site.pk) | Q(site_id=None) if self.user.is_administrator else Q(site_id=self.site.pk)
        return AuditEntry.objects.filter(scope).select_related("user").order_by("-id")
