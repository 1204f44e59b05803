from functools import cached_property

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.functional import Promise
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.importing.preview import Errors, Preview, Skipped
from farm.import_pages import PreviewPage, UploadPage
from farm.models import Role
from farm.pages import Page
from labs import exports, services
from labs.forms.samples import UploadForm
from labs.importing import planning
from labs.importing.sheets import MOST_ROWS
from labs.models import Upload
from labs.views.samples import SAMPLES

SHOWN_ROWS = 100
SHOWN_WARNINGS = 10


def _first_of(warnings: list[str]) -> list[str]:
    more = gettext("More cells that are not imported: %(count)s.") % {"count": len(warnings) - SHOWN_WARNINGS}
    return [*warnings[:SHOWN_WARNINGS], more] if len(warnings) > SHOWN_WARNINGS else warnings


class Import(UploadPage):
    roles = (Role.LABORATORY,)
    form_class = UploadForm
    parent = SAMPLES
    title = _("Import results")
    blank_url_name = "labs:import_blank"

    def get_file_notes(self) -> list[str | Promise]:
        return [
            _("One row for each sample: the tank, the date and time of sampling, and the results."),
            _("A result's heading names its unit, such as “Chloride salts, mg/dm³”."),
            _("A sample is taken as composite unless its row says otherwise, as in a column “Kind of sample”."),
            _("Up to %(limit)s samples in a file.") % {"limit": MOST_ROWS},
        ]

    def submit(self, form: BaseForm) -> Upload:
        options = dict(form.cleaned_data)
        return services.keep_upload(self.user, self.site, options.pop("file"), options)


class Blank(Page):
    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        return exports.blank(self.site)


class ImportPreview(PreviewPage):
    model = Upload
    roles = (Role.LABORATORY,)
    template_name = "labs/import_preview.html"
    parent = (Import.title, "labs:import")
    upload_url_name = "labs:import"
    submit_label = _("Import and approve the results")

    @cached_property
    def plan(self) -> planning.Plan:
        return planning.plan_upload(self.object)

    def get_preview(self) -> Preview:
        plan = self.plan
        labels = {
            planning.NEW: _("New samples"),
            planning.ADDED: _("Samples that gain results"),
            planning.KNOWN: _("Already there"),
        }
        untimed = _("Rows with no time of sampling: %(rows)s. They are taken as 00:00.") % {"rows": plan.untimed}
        return Preview(
            counts=[(labels[outcome], count) for outcome, count in plan.counts.items()],
            has_news=plan.has_news,
            errors=Errors(plan.errors),
            skipped=Skipped(plan.skipped),
            ignored_columns=plan.ignored_columns,
            warnings=[*([untimed] if plan.untimed else []), *_first_of(plan.warnings)],
        )

    def get_context(self) -> dict[str, object]:
        lines = self.plan.lines
        return super().get_context() | {"lines": lines[:SHOWN_ROWS], "not_shown": len(lines[SHOWN_ROWS:])}

    def submit(self, form: BaseForm) -> str:
        counts = services.import_upload(self.user, self.object).counts
        text = gettext("Imported. New samples: %(new)s; added to: %(added)s; already there: %(known)s.")
        messages.success(self.request, text % counts)
        return reverse("labs:samples")
