"""Lists of alarms and of comparisons."""

from datetime import datetime

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from common.tables import NumberColumn, Table, TimeColumn
from common.templatetags.ui import badge, shown
from farm import access, filters
from farm.pages import ActionPage, ListPage
from telemetry import comparisons, forms
from telemetry.models import Alarm, Comparison
from telemetry.services import alarms


class AlarmFilter(filters.FilterSet):
    tank = filters.by_tank()
    kind = django_filters.ChoiceFilter(choices=Alarm.Kind.choices, label=_("Kind of alarm"))
    since = filters.since("raised_at")
    until = filters.until("raised_at")


class AlarmTable(Table):
    raised_at = TimeColumn()
    tank = tables.Column(linkify=("telemetry:tank", [tables.A("tank_id")]), order_by="tank__name")
    kind = tables.Column()
    level_mm = NumberColumn()
    cleared_at = tables.Column(empty_values=())
    acknowledged_at = tables.Column(empty_values=())
    note = tables.Column(orderable=False)

    def render_cleared_at(self, value: datetime | None) -> str:
        return shown(value) if value else badge(_("the alarm stands"), "danger")

    def render_acknowledged_at(self, record: Alarm) -> str:
        if record.acknowledged_at:
            return f"{shown(record.acknowledged_at)}, {record.acknowledged_by}"
        if not access.has_role(self.request.user, record.site_id, *alarms.ACKNOWLEDGERS):
            return shown(None)
        url = reverse("telemetry:acknowledge", args=[record.pk])
        return format_html('<a class="btn btn-sm btn-outline-secondary" href="{}">{}</a>', url, _("Acknowledge"))

    def value_cleared_at(self, value: datetime | None) -> datetime | None:
        return value

    def value_acknowledged_at(self, value: datetime | None) -> datetime | None:
        return value


class AlarmList(ListPage):
    model = Alarm
    table_class = AlarmTable
    filterset_class = AlarmFilter
    title = _("Alarms")
    intro = _("These alarms only tell people. They are no overfill protection.")
    empty_text = _("No alarms so far. They come from the tanks that have a gauge set up.")

    def get_queryset(self) -> QuerySet[Alarm]:
        return super().get_queryset().select_related("tank", "acknowledged_by").order_by("-raised_at", "-pk")


class Acknowledge(ActionPage):
    model = Alarm
    form_class = forms.NoteForm
    roles = alarms.ACKNOWLEDGERS
    parent = (_("Alarms"), "telemetry:alarms")
    submit_label = _("Acknowledge")
    success_message = _("The alarm is acknowledged.")
    intro = _("Acknowledging says that you have seen the alarm. It stands until its cause is gone.")

    def submit(self, form: forms.NoteForm) -> None:
        alarms.acknowledge(self.user, self.object, form.cleaned_data["note"])


class ComparisonFilter(filters.FilterSet):
    tank = filters.by_tank()
    since = filters.since("taken_at")
    until = filters.until("taken_at")


class ComparisonTable(Table):
    taken_at = TimeColumn(linkify=("gaugings:gauging", [tables.A("gauging_id")]))
    tank = tables.Column(linkify=("telemetry:tank", [tables.A("tank_id")]), order_by="tank__name")
    hand_mm = NumberColumn()
    gauge_mm = NumberColumn()
    difference_mm = NumberColumn(_("Difference, mm"), orderable=False)
    allowed_mm = NumberColumn()
    finding = tables.Column(_("Status"), orderable=False)

    def render_finding(self) -> str:
        return badge(_("beyond the errors"), "warning")


class ComparisonList(ListPage):
    model = Comparison
    table_class = ComparisonTable
    filterset_class = ComparisonFilter
    title = _("Gauges against hand dips")
    empty_text = _("Nothing is compared yet. Log a gauging by hand in a gauged tank while its level is still.")

    def get_queryset(self) -> QuerySet[Comparison]:
        return comparisons.standing().filter(site=self.site).select_related("tank").order_by("-taken_at")
