"""The pages of a draft. Every tab and button saves what was typed before it leads on."""

import copy

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.protocols import selectors, services
from calibration.protocols.forms import GeneralForm, ImportForm, PartForm, StartForm
from calibration.protocols.layout.tables import Part
from calibration.protocols.models import Protocol
from calibration.protocols.views.reading import PARENT
from calibration.tables.selectors import tables_in_force
from common.importing.preview import Skipped
from common.spreadsheets import MAX_UPLOAD_BYTES
from farm.models import Role
from farm.pages import FormPage
from farm.registry import Link


class Start(FormPage):
    roles = (Role.METROLOGIST,)
    parent = PARENT
    title = _("New verification protocol")
    intro = _("A concrete tank is verified by РМГ 108, and a vertical steel one by МП 0074.")
    form_class = StartForm
    template_name = "protocols/start.html"
    submit_label = _("Start the protocol")

    def get_initial(self) -> dict[str, object]:
        asked = super().get_initial()
        has_table = asked.get("tank") in {str(pk) for pk in tables_in_force(self.site)}
        kind = Protocol.Kind.PERIODIC if has_table else Protocol.Kind.PRIMARY
        return {"verified_on": self.site.local_date(), "kind": kind, **asked}

    def submit(self, form: StartForm) -> str:
        return reverse("protocols:general", args=[services.start_protocol(self.user, **form.cleaned_data).pk])


class DraftPage(FormPage):
    roles = (Role.METROLOGIST,)
    model = Protocol
    parent = PARENT

    def get_context(self) -> dict[str, object]:
        return {"version": self.seen_version()}

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        return super().get(request, **kwargs) if self.object.is_draft else redirect(self.object)


class TabPage(DraftPage):
    template_name = "protocols/form.html"

    def part_url(self, part: str, page: int = 1) -> str:
        return reverse("protocols:part", args=[self.object.pk, part, page])

    def tabs(self) -> list[Link]:
        pk = self.object.pk
        return [
            Link(_("General data"), reverse("protocols:general", args=[pk])),
            Link(_("Read from a file"), reverse("protocols:import", args=[pk])),
            *(Link(part.title, self.part_url(part.key)) for part in self.object.verification_method.parts),
            Link(_("Result"), self.object.get_absolute_url()),
        ]

    def current_tab(self) -> str:
        return self.request.path

    def pages(self) -> list[Link]:
        return []

    def next_url(self) -> str:
        """The tab or the page that was clicked, or else the following one."""
        tabs, pages = ([link.url for link in links] for links in (self.tabs(), self.pages()))
        if (chosen := self.request.POST.get("_go")) in tabs + pages:
            return str(chosen)
        if self.request.path in pages[:-1]:
            return pages[pages.index(self.request.path) + 1]
        return tabs[tabs.index(self.current_tab()) + 1]

    def get_context(self) -> dict[str, object]:
        return super().get_context() | {"tabs": self.tabs(), "current_tab": self.current_tab(), "pages": self.pages()}


class General(TabPage):
    form_class = GeneralForm

    def get_initial(self) -> dict[str, object]:
        return {}

    def get_form_kwargs(self) -> dict[str, object]:
        return {"instance": copy.copy(self.object)}

    def submit(self, form: GeneralForm) -> str:
        self.object = services.edit_protocol(self.user, self.object, form.cleaned_data, self.seen_version())
        return self.next_url()


class Measurements(TabPage):
    form_class = PartForm

    @property
    def part(self) -> Part:
        for part in self.object.verification_method.parts:
            if part.key == self.kwargs["part"]:
                return part
        raise Http404

    def current_tab(self) -> str:
        return self.part_url(self.part.key)

    def pages(self) -> list[Link]:
        labels = self.part.table.pages(self.object.measurements) if self.part.table else [""]
        return [Link(label, self.part_url(self.part.key, page)) for page, label in enumerate(labels, 1)]

    def get_initial(self) -> dict[str, object]:
        return {}

    def get_form_kwargs(self) -> dict[str, object]:
        if not 1 <= self.kwargs["page"] <= len(self.pages()):
            raise Http404
        return {"protocol": self.object, "part": self.part, "page": self.kwargs["page"]}

    def render_form(self, form: PartForm, **extra: object) -> HttpResponse:
        asked = "mend" in self.request.GET and not form.is_bound
        if asked and (problem := selectors.outcome_of(self.object).problem):
            extra["problem"] = problem
            if problem.place.field in form.fields:
                form.fields[problem.place.field].widget.attrs["class"] = "is-invalid"
        return super().render_form(form, **extra)

    def submit(self, form: PartForm) -> str:
        values = {"measurements": form.typed_measurements()}
        self.object = services.edit_protocol(self.user, self.object, values, self.seen_version())
        if "_more" in self.request.POST:
            return self.pages()[-1].url
        if "mend" in self.request.GET and "_go" not in self.request.POST:
            return self.object.get_absolute_url()
        return self.next_url()


class Import(TabPage):
    form_class = ImportForm
    template_name = "protocols/import.html"

    def get_form_kwargs(self) -> dict[str, object]:
        return {"protocol": self.object}

    def submit(self, form: ImportForm) -> str:
        upload = form.cleaned_data["file"]
        if not form.source:
            return self.next_url()
        content = upload.read(MAX_UPLOAD_BYTES + 1) if upload else form.cleaned_data["pasted"]
        angle_unit = form.cleaned_data.get("angle_unit", "")
        found = services.import_measurements(self.user, self.object, content, upload.name if upload else "", angle_unit)
        messages.success(self.request, " ".join(found.summary(self.object.verification_method.tables)))
        if found.skipped:
            context = {"skipped": Skipped(found.skipped), "in_message": True}
            messages.info(self.request, render_to_string("importing/skipped.html", context))
        return self.next_url() if "_go" in self.request.POST else self.object.get_absolute_url()
