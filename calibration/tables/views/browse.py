"""The list of tables, one table, its rows and its files."""

from collections.abc import Iterator
from datetime import timedelta

import django_filters
import django_tables2 as tables
from django.core.paginator import Paginator
from django.db.models import DateField, F, QuerySet
from django.db.models.functions import Cast, Coalesce, Least
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.tables import comparison, exports, particulars, selectors
from calibration.tables.forms import NumberListField, RowForm
from calibration.tables.importing import Issue, Row
from calibration.tables.models import CalibrationTable, Status
from calibration.tables.review import Review
from calibration.tables.warnings import warnings_of
from calibration.types import Facts
from common import files
from common.spreadsheets.units import factor
from common.tables import NumberColumn, Table, TimeColumn
from common.templatetags.ui import badge
from common.types import Text
from farm import filters
from farm.models import Role
from farm.pages import DetailPage, ListPage, Page
from farm.registry import Link

PARENT = (_("Calibration tables"), "tables:tables")
ISSUES_SHOWN = 30
ROWS_IN_BLOCK = 50
BLOCKS_ON_PAGE = 8
_TONES = {Status.DRAFT: "warning", Status.EXPIRED: "danger"}


def status_badge(status: str) -> str:
    return badge(Status(status).label, _TONES.get(Status(status), "plain"))


class VersionTable(Table):
    tank = tables.Column(order_by="tank__name", verbose_name=_("Calibration table"))
    status = tables.Column(verbose_name=pgettext_lazy("table", "Status"))
    certificate = tables.Column()
    valid_from = TimeColumn()
    valid_until = TimeColumn(accessor="verified_until", order_by="last_day", verbose_name=_("Verified until"))
    error_pct = NumberColumn(places=2)
    base_height_mm = NumberColumn()
    capacity_m3 = NumberColumn(places=3)

    def render_tank(self, record: CalibrationTable) -> str:
        return format_html('<a href="{}">{}</a>', record.get_absolute_url(), record)

    def render_status(self, value: str) -> str:
        return status_badge(value)


class VersionFilter(filters.FilterSet):
    tank = filters.by_tank()
    status = django_filters.ChoiceFilter(choices=Status.choices, label=pgettext_lazy("table", "Status"))
    search = filters.SearchFilter("certificate", "source")


class TableList(ListPage):
    model = CalibrationTable
    table_class = VersionTable
    filterset_class = VersionFilter
    title = PARENT[0]
    empty_text = _("No tables yet. The metrologist uploads each tank's table; until then its gaugings have no mass.")

    def get_queryset(self) -> QuerySet[CalibrationTable]:
        versions = selectors.versions(self.site.local_date()).filter(site=self.site)
        # For sorting only: it may be a day or two off `verified_until`.
        five_years_on = Coalesce("verified_on", "valid_from") + timedelta(days=1825)
        versions = versions.annotate(last_day=Least("valid_until", Cast(five_years_on, DateField())))
        return versions.order_by("tank__name", F("number").desc(nulls_first=True), "-pk")

    def get_actions(self) -> Iterator[Link]:
        if self.can(Role.METROLOGIST):
            yield Link(_("Upload a table"), reverse("tables:add"), primary=True)


def row_form(review: Review, issue: Issue) -> RowForm:
    """Filled in with the likely values."""
    row = review.rows[issue.index] or Row(None, None)
    level = row.level_mm if issue.likely_level_mm is None else issue.likely_level_mm
    volume = row.volume_m3 if issue.likely_volume_m3 is None else issue.likely_volume_m3
    initial = {
        "level": level and level * factor("mm", row.level_unit),
        "volume": volume and volume * factor("m3", row.volume_unit),
    }
    return RowForm(like=row, initial=initial, auto_id=f"row{issue.index}_%s")


class TableDetail(DetailPage):
    model = CalibrationTable
    parent = PARENT
    template_name = "tables/table.html"

    def get_actions(self) -> Iterator[Link]:
        table = self.object

        def link(label: Text, name: str, *args: str, primary: bool = False) -> Link:
            return Link(label, reverse(f"tables:{name}", args=[table.pk, *args]), primary=primary)

        if self.can(Role.METROLOGIST) and not table.approved_at:
            if table.row_count >= 2 and not table.open_issues:
                yield link(_("Go to approval"), "approve", primary=True)
            if table.row_count:
                yield link(_("Change a row"), "row")
            if table.source_file_id:
                yield link(_("Choose units or sheet"), "read", primary=not table.row_count)
            yield link(_("Discard the draft"), "discard")
        elif self.can(Role.METROLOGIST):
            yield link(_("Correct a mistake"), "correct")
        if table.row_count:
            yield link(_("All rows"), "rows")
            yield from (link(kind.upper(), "file", kind) for kind in exports.FORMATS)

    def get_facts(self) -> Facts:
        table = self.object
        names = ["tank", "row_count", "top_level_mm", "capacity_m3", "implied_diameter_mm"]
        names += particulars.fields_for(table.tank) if table.approved_at else ()
        names += ["corrects", "reason", "created_by", "approved_by", "approved_at"]
        self.facts = tuple(name for name in names if getattr(table, name) not in (None, "", []))
        facts: Facts = [(pgettext_lazy("table", "Status"), status_badge(selectors.status_of(table)))]
        if table.approved_at:
            facts.append((_("Verified until"), table.verified_until))
        for name, (label, value) in zip(self.facts, super().get_facts(), strict=True):
            facts.append((label, NumberListField(pairs=name == "error_by_level").prepare_value(value)))
        link = '<a href="{}">{}</a>'
        if table.source_file_id:
            url = reverse("tables:file", args=[table.pk, "source"])
            facts.append((_("source"), format_html(link, url, table.shown_source)))
        elif table.source:
            facts.append((_("source"), table.source))
        if table.certificate_file_id:
            url = reverse("tables:file", args=[table.pk, "certificate"])
            facts.append((_("Scan of the certificate"), format_html(link, url, _("Download"))))
        return facts

    def get_context(self) -> dict[str, object]:
        table = self.object
        review = Review.of(self.object)
        issues = [] if table.approved_at else sorted(review.issues, key=lambda issue: not issue.blocking)
        rows = (review.rows[issue.index] for issue in issues)
        marked_mm = [float(row.level_mm) for row in rows if row and row.level_mm is not None]
        compared = comparison.compare(table, selectors.previous_table(table))
        context = super().get_context()
        return context | {
            # What other apps say of a table, such as that it contradicts its protocol, goes above its facts.
            "leading_panels": context["panels"],
            "panels": [],
            "warnings": warnings_of(table),
            "review": review,
            "issues": [(issue, row_form(review, issue)) for issue in issues[:ISSUES_SHOWN]],
            "more_issues": len(issues[ISSUES_SHOWN:]),
            "suspects": sum(not issue.blocking for issue in issues),
            "can_decide": self.can(Role.METROLOGIST),
            "charts": comparison.table_charts(table, marked_mm),
            "comparison": compared,
            "difference_chart": compared and comparison.difference_chart(compared),
        }


class TableRows(Page):
    model = CalibrationTable
    parent = PARENT
    template_name = "tables/rows.html"

    def get_actions(self) -> Iterator[Link]:
        yield Link(_("Back to the table"), self.object.get_absolute_url())

    def get_context(self) -> dict[str, object]:
        paginator = Paginator(exports.printed_rows(self.object), ROWS_IN_BLOCK * BLOCKS_ON_PAGE)
        page = paginator.get_page(self.request.GET.get("page", "")[:6])
        ranges = [(each.number, each[0][0], each[-1][0]) for each in paginator if len(each)]
        blocks = [page[start : start + ROWS_IN_BLOCK] for start in range(0, len(page), ROWS_IN_BLOCK)]
        return {"blocks": blocks, "ranges": ranges, "page_number": page.number}


def download(table: CalibrationTable, kind: str) -> HttpResponse:
    if kind in exports.FORMATS:
        return exports.download(table, kind)
    if kind in ("source", "certificate") and (stored := getattr(table, f"{kind}_file")):
        return files.download_stored(stored)
    raise Http404


class TableFile(Page):
    model = CalibrationTable

    def get(self, request: HttpRequest, **kwargs: str) -> HttpResponse:
        return download(self.object, kwargs["kind"])
