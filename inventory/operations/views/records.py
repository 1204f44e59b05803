"""The list of operations, an operation's page and its downloads."""

import json
from collections.abc import Iterator
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from common import files
from common.tables import NumberColumn, Table, TimeColumn, from_width
from common.templatetags.ui import badge
from common.types import Text
from farm.access import roles_of
from farm.models import Role
from farm.pages import DetailPage, ListPage, Page
from farm.registry import Link
from inventory.gaugings.columns import MassColumn
from inventory.operations import comparisons, details, results
from inventory.operations.computing import OIL_LOST
from inventory.operations.filters import MovementFilter
from inventory.operations.links import close_url
from inventory.operations.models import Movement, Operation
from inventory.operations.services import KEEPERS, cancellers_of
from inventory.operations.views.entry import OPERATIONS


def state_badge(movement: Movement) -> str:
    state = details.state_of(movement)
    shown = badge(details.STATES[state], details.TONES.get(state, "plain"))
    if (waybill := comparisons.against_waybill(movement)) and waybill.beyond_allowance_t:
        return format_html("{} {}", shown, badge(_("Differs from the waybill"), "danger"))
    if not movement.is_cancelled and any(finding["code"] == OIL_LOST for finding in movement.findings):
        return format_html("{} {}", shown, badge(_("The oil changed too"), "danger"))
    return shown


class MovementTable(Table):
    number = tables.Column(
        _("Number"), "operation__number", linkify=lambda record: record.get_absolute_url(), order_by="operation_id"
    )
    kind = from_width("sm", tables.Column(_("Kind of operation"), "operation__kind"))
    tank = tables.Column(order_by="tank__name")
    direction = tables.Column(visible=False)
    product = from_width("xl", tables.Column(order_by="product__name"))
    started_at = from_width("xl", TimeColumn())
    ended_at = from_width("md", TimeColumn())
    counterparty = from_width("xl", tables.Column(_("Counterparty"), "operation__contract__counterparty__name"))
    gross_t = MassColumn()
    net_t = from_width("md", MassColumn())
    waybill_number = tables.Column(_("Waybill"), "operation__waybill_number", visible=False)
    waybill_t = NumberColumn(_("Mass by the waybill, t"), "operation__waybill_t", visible=False)
    state = tables.Column(_("Status"), empty_values=(), orderable=False)

    def render_kind(self, record: Movement) -> str:
        operation = record.operation
        if operation.kind == Operation.Kind.TRANSFER:
            return f"{operation.get_kind_display()}, {record.get_direction_display().lower()}"
        return operation.get_kind_display()

    def render_state(self, record: Movement) -> str:
        return state_badge(record)


class OperationList(ListPage):
    model = Movement
    table_class = MovementTable
    filterset_class = MovementFilter
    title = OPERATIONS[0]
    empty_text = _("No operations yet. The operator opens a receipt, a delivery or a transfer on a tank's gauging.")

    def get_queryset(self) -> QuerySet[Movement]:
        related = ("site", "tank", "product", "operation__contract__counterparty")
        return super().get_queryset().select_related(*related).order_by("-started_at", "-pk")

    def get_actions(self) -> Iterator[Link]:
        if self.can(Role.OPERATOR):
            yield Link(_("Open an operation"), reverse("operations:open"), primary=True)
            yield Link(_("Record a finished operation"), f"{reverse('operations:open')}?finished=1")
        if self.can(Role.ACCOUNTANT, Role.MANAGER):
            yield Link(_("Write off a loss"), reverse("operations:write_off"))


class OperationPage(DetailPage):
    model = Operation
    parent = OPERATIONS
    template_name = "operations/operation.html"

    def _link(self, label: Text, name: str) -> Link:
        return Link(label, reverse(f"operations:{name}", args=[self.object.pk]))

    def get_actions(self) -> Iterator[Link]:
        operation = self.object
        if operation.cancelled_at:
            return
        if not operation.closed_at and self.can(Role.OPERATOR):
            yield Link(_("Close the operation"), close_url(operation), primary=True)
        if self.can(*KEEPERS):
            yield self._link(_("Contract, waybill, note"), "papers")
        if self.can(*cancellers_of(operation)):
            yield self._link(_("Cancel the operation"), "cancel")

    def get_facts(self) -> list[tuple[Text, object]]:
        self.facts = ("contract", "waybill_number", "waybill_t", "opened_by", "closed_by", "note")
        return [(label, value) for label, value in super().get_facts() if value]

    def get_context(self) -> dict[str, object]:
        context = super().get_context()
        roles = roles_of(self.user, self.site)
        movements = list(results.with_inputs(self.object.movements.order_by("pk")))
        return context | {
            "sides": [details.side_of(movement, roles) for movement in movements],
            "state": state_badge(max(movements, key=lambda each: details.state_of(each) in details.TONES)),
            "waybill": comparisons.against_waybill(movements[0]),
            "between_tanks": comparisons.between_tanks(movements),
            "may_name_sample": self.can(*KEEPERS, Role.LABORATORY) and not self.object.cancelled_at,
            "may_record_stop": self.can(*KEEPERS) and not self.object.cancelled_at,
            "recalculation_url": reverse("corrections:pending"),
            # What other apps say of it, such as its act, is the next step, so it stands first.
            "upper_panels": context["panels"],
            "panels": [],
        }


class CalcInput(Page):
    model = Movement

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if not self.object.closing:
            return redirect(self.object)
        content = json.dumps(results.case_of(self.object), ensure_ascii=False).encode()
        return files.download(f"operation-{self.object.operation.number}.json", content, files.JSON)
