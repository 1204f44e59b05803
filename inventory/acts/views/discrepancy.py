"""The discrepancy act: its list, issuing, annulment and downloads. It is shown on its operation's page."""

from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from common.forms import ReasonForm
from common.tables import NumberColumn, Table, TimeColumn, from_width
from farm.models import Role
from farm.pages import ActionPage, ListPage, Page
from inventory.acts import discrepancy, downloads, forms, readiness
from inventory.acts.models import DiscrepancyAct
from inventory.acts.views.marks import state_badge
from inventory.operations import comparisons
from inventory.operations.models import Operation

DISCREPANCY_ACTS = (_("Discrepancy acts"), "acts:discrepancy_list")


class DiscrepancyActTable(Table):
    number = tables.Column(linkify=True, order_by=("year", "serial"))
    issued_on = from_width("sm", TimeColumn())
    counterparty = from_width(
        "md", tables.Column(_("Counterparty"), "movement__operation__contract__counterparty__name")
    )
    waybill = from_width("lg", tables.Column(_("Waybill"), "movement__operation__waybill_number"))
    sent_t = from_width("lg", NumberColumn(places=3))
    received_t = from_width("lg", NumberColumn(places=3))
    difference_t = NumberColumn(_("Difference, t"), "comparison__difference_t", places=3, orderable=False)
    state = tables.Column(_("Status"), orderable=False)

    def render_state(self, record: DiscrepancyAct) -> str:
        return state_badge(record)


class DiscrepancyActList(ListPage):
    model = DiscrepancyAct
    table_class = DiscrepancyActTable
    title = DISCREPANCY_ACTS[0]
    empty_text = _("None yet. The accountant issues one on the page of a receipt that differs from its waybill.")

    def get_queryset(self) -> QuerySet[DiscrepancyAct]:
        acts = super().get_queryset().select_related("annulment", "movement__operation__contract__counterparty")
        return acts.defer("case").order_by("-year", "-serial")


class IssueDiscrepancyAct(ActionPage):
    roles = (Role.ACCOUNTANT,)
    model = Operation
    form_class = forms.DiscrepancyForm
    parent = DISCREPANCY_ACTS
    template_name = "acts/discrepancy.html"
    submit_label = _("Issue the discrepancy act")
    intro = _("Once issued, an act takes the next number and cannot be changed.")
    success_message = _("The act is issued. Print its PDF for both parties to sign.")

    def get_initial(self) -> dict[str, Any]:
        return {"issued_on": self.site.local_date()}

    def get_context(self) -> dict[str, object]:
        movement = discrepancy.movement_of(self.object)
        return {
            "found": comparisons.against_waybill(movement),
            "obstacles": [] if self.request.method == "POST" else readiness.readiness_of(movement).obstacles,
            "digest": discrepancy.digest_of(movement),
        }

    def submit(self, form: forms.DiscrepancyForm) -> DiscrepancyAct:
        previewed = self.request.POST.get("previewed", "")
        return discrepancy.issue_discrepancy_act(self.user, self.object, previewed=previewed, **form.cleaned_data)


class AnnulDiscrepancyAct(ActionPage):
    roles = (Role.ACCOUNTANT,)
    model = DiscrepancyAct
    form_class = ReasonForm
    parent = DISCREPANCY_ACTS
    submit_label = _("Annul the act")
    success_message = _("The act is annulled.")
    intro = _("It keeps its number and its PDF. A new one can then be issued.")

    def submit(self, form: ReasonForm) -> DiscrepancyAct:
        return discrepancy.annul_discrepancy_act(self.user, self.object, form.cleaned_data["reason"]).act


class DiscrepancyActFile(Page):
    model = DiscrepancyAct

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        return downloads.pdf_of(self.object, original=downloads.wants_original(request.GET))


class DiscrepancyOfOperation(Page):
    model = Operation

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        try:
            return discrepancy.download(self.object)
        except ValidationError as refusal:
            messages.error(request, " ".join(refusal.messages))
            return redirect(self.object)
