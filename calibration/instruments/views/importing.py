"""The register from a spreadsheet."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponseBase
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from calibration.instruments.importing.reader import MOST_INSTRUMENTS, RegisterRow, read_register
from calibration.instruments.importing.saving import import_rows
from calibration.instruments.views.register import REGISTER
from common import files
from common.importing.forms import FileOrCellsForm
from common.importing.preview import Errors, Preview, Skipped
from common.spreadsheets import Sheet, write_xlsx
from common.types import Text
from farm.import_pages import ImportPage
from farm.models import Role
from farm.pages import Page


class Import(ImportPage):
    roles = (Role.METROLOGIST,)
    parent = REGISTER
    title = _("Import the register")
    confirm_label = _("Import these rows")
    preview_template_name = "instruments/import.html"
    blank_url_name = "instruments:blank"

    def get_file_notes(self) -> list[Text]:
        return [
            _("One row for each instrument, with its kind, type-approval number and serial number."),
            _("An instrument that the register has already keeps its facts, and gains only a new verification."),
            _("One file may hold at most %(limit)s instruments.") % {"limit": MOST_INSTRUMENTS},
        ]

    def check(self, form: FileOrCellsForm) -> tuple[Preview, list[RegisterRow], dict[str, object]]:
        register = read_register(form.source)
        report = import_rows(self.user, self.site, register.rows, preview=True)
        preview = Preview(
            counts=[
                (_("New instruments"), report.new_instruments),
                (_("New verifications"), report.new_verifications),
                (_("Already in the register"), len(report.lines) - report.new_instruments),
            ],
            has_news=bool(report.new_instruments or report.new_verifications),
            errors=Errors(register.errors + report.errors),
            skipped=Skipped(register.skipped),
            ignored_columns=register.ignored_columns,
        )
        return preview, register.rows, {"lines": report.lines}

    def commit(self, rows: list[RegisterRow]) -> None:
        report = import_rows(self.user, self.site, rows)
        if report.errors:
            raise ValidationError(list(report.errors))
        counts = {"instruments": report.new_instruments, "verifications": report.new_verifications}
        text = _("Imported. New instruments: %(instruments)s; new verifications: %(verifications)s.")
        messages.success(self.request, text % counts)


class BlankSpreadsheet(Page):
    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        header = [
            *(_("Kind of instrument"), _("Type designation"), _("Type-approval number"), _("Serial number")),
            *(_("Material"), capfirst(_("electronic thermometer"))),
            *(_("Limits of error"), _("Range"), _("Tank"), _("Where it is kept")),
            *(_("Verification interval, months"), _("Date of verification"), _("Last valid day")),
            *(_("Certificate"), _("Verifier")),
        ]
        sheet = Sheet(str(REGISTER[0]), [str(name) for name in header], [], widths=[22] * len(header))
        return files.download(f"{REGISTER[0]}.xlsx", write_xlsx([sheet]), files.XLSX)
