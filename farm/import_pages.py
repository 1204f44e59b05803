"""The pages of an import: upload, preview, confirm. Their forms and texts are in `common.importing`."""

from collections.abc import Iterable, Sequence
from typing import Any

from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import reverse

from common.forms import Form
from common.importing import preview
from common.importing.forms import FileOrCellsForm
from common.importing.preview import Preview
from common.spreadsheets import SpreadsheetError
from farm.pages import FormPage
from farm.registry import Link, Text


class UploadPage(FormPage):
    """Takes the file. `submit` keeps it in a record, whose page is the preview."""

    template_name = "importing/upload.html"
    form_class: Any = FileOrCellsForm
    intro: Text = preview.NOTHING_SAVED_YET
    submit_label = preview.READ_THE_FILE
    file_notes: Sequence[Text] = ()
    blank_url_name = ""

    def get_actions(self) -> Iterable[Link]:
        return [Link(preview.BLANK_FILE, reverse(self.blank_url_name))] if self.blank_url_name else []

    def get_file_notes(self) -> Sequence[Text]:
        return self.file_notes

    def get_context(self) -> dict[str, object]:
        return {"file_notes": self.get_file_notes(), "file_notes_heading": preview.WHAT_THE_FILE_HOLDS}


class PreviewPage(FormPage):
    """The preview of a file that a record keeps. `submit` imports it. The template extends importing/preview.html."""

    form_class: Any = Form
    upload_url_name = ""

    def get_preview(self) -> Preview:
        raise NotImplementedError

    def get_context(self) -> dict[str, object]:
        return {
            "preview": self.get_preview(),
            "another_file": Link(preview.ANOTHER_FILE, reverse(self.upload_url_name)),
        }


class _Confirmation(Form):
    rows = forms.CharField(widget=forms.HiddenInput)


class ImportPage(UploadPage):
    """Upload, preview and confirmation of a short list. The page carries the rows, signed: no record keeps them."""

    preview_template_name = ""
    confirm_label: Text = ""
    # By default the confirmation comes back to this page's own address.
    confirm_url_name = ""

    def check(self, form: Any) -> tuple[Preview, Any, dict[str, Any]]:
        """The preview, the rows for `commit` as JSON values, and the template's context. May raise SpreadsheetError."""
        raise NotImplementedError

    def commit(self, rows: Any) -> Any:
        """Saves all the rows or raises ValidationError. Returns what `FormPage.submit` does."""
        raise NotImplementedError

    @property
    def _is_confirmation(self) -> bool:
        return "rows" in self.request.POST

    @property
    def _salt(self) -> str:
        return f"{self.preview_template_name}:{self.site.pk}"

    def get_form(self) -> Any:
        return _Confirmation(self.request.POST) if self._is_confirmation else super().get_form()

    def render_form(self, form: Any, **extra: Any) -> HttpResponse:
        if isinstance(form, _Confirmation):
            refusals = preview.Errors([text for texts in form.errors.values() for text in texts])
            form = self.form_class(**self.get_form_kwargs())
            extra = {"preview": Preview(errors=refusals)}
        return super().render_form(form, **extra)

    def post(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        if self._is_confirmation:
            return super().post(request, **kwargs)
        form = self.get_form()
        if not form.is_valid():
            return self.render_form(form)
        try:
            found, rows, context = self.check(form)
        except SpreadsheetError as error:
            form.add_error("pasted" if form.cleaned_data.get("pasted") else "file", str(error))
            return self.render_form(form)
        if found.errors:
            return self.render_form(form, preview=found)
        self.template_name = self.preview_template_name
        self.intro = ""
        self.blank_url_name = ""
        return self.render(
            form=_Confirmation(initial={"rows": signing.dumps(rows, salt=self._salt, compress=True)}),
            preview=found,
            submit_label=self.confirm_label,
            confirm_url=self.confirm_url_name and reverse(self.confirm_url_name),
            another_file=Link(preview.ANOTHER_FILE, request.path),
            **context,
        )

    def submit(self, form: Any) -> Any:
        try:
            rows = signing.loads(form.cleaned_data["rows"], salt=self._salt)
        except signing.BadSignature:
            raise ValidationError(preview.DAMAGED) from None
        return self.commit(rows)
