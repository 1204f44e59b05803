from collections.abc import Iterator
from datetime import datetime
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common import files
from common.forms import Form, ReasonForm
from common.tables import NumberColumn, Table, TimeColumn
from common.templatetags.ui import badge
from farm.models import Role
from farm.pages import ActionPage, DetailPage, EditPage, ListPage, Page
from farm.registry import Link, Text
from inventory.balance import reports
from inventory.stocktaking import forms, layout, selectors, services
from inventory.stocktaking.filters import StocktakingFilter
from inventory.stocktaking.models import Pipe, Stocktaking
from inventory.tonnes import total

PARENT = (_("Stocktakings"), "stocktaking:list")
TONES = {Stocktaking.State.DRAFT: "warning", Stocktaking.State.APPROVED: "good", Stocktaking.State.REOPENED: "plain"}


class SumColumn(NumberColumn):
    """Over the products of an approved sheet."""

    def __init__(self, label: Text, key: str) -> None:
        super().__init__(label, accessor="sheet", orderable=False)
        self.key = key

    def value(self, value: Any) -> Any:
        return value and total(layout.fixed(each[self.key]) for each in value["products"])

    def render(self, value: object) -> str:
        return super().render(self.value(value))


class StocktakingTable(Table):
    moment = TimeColumn(linkify=True)
    number = tables.Column(_("Number"), order_by="closing_id")
    state = tables.Column(_("State"), orderable=False)
    surplus = SumColumn(_("Surplus, t"), "surplus_t")
    shortage = SumColumn(_("Shortage, t"), "shortage_t")
    loss = SumColumn(_("Natural loss, t"), "natural_loss_t")
    chargeable = SumColumn(_("To be recovered, t"), "chargeable_t")
    approved_by = tables.Column()

    def render_state(self, value: Stocktaking.State) -> str:
        return badge(value.label, TONES[value])


class StocktakingList(ListPage):
    model = Stocktaking
    table_class = StocktakingTable
    filterset_class = StocktakingFilter
    title = PARENT[0]
    empty_text = _("No stocktakings yet. Gauge every tank, then the accountant takes stock and closes the period.")

    def get_queryset(self) -> QuerySet[Stocktaking]:
        return selectors.listed().filter(site=self.site)

    def get_actions(self) -> Iterator[Link]:
        if self.can(*services.KEEPERS):
            yield Link(_("Take stock"), reverse("stocktaking:add"), primary=True)


class StocktakingEdit(EditPage):
    model = Stocktaking
    form_class = forms.StocktakingForm
    parent = PARENT
    roles = services.KEEPERS
    add_title = _("New stocktaking")

    def get_initial(self) -> dict[str, object]:
        if self.object:
            return {}
        last = selectors.listed().filter(site=self.site).first()
        commission = {name: getattr(last, name, "") for name in ("chair", "members", "custodian")}
        return {"moment": timezone.localtime(), **commission, **super().get_initial()}

    def save(self, record: Stocktaking, values: dict[str, Any], version: int | None) -> Stocktaking:
        if record.pk:
            return services.change_stocktaking(self.user, record, values, version)
        return services.start_stocktaking(self.user, self.site, **values)


class StocktakingDetail(DetailPage):
    model = Stocktaking
    parent = PARENT
    template_name = "stocktaking/stocktaking.html"

    @property
    def is_editable(self) -> bool:
        return not self.object.approved_at and self.can(*services.KEEPERS)

    def _link(self, label: Text, name: str, primary: bool = False) -> Link:
        return Link(label, reverse(f"stocktaking:{name}", args=[self.object.pk]), primary=primary)

    def get_actions(self) -> Iterator[Link]:
        if self.is_editable and not self.findings.obstacles:
            yield self._link(_("Approve and close the period"), "approve", primary=True)
        yield self._link(_("Inventory list, PDF"), "inventory_pdf")
        yield self._link(_("Comparison sheet, PDF"), "comparison_pdf")
        yield Link("XLSX", "?export=xlsx")
        is_last = self.object.state == Stocktaking.State.APPROVED and self.object.moment == self.site.closed_until
        if is_last and self.can(Role.MANAGER):
            yield self._link(_("Reopen the period"), "reopen")

    def get_facts(self) -> list[tuple[object, object]]:
        stocktaking = self.object
        since = self.findings.sheet["since"]
        self.facts = ("moment", "order", "chair", "custodian", "created_by", "approved_by", "approved_at", "note")
        pairs = [(_("State"), badge(stocktaking.state.label, TONES[stocktaking.state])), *super().get_facts()]
        pairs.insert(2, (_("Previous stocktaking"), since and datetime.fromisoformat(since)))
        pairs.insert(5, (_("members of the commission"), "; ".join(stocktaking.member_list)))
        return [(label, value) for label, value in pairs if value]

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        self.findings = selectors.findings_of(self.object)
        tables = layout.reports(self.findings.sheet, editable=self.is_editable)
        if (kind := request.GET.get("export", "")) in reports.EXPORTS:
            return reports.export(f"{self.site}. {self.object}", tables, kind, request.GET.get("table"))
        edits = {
            "edit": _("Edit"),
            "pipe_add": _("Add pipework"),
            "gaugings": _("Choose the gaugings"),
            "discard": _("Delete the draft"),
        }
        links = [self._link(label, name) for name, label in edits.items() if self.is_editable]
        return self.render(findings=self.findings, reports=tables, edits=links)


class PrintedForm(Page):
    model = Stocktaking
    form = ""

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        return files.download(*selectors.printed(self.object, self.form), files.PDF, inline=True)


class DraftPage(ActionPage):
    model = Stocktaking
    parent = PARENT
    roles = services.KEEPERS

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        return redirect(self.object) if self.object.approved_at else super().get(request, **kwargs)


class Approve(DraftPage):
    form_class = forms.ApprovalForm
    template_name = "stocktaking/approve.html"
    submit_label = _("Approve and close the period")
    success_message = _("The stocktaking is approved, the books are adjusted and the period is closed.")
    intro = _("Every book is set to the stock found. Nothing up to this moment can then be entered or changed.")

    def get_context(self) -> dict[str, object]:
        findings = selectors.findings_of(self.object)
        return {"findings": findings, "report": layout.comparison(findings.sheet)}

    def submit(self, form: Form) -> object:
        return services.approve_stocktaking(self.user, self.object, form.cleaned_data["fingerprint"])


class ChooseGaugings(DraftPage):
    form_class = forms.GaugingsForm
    template_name = "stocktaking/gaugings.html"
    title = _("Choose the gaugings")
    intro = _("A tank counts by its last gauging, unless you choose another of the last day after its operations.")

    def get_form_kwargs(self) -> dict[str, object]:
        return {"stocktaking": self.object}

    def submit(self, form: forms.GaugingsForm) -> object:
        return services.choose_gaugings(self.user, self.object, form.gaugings())


class Discard(DraftPage):
    form_class = Form
    submit_label = _("Delete the draft")
    intro = _("The gaugings stay in the journal.")

    def submit(self, form: Form) -> object:
        services.discard_stocktaking(self.user, self.object)
        return reverse("stocktaking:list")


class Reopen(ActionPage):
    model = Stocktaking
    parent = PARENT
    roles = (Role.MANAGER,)
    form_class = ReasonForm
    submit_label = _("Reopen the period")
    success_message = _("The period is open. This draft closes it again.")
    intro = _("The stocktaking is annulled and its adjustment withdrawn. It stays on record, and a draft replaces it.")

    def submit(self, form: Form) -> object:
        return services.reopen_stocktaking(self.user, self.object, form.cleaned_data["reason"])


class PipeAdd(DraftPage):
    form_class = forms.PipeForm
    title = _("Product in pipework")

    def submit(self, form: Form) -> object:
        return services.save_pipe(self.user, self.object, Pipe(), form.cleaned_data)


class PipeEdit(EditPage):
    model = Pipe
    form_class = forms.PipeForm
    parent = PARENT
    roles = services.KEEPERS

    def get_actions(self) -> Iterator[Link]:
        yield Link(_("Delete"), reverse("stocktaking:pipe_delete", args=[self.object.pk]))

    def save(self, record: Pipe, values: dict[str, Any], version: int | None) -> Pipe:
        return services.save_pipe(self.user, record.stocktaking, record, values, version)


class PipeDelete(ActionPage):
    model = Pipe
    form_class = Form
    parent = PARENT
    roles = services.KEEPERS
    submit_label = _("Delete")

    def submit(self, form: Form) -> object:
        services.delete_pipe(self.user, self.object)
        return self.object.stocktaking
