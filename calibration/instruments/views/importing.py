"""Upload, preview, commit."""

from typing import Any

from django.contrib import messages
from django.core import signing
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.instruments import forms
from calibration.instruments.importing.reader import read_register
from calibration.instruments.importing.saving import import_rows
from calibration.instruments.views.register import REGISTER
from common import files
from common.spreadsheets import Sheet, SpreadsheetError, write_xlsx
from farm.models import Role
from farm.pages import FormPage, Page
from farm.registry import Link

_SALT = "instruments.import"


class Import(FormPage):
    roles, form_class, parent = (Role.METROLOGIST,), forms.ImportForm, REGISTER
    template_name = "instruments/import.html"
    title, submit_label = _("Import the register"), _("Preview")
    intro = _("One row for each instrument, with its kind, type-approval number and serial number. You see a preview.")

    def get_actions(self) -> list[Link]:
        return [Link(_("Blank spreadsheet"), reverse("instruments:blank"))]

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if request.POST.get("previewed"):
            return super().post(request, **kwargs)
        form = self.get_form()
        if not form.is_valid():
            return self.render_form(form)
        try:
            if not form.cleaned_data["file"]:
                raise SpreadsheetError(_("Choose a file."))
            register = read_register(form.cleaned_data["file"])
        except SpreadsheetError as error:
            form.add_error("file", str(error))
            return self.render_form(form)
        report = import_rows(self.user, self.site, register.rows, preview=True)
        previewed = signing.dumps(register.rows, salt=_SALT, compress=True)
        errors = register.errors + report.errors
        return self.render_form(form, report=report, errors=errors, notes=register.notes, previewed=previewed)

    def submit(self, form: forms.ImportForm) -> str:
        try:
            rows = signing.loads(form.cleaned_data["previewed"], salt=_SALT)
        except signing.BadSignature:
            raise ValidationError({"file": _("Choose a file.")}) from None
        report = import_rows(self.user, self.site, rows)
        if report.errors:
            raise ValidationError(list(report.errors))
        counts = {"instruments": report.new_instruments, "verifications": report.new_verifications}
        text = _("Imported. New instruments: %(instruments)s; new verifications: %(verifications)s.")
        messages.success(self.request, text % counts)
        return reverse(REGISTER[1])


class BlankSpreadsheet(Page):
    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        header = [
            *(_("Kind of instrument"), _("Type designation"), _("Type-approval number"), _("Serial number")),
            *(_("Material"), _("Limits of error"), _("Range"), _("Tank"), _("Where it is kept")),
            *(_("Verification interval, months"), _("Date of verification"), _("Last valid day")),
            *(_("Certificate"), _("Verifier")),
        ]
        sheet = Sheet(str(REGISTER[0]), [str(name) for name in header], [], widths=[22] * len(header))
        return files.download(f"{REGISTER[0]}.xlsx", write_xlsx([sheet]), files.XLSX)
