"""Changes of mass that no operation explains."""

from collections.abc import Iterator
from urllib.parse import urlencode

import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.forms import Form
from common.tables import NumberColumn, Table, TimeColumn
from common.templatetags.ui import badge
from farm.models import Role
from farm.pages import ActionPage, DetailPage, ListPage
from farm.registry import Link
from inventory.balance import forms, services
from inventory.balance.filters import ChangeFilter
from inventory.balance.models import UnexplainedChange

PARENT = (_("Unexplained changes"), "balance:changes")


class ChangeTable(Table):
    ended_at = TimeColumn(linkify=True, verbose_name=_("Gauged at"))
    tank = tables.Column(order_by="tank__name")
    change_t = NumberColumn(places=3)
    limit_t = NumberColumn(places=3)
    state = tables.Column()
    cause = tables.Column()
    explanation = tables.Column(orderable=False)

    def render_state(self, value: str, record: UnexplainedChange) -> str:
        return badge(value, "danger" if record.state == UnexplainedChange.State.OPEN else "plain")


class ChangeList(ListPage):
    model = UnexplainedChange
    table_class = ChangeTable
    filterset_class = ChangeFilter
    title = PARENT[0]
    intro = _("Two gaugings in a row that differ by more than their error, with no operation between them.")
    empty_text = _("Every change of mass so far has its operation, or is within the measuring error.")

    def get_queryset(self) -> QuerySet[UnexplainedChange]:
        return super().get_queryset().select_related("tank").order_by("-ended_at")


class ChangeDetail(DetailPage):
    model = UnexplainedChange
    parent = PARENT
    template_name = "balance/change.html"
    facts = ("tank", "state", "change_t", "limit_t", "cause", "explanation", "explained_by")

    def get_title(self) -> str:
        return f"{self.object.tank}: {self.object.summary}"

    def get_facts(self) -> list[tuple[object, object]]:
        return [(label, value) for label, value in super().get_facts() if value]

    def get_actions(self) -> Iterator[Link]:
        change = self.object
        if change.state == UnexplainedChange.State.CLEARED:
            return
        if change.state == UnexplainedChange.State.OPEN and self.can(*services.EXPLAINERS):
            yield Link(_("Explain"), reverse("balance:explain", args=[change.pk]), primary=True)
        if self.can(Role.OPERATOR):
            facts = {"kind": "receipt" if change.change_t > 0 else "delivery", "tank": change.tank_id, "finished": 1}
            query = urlencode(facts | {"opening": change.earlier_id, "closing": change.later_id})
            yield Link(_("Enter the missing operation"), f"{reverse('operations:open')}?{query}")
        if change.change_t < 0 and self.can(*services.EXPLAINERS):
            moment = timezone.localtime(change.ended_at).strftime("%Y-%m-%dT%H:%M")
            query = urlencode({"tank": change.tank_id, "moment": moment, "gross_t": -change.change_t})
            yield Link(_("Write the loss off"), f"{reverse('operations:write_off')}?{query}")

    def get_context(self) -> dict[str, object]:
        return super().get_context() | {"gaugings": [self.object.earlier, self.object.later]}


class ExplainChange(ActionPage):
    model = UnexplainedChange
    parent = PARENT
    roles = services.EXPLAINERS
    form_class = forms.ExplanationForm
    intro = _("An explanation ends the alert. The book changes only by an operation, a write-off or a stocktaking.")
    submit_label = _("Explain")

    def get_title(self) -> str:
        return f"{self.object.tank}: {self.object.summary}"

    def submit(self, form: Form) -> object:
        return services.explain_change(self.user, self.object, **form.cleaned_data)
