from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.functional import lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.forms import Form
from common.spreadsheets import ACCEPTED_EXTENSIONS, limits

MOST_PASTED_CHARACTERS = 2_000_000
AS_THE_FILE_SAYS = ("", _("As the file says"))
OPEN_QUESTIONS = _("Only if the file leaves it open")


def _kinds_of_file() -> str:
    text = gettext("XLSX, XLS, ODS, CSV or TXT, up to %(limit)s MB. Titles and signatures may stay in it.")
    return text % {"limit": limits.MAX_UPLOAD_BYTES // limits.MEGABYTE}


def file_field(*, required: bool = True, extensions: str = ACCEPTED_EXTENSIONS) -> forms.FileField:
    return forms.FileField(
        label=_("File"),
        required=required,
        widget=forms.FileInput({"accept": extensions}),
        help_text=lazy(_kinds_of_file, str)(),
    )


def decimal_mark_field() -> forms.ChoiceField:
    marks = [AS_THE_FILE_SAYS, (",", _("Comma: 856,0")), (".", _("Point: 856.0"))]
    return forms.ChoiceField(label=_("Decimal mark"), choices=marks, required=False)


class FileForm(Form):
    """Any further fields of a subclass come under the heading OPEN_QUESTIONS, unless it has a `layout`."""

    file = file_field()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.layout = self.layout or [("", ["file", "pasted"]), (OPEN_QUESTIONS, list(self.fields))]

    @property
    def source(self) -> UploadedFile | str:
        """What `common.spreadsheets` reads."""
        return self.cleaned_data.get("file") or self.cleaned_data.get("pasted", "")


class FileOrCellsForm(FileForm):
    file = file_field(required=False)
    pasted = forms.CharField(
        label=_("Or paste cells from a spreadsheet, with their headings"),
        required=False,
        strip=False,
        max_length=MOST_PASTED_CHARACTERS,
        widget=forms.Textarea({"rows": 3, "spellcheck": "false"}),
    )
    may_be_empty = False

    def clean_pasted(self) -> str:
        return self.cleaned_data["pasted"] if self.cleaned_data["pasted"].strip() else ""

    def clean(self) -> None:
        given = [name for name in ("file", "pasted") if self.cleaned_data.get(name) or name in self.errors]
        if len(given) > 1 or not (given or self.may_be_empty):
            self.add_error("file", _("Choose a file or paste cells: one of the two."))
