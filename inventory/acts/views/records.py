"""The register of acts, an act's page and its downloads."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any
from urllib.parse import urlencode

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.tables import Table, TimeColumn, from_width
from common.types import Text
from farm.models import Role
from farm.pages import DetailPage, ListPage, Page
from farm.registry import Link
from inventory.acts import downloads, exports, selectors
from inventory.acts.changes import changes_in_ledger
from inventory.acts.filters import ActFilter
from inventory.acts.models import Act, ActLine, Annulment
from inventory.acts.views.figures import figures_of
from inventory.acts.views.marks import state_badge
from inventory.gaugings.columns import MassColumn
from inventory.gaugings.findings import todays_findings
from inventory.gaugings.results import current_of
from metrology.messages import FindingJson

ACTS = (_("Acceptance-delivery acts"), "acts:list")


def _corrected_url(record: Act) -> str | None:
    return record.corrects.get_absolute_url() if record.corrects else None


def _in_doubt(findings: Iterable[FindingJson]) -> dict[int, str]:
    doubts = (each["params"] for each in findings if each["code"] == "instrument_out_of_verification")
    return {each["instrument_id"]: each["instrument"] for each in doubts}


class ActTable(Table):
    number = tables.Column(linkify=True, order_by=("year", "serial"))
    issued_on = from_width("sm", TimeColumn())
    kind = from_width("md", tables.Column())
    counterparty = from_width("md", tables.Column(_("Counterparty"), "contract__counterparty__name"))
    contract = from_width("xl", tables.Column(_("Contract"), "contract__number"))
    product = from_width("xl", tables.Column(order_by="product__name"))
    gross_t = from_width("lg", MassColumn())
    net_t = MassColumn()
    corrects = from_width("xl", tables.Column(_("Corrects"), "corrects__number", linkify=_corrected_url))
    state = tables.Column(_("Status"))

    def render_state(self, record: Act) -> str:
        return state_badge(record)


class ActList(ListPage):
    model = Act
    table_class = ActTable
    filterset_class = ActFilter
    title = ACTS[0]
    empty_text = _("No acts yet. The accountant issues one for receipts or deliveries whose net mass is known.")

    def get_queryset(self) -> QuerySet[Act]:
        acts = super().get_queryset().select_related("site", "contract__counterparty", "product", "corrects")
        return selectors.with_state(acts).order_by("-year", "-serial")

    def get_actions(self) -> Iterator[Link]:
        is_accountant = self.can(Role.ACCOUNTANT)
        label = _("Issue an act") if is_accountant else _("Operations waiting for an act")
        yield Link(label, reverse("acts:awaiting"), primary=is_accountant)


class ActPage(DetailPage):
    model = Act
    parent = ACTS
    template_name = "acts/act.html"

    def get_object(self, pk: int) -> Act:
        return selectors.with_state(Act.objects.all()).get(pk=super().get_object(pk).pk)

    def get_actions(self) -> Iterator[Link]:
        act = self.object
        state = self.object.state
        yield Link("PDF", reverse("acts:pdf", args=[act.pk]), primary=state == selectors.LIVE)
        if state in (selectors.ANNULLED, selectors.CORRECTED):
            yield Link(_("PDF as it was issued"), reverse("acts:pdf", args=[act.pk], query={"original": 1}))
        for kind in exports.KINDS:
            yield Link(kind.upper(), reverse(f"acts:{kind}", args=[act.pk]))
        if self.can(Role.ACCOUNTANT) and state == selectors.DIFFERS:
            yield Link(_("Issue a corrective act"), reverse("acts:correct", args=[act.pk]), primary=True)
        if self.can(Role.ACCOUNTANT) and state == selectors.ANNULLED:
            freed = selectors.awaiting_act(self.site).filter(act_lines__act=act).values_list("operation", flat=True)
            if query := urlencode({"operations": list(freed)}, doseq=True):
                yield Link(_("Prepare a new act"), f"{reverse('acts:issue')}?{query}&_site={act.site_id}", primary=True)
        if self.can(Role.ACCOUNTANT) and state in (selectors.LIVE, selectors.DIFFERS):
            yield Link(_("Annul the act"), reverse("acts:annul", args=[act.pk]))

    def get_facts(self) -> list[tuple[Text, object]]:
        act = self.object
        head = self.object.head

        def representative(side: str) -> str:
            return ", ".join(filter(None, [head[f"{side}_representative"], head[f"{side}_attorney"]]))

        pairs = [
            (_("Date of the act"), act.issued_on),
            (_("Kind of operation"), act.get_kind_display()),
            (_("Product"), head["product"]),
            (_("Contract"), f"№ {head['contract']}"),
            (_("Consignor"), head["consignor"]),
            (_("Consignor's representative"), representative("consignor")),
            (_("Consignee"), head["consignee"]),
            (_("Consignee's representative"), representative("consignee")),
            (_("act issued by"), act.issued_by),
            (_("time of issue"), act.issued_at),
        ]
        optional = [(_("Corrects"), act.corrects), (_("Reason"), act.reason), (_("Note"), act.note)]
        return pairs + [pair for pair in optional if pair[1]]

    def get_panels(self) -> list[str]:
        """Other apps' panels warn of changes to come, so they stand at the top, as `notices`."""
        return []

    def _doubtful_instruments(self, lines: list[ActLine]) -> list[str]:
        """Those whose verification is in doubt today, and was not when the act was issued."""
        gaugings = [gauging for line in lines for gauging in (line.opening, line.closing)]
        results = current_of(self.site, gaugings)
        today = todays_findings(self.site, [(each, results[each.pk]) for each in gaugings])
        printed = _in_doubt(finding for line in lines for finding in line.findings)
        return sorted(name for pk, name in _in_doubt(chain.from_iterable(today)).items() if pk not in printed)

    def get_context(self) -> dict[str, object]:
        act = self.object
        lines = list(
            act.lines.defer("case").select_related("movement__operation", "opening__result", "closing__result")
        )
        disagreement = next(iter(selectors.disagreements(self.site, [act])), None)
        differing = disagreement.lines if disagreement else []
        changes = changes_in_ledger(differing)
        return {
            **super().get_context(),
            **figures_of(act, lines),
            "notices": self.panels_of(act),
            "state": state_badge(act),
            "annulment": Annulment.objects.filter(act=act).first(),
            "successor": act.corrections.filter(annulment=None).first(),
            "disagreement": disagreement,
            "differing": [(line, changes.get(line.movement_id, [])) for line in differing],
            "doubtful": self._doubtful_instruments(lines),
        }


class ActFile(Page):
    model = Act
    kind = "pdf"

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if self.kind in exports.KINDS:
            return exports.spreadsheet(self.object, self.kind)
        if self.kind == "pdf":
            return downloads.pdf_of(self.object, original=downloads.wants_original(request.GET))
        return exports.calc_input(self.object)
