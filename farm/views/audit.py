from typing import Any

import django_tables2 as tables
from django.apps import apps
from django.db import models
from django.db.models import Q, QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.models import AuditEntry
from common.numbers import DASH
from common.tables import ProseColumn, Table, TimeColumn
from common.templatetags.ui import shown
from farm import filters
from farm.access import role_names
from farm.pages import ListPage

# What entries record besides the fields of their own record.
_OTHER_CHANGES = {
    "rows": _("level, mm, and volume, m³"),
    "passport_number": _("passport number"),
    "new": _("new samples"),
    "added": _("samples added to"),
    "known": _("samples already there"),
    "gaugings": _("gaugings imported"),
    "operations": _("operations imported"),
}


def _worded(field: Any, value: object) -> str:
    """The trail holds JSON, in which a date, a decimal and a choice are all plain text."""
    if isinstance(value, list):
        return "; ".join(_worded(None, each) for each in value) or DASH
    if isinstance(value, dict):
        return _worded(None, list(value.values()))
    if isinstance(field, models.DateField | models.DecimalField):
        value = field.to_python(value)
    labels = {str(choice): label for choice, label in getattr(field, "flatchoices", ())}
    return str(shown(labels.get(str(value), value)))


def _change(model: Any, name: str, was: Any, now: Any) -> str:
    fields = {field.name: field for field in model._meta.fields} if model else {}
    field = fields.get(name)
    label = _OTHER_CHANGES.get(name) or (field.verbose_name if field else name)
    sides = [now] if was in (None, "") else [was, now]
    return f"{label}: {' → '.join(_worded(field, side) for side in sides)}"


def _model(entry: AuditEntry) -> Any:
    try:
        return apps.get_model(entry.model)
    except LookupError:
        return None


class AuditTable(Table):
    at = TimeColumn(order_by="id")
    user = tables.Column(default=_("system"), orderable=False)
    model = tables.Column(_("Kind of record"), orderable=False)
    label = tables.Column(capfirst(_("record")), accessor="readers_label", orderable=False)
    action = tables.Column(orderable=False)
    changes = ProseColumn(empty_values=({},))
    reason = ProseColumn()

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


class AuditList(ListPage):
    table_class = AuditTable
    filterset_class = filters.AuditFilter
    title = _("Audit trail")
    intro = _("Who did what and when. Entries cannot be changed or deleted.")

    def get_queryset(self) -> QuerySet[AuditEntry]:
        scope = Q(site_id=self.site.pk) | Q(site_id=None) if self.user.is_administrator else Q(site_id=self.site.pk)
        return AuditEntry.objects.filter(scope).select_related("user").order_by("-id")
