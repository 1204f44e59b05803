from datetime import datetime
from typing import Any
from urllib.parse import urlencode

import django_tables2 as tables
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.functional import Promise
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import files
from common.importing.preview import Errors, Preview, Skipped
from common.numbers import exact, show
from common.spreadsheets import Sheet, write_xlsx
from common.tables import NumberColumn, Table, TimeColumn
from common.templatetags.ui import badge
from farm import access
from farm.import_pages import PreviewPage, UploadPage
from farm.pages import ListPage, Page
from farm.pages.progress import ProgressPage
from farm.registry import Link
from inventory.imports import columns, parsing, report, services
from inventory.imports.forms import DecisionForm, UploadForm
from inventory.imports.models import JournalImport

ROWS_ON_A_PAGE = 50
LIST = (_("Journal import"), "imports:list")
TONES = {"refused": "danger", "ready": "warning"}


def state_badge(upload: JournalImport) -> str:
    return badge(upload.get_state_display(), TONES.get(upload.state, "plain"))


class ImportTable(Table):
    name = tables.Column(_("File"), linkify=True)
    created_at = TimeColumn(verbose_name=_("Time"))
    created_by = tables.Column(_("Uploaded by"))
    gaugings = NumberColumn(_("New gaugings"), accessor="counts__gauging_count", orderable=False)
    operations = NumberColumn(_("New operations"), accessor="counts__operation_count", orderable=False)
    state = tables.Column(_("State"))

    def render_state(self, record: JournalImport) -> str:
        return state_badge(record)


class ImportList(ListPage):
    title = LIST[0]
    table_class = ImportTable
    empty_text = _("No journal has been imported. The accountant or the site manager can bring in earlier years.")

    def get_queryset(self) -> QuerySet[JournalImport]:
        return JournalImport.objects.filter(site=self.site).select_related("created_by").defer("rows").order_by("-pk")

    def get_actions(self) -> list[Link]:
        upload = Link(gettext("Upload a journal"), reverse("imports:upload"), primary=True)
        return [upload] if self.can(*services.IMPORTERS) else []


class Blank(Page):
    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        return files.download(f"{gettext('Journal')}.xlsx", columns.blank_workbook(), files.XLSX)


class Upload(UploadPage):
    roles = services.IMPORTERS
    form_class = UploadForm
    parent = LIST
    title = _("Upload a journal")
    blank_url_name = "imports:blank"

    def get_file_notes(self) -> list[str | Promise]:
        return [
            _("Form А.1 or А.2 of РМГ 86, our own export, or a plain list, of up to %(rows)s rows.")
            % {"rows": show(parsing.MOST_ROWS)},
            _(
                "Each row needs a date and time, the level, the temperature and the density. "
                "The tank is named in a column, in the title or by the sheet's name."
            ),
            _("Each tank needs an approved calibration table in force on those days."),
            _("A mass received or delivered becomes an operation with the journal's own masses, and asks for no act."),
            _(
                "Rows that the ledger has already are left out. "
                "Imported gaugings cannot be deleted, only corrected or cancelled one by one."
            ),
        ]

    def submit(self, form: UploadForm) -> JournalImport:
        return services.upload_journal(self.user, self.site, **form.cleaned_data)


class JournalPreview(ProgressPage, PreviewPage):
    """Everyone may look; the services check who acts."""

    model = JournalImport
    form_class = DecisionForm
    template_name = "imports/import.html"
    parent = LIST
    progress_template_name = "imports/progress.html"
    upload_url_name = "imports:upload"
    submit_label = _("Import the journal")

    def get_object(self, pk: int) -> JournalImport:
        return get_object_or_404(access.visible(self.user, JournalImport.objects.defer("rows")), pk=pk)

    def rows(self) -> list[dict[str, Any]]:
        rows = [report.expanded(each) for each in self.object.rows]
        return [row | {"taken_at": datetime.fromisoformat(row["taken_at"])} for row in rows]

    def comparison(self) -> HttpResponseBase:
        headings = {"sheet": _("Sheet"), "row": _("Row"), "tank": _("Tank"), "taken_at": _("Time")}
        headings |= {"file_t": _("Mass in the file, t"), "our_t": _("Our mass, t"), "difference_t": _("Difference, t")}
        cells = [[row[key] for key in headings] for row in self.rows()]
        cells = [[exact(cell) if isinstance(cell, float) else cell for cell in row] for row in cells]
        content = write_xlsx([Sheet(gettext("Journal"), [str(each) for each in headings.values()], cells)])
        return files.download(f"{gettext('Comparison of masses')}.xlsx", content, files.XLSX)

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        if (export := request.GET.get("export")) == "original":
            return files.download_stored(self.object.file)
        return self.comparison() if export == "xlsx" else super().get(request)

    def _tank(self, facts: report.TankTotals) -> dict[str, object]:
        first = datetime.fromisoformat(facts["first"])
        last = datetime.fromisoformat(facts["last"])
        query = urlencode({"tank": facts["tank"], "until": self.site.reporting_day(last)})
        return {**facts, "first": first, "last": last, "url": f"{reverse('journal:journal')}?{query}"}

    @property
    def found(self) -> dict[str, Any]:
        return {} if self.object.is_busy else self.object.report

    def get_actions(self) -> list[Link]:
        return [Link(_("The uploaded file"), "?export=original")]

    def get_preview(self) -> Preview:
        found = self.found
        labels = {
            "gauging_count": _("New gaugings"),
            "operation_count": _("New operations"),
            "known_count": _("Rows already in the ledger"),
        }
        moved = _("The ledger changed after the preview, so nothing was imported. This is the new preview.")
        return Preview(
            counts=[(label, found[key]) for key, label in labels.items() if key in found],
            has_news=bool(found.get("gauging_count")),
            errors=Errors(found.get("errors", ()), found.get("error_count", 0)),
            skipped=Skipped(found.get("skipped", ()), found.get("skipped_count", 0)),
            ignored_columns=found.get("ignored_columns", ()),
            warnings=[moved] if found.get("has_moved") else [],
        )

    def get_context(self) -> dict[str, object]:
        found = self.found
        rows = self.rows() if found else []
        if only_notable := "notable" in self.request.GET:
            rows = [row for row in rows if row["is_notable"]]
        return super().get_context() | {
            "report": found,
            "state": state_badge(self.object),
            "tanks": [self._tank(each) for each in found.get("tanks", [])],
            "columns": [(heading, columns.label_of(key)) for key, heading in found.get("columns", [])],
            "page": Paginator(rows, ROWS_ON_A_PAGE).get_page(self.request.GET.get("page")),
            "only_notable": only_notable,
            "may_import": self.can(*services.IMPORTERS),
        }

    def submit(self, form: DecisionForm) -> JournalImport:
        if "again" in self.request.POST:
            return services.check_again(self.user, self.object)
        return services.confirm(self.user, self.object, form.cleaned_data["preview"])
