"""The list of protocols, a protocol's result, and its downloads."""

import json
from collections.abc import Iterator

import django_tables2
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.protocols import selectors
from calibration.protocols.filters import ProtocolFilter
from calibration.protocols.importing.workbook import write_workbook
from calibration.protocols.layout import Place
from calibration.protocols.methods import METHODS
from calibration.protocols.models import Protocol
from calibration.protocols.printing import documents
from calibration.protocols.selectors import Outcome
from calibration.types import Facts
from common import files, tables
from common.tables import TimeColumn
from common.templatetags.ui import badge
from common.types import Text
from farm.models import Role
from farm.pages import DetailPage, ListPage, Page
from farm.registry import Link
from metrology.messages import Json

PARENT = (_("Verification protocols"), "protocols:list")


def status_badge(protocol: Protocol) -> str:
    if protocol.is_superseded:
        return badge(gettext("Superseded by a correction"))
    return badge(protocol.get_status_display(), "danger" if protocol.status == Protocol.Status.UNFIT else "plain")


def form_url(protocol: Protocol, place: Place) -> str:
    """The page of the form that holds a refused value, with the refusal beside it."""
    if not place.part:
        return reverse("protocols:general", args=[protocol.pk])
    return f"{reverse('protocols:part', args=[protocol.pk, place.part, place.page])}?mend=1"


class ProtocolTable(tables.Table):
    verified_on = TimeColumn(linkify=True)
    tank = django_tables2.Column(order_by="tank__name", verbose_name=_("Tank"))
    number = django_tables2.Column(accessor="shown_number", order_by="number", verbose_name=_("Registration number"))

    class Meta(tables.Table.Meta):
        model = Protocol
        fields = ["verified_on", "tank", "number", "method", "kind", "verifier", "status", "valid_until"]

    def render_status(self, record: Protocol) -> str:
        return status_badge(record)


class ProtocolList(ListPage):
    title = PARENT[0]
    intro = _("Enter a verifier's measurements, and get the calibration table with its printed forms.")
    empty_text = _("No protocols yet. Start one, or give the verifier a blank workbook to fill in.")
    model = Protocol
    table_class = ProtocolTable
    filterset_class = ProtocolFilter

    def get_queryset(self) -> QuerySet[Protocol]:
        return selectors.listed().filter(site=self.site)

    def get_actions(self) -> Iterator[Link]:
        if self.can(Role.METROLOGIST):
            yield Link(_("New protocol"), reverse("protocols:add"), primary=True)
        for name, method in METHODS.items():
            label = _("Blank workbook, %(standard)s") % {"standard": method.standard.title}
            yield Link(label, reverse("protocols:blank", args=[name]))


class ProtocolPage(DetailPage):
    model = Protocol
    parent = PARENT
    template_name = "protocols/protocol.html"
    facts = ("tank", "method", "kind", "verified_on", "verifier")

    def get_facts(self) -> Facts:
        protocol = self.object
        optional = [
            (_("Calibration table"), selectors.table_of(protocol)),
            (_("Next verification by"), protocol.valid_until),
            (_("Verifier's conclusion"), protocol.conclusion),
            (_("Corrects protocol"), protocol.corrects),
            (_("Reason for the correction"), protocol.correction_reason),
            (_("Corrected by protocol"), getattr(protocol, "correction", None)),
        ]
        return [*super().get_facts(), *(pair for pair in optional if pair[1])]

    def get_actions(self) -> Iterator[Link]:
        protocol = self.object
        if not self.can(Role.METROLOGIST):
            return
        if protocol.is_draft:
            if self.outcome.result:
                yield self._link(_("Finish: the tank is fit"), "finish", primary=True)
            yield self._link(_("Edit the protocol"), "general")
            yield self._link(_("Read from a file"), "import")
            yield self._link(_("The tank is unfit"), "unfit")
            yield self._link(_("Discard the draft"), "discard")
            return
        table = selectors.table_of(protocol)
        if table and not table.approved_at:
            yield Link(_("Review and approve the table"), table.get_absolute_url(), primary=True)
        elif not table and protocol.status == Protocol.Status.FIT and not protocol.is_superseded:
            yield self._link(_("Make the draft table again"), "table", primary=True)
        if not hasattr(protocol, "correction"):
            yield self._link(_("Correct the protocol"), "correct")

    def _link(self, label: Text, name: str, primary: bool = False) -> Link:
        return Link(label, reverse(f"protocols:{name}", args=[self.object.pk]), primary=primary)

    def get(self, request: HttpRequest, **kwargs: str) -> HttpResponse:
        self.outcome = outcome = selectors.outcome_of(self.object)
        return self.render(
            outcome=outcome,
            result=outcome.result,
            table_faults=selectors.table_faults(self.object),
            status_badge=status_badge(self.object),
            mend_url=outcome.problem and self.can(Role.METROLOGIST) and form_url(self.object, outcome.problem.place),
            printed_forms=documents.available_forms(self.object, outcome.result).items(),
            **(_result_context(self.object, outcome, outcome.result) if outcome.result else {}),
        )


def _result_context(protocol: Protocol, outcome: Outcome, result: Json) -> Json:
    method = protocol.verification_method
    figures: Facts = [
        (_("Base height, mm"), result["base_height_mm"]),
        (_("Height of the dead cavity, mm"), result["dead_height_mm"]),
        (_("Limit level, mm"), result["limit_level_mm"]),
        (_("Full capacity, m³"), result["table"][-1][1]),
        *method.result_figures(result),
    ]
    return {"figures": figures, **method.result_context(outcome.measurements, result)}


def download(protocol: Protocol, name: str) -> HttpResponse:
    """`name` is that of a printed form with .pdf, workbook.xlsx, or input.json."""
    if name == "workbook.xlsx":
        content = write_workbook(protocol.method, protocol.measurements)
        return files.download(f"protocol-{protocol.pk}.xlsx", content, files.XLSX)
    outcome = selectors.outcome_of(protocol)
    if name == "input.json":
        text = json.dumps(selectors.calibrate_input(protocol, outcome.measurements), ensure_ascii=False)
        return files.download(f"protocol-{protocol.pk}.json", text.encode(), files.JSON)
    if not name.endswith(".pdf"):
        raise Http404
    protocol.measurements = outcome.measurements
    return files.download(
        *documents.print_form(protocol, outcome.result, name.removesuffix(".pdf")), files.PDF, inline=True
    )


def blank_workbook(method: str) -> HttpResponse:
    if method not in METHODS:
        raise Http404
    return files.download(f"protocol-{method}.xlsx", write_workbook(method, {}), files.XLSX)


class Download(Page):
    model = Protocol

    def get(self, request: HttpRequest, **kwargs: str) -> HttpResponse:
        return download(self.object, kwargs["name"])


class BlankWorkbook(Page):
    def get(self, request: HttpRequest, **kwargs: str) -> HttpResponse:
        return blank_workbook(kwargs["method"])
