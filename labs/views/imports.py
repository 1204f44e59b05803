from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import forms
from farm.models import Role
from farm.pages import FormPage, Page
from farm.registry import Link
from labs import services
from labs.exchange import export, planning
from labs.forms.samples import UploadForm
from labs.models import Upload
from labs.views.samples import SAMPLES

SHOWN_ROWS = 100


class Import(FormPage):
    roles, form_class, parent = (Role.LABORATORY,), UploadForm, SAMPLES
    title, submit_label = _("Import results"), _("Show what would be imported")
    intro = _(
        "XLSX, XLS, ODS or CSV with a row for each sample: the tank, the date and time of sampling, and the results. "
        "A result's heading names its unit, such as “Chloride salts, mg/dm³”. Nothing is saved until you confirm."
    )

    def get_actions(self) -> Iterator[Link]:
        yield Link(_("Blank form, XLSX"), reverse("labs:import_blank"))

    def submit(self, form: Any) -> Upload:
        options = dict(form.cleaned_data)
        return services.keep_upload(self.user, self.site, options.pop("file"), options)


class Blank(Page):
    def get(self, request: Any, **kwargs: Any) -> Any:
        return export.blank(self.site)


class Preview(FormPage):
    model, roles, form_class, template_name = Upload, (Role.LABORATORY,), forms.Form, "labs/import_preview.html"
    parent = (Import.title, "labs:import")

    def get_cancel_url(self) -> str:
        return reverse("labs:import")

    def get_context(self) -> dict[str, Any]:
        plan = planning.plan_upload(self.object)
        return {"plan": plan, "lines": plan.lines[:SHOWN_ROWS], "not_shown": max(0, len(plan.lines) - SHOWN_ROWS)}

    def submit(self, form: Any) -> str:
        counts = services.import_upload(self.user, self.object).counts
        text = gettext("Imported. New samples: %(new)s; added to: %(added)s; already there: %(known)s.")
        messages.success(self.request, text % counts)
        return reverse("labs:samples")
