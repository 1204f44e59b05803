from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.edits import StaleEdit
from farm.models import Role
from farm.pages import ActionPage, DetailPage, FormPage, Page
from farm.registry import Link
from labs import printing, selectors, services
from labs.forms.results import ResultsForm
from labs.forms.samples import ApprovalForm, DraftForm
from labs.models import Analysis, Sample
from labs.results import display
from labs.views.samples import SAMPLES


def announce(request: HttpRequest, analysis: Analysis) -> None:
    messages.success(
        request, gettext("Quality passport № %(number)s is issued.") % {"number": analysis.passport_number}
    )


class EnterResults(FormPage):
    model = Sample
    roles = (Role.LABORATORY,)
    form_class = ResultsForm
    template_name = "labs/enter.html"
    parent = (_("Queue of samples"), "labs:queue")

    def get_title(self) -> str:
        return gettext("Results of sample № %(number)s") % {"number": self.object.number}

    def get_form_kwargs(self) -> dict[str, object]:
        previous = selectors.tested(self.object.tank).first()
        return {"sample": self.object, "usual": previous and previous.current}

    def seen_version(self) -> int:
        sent = super().seen_version()
        return self.object.results_version if sent is None else sent

    def get_context(self) -> dict[str, object]:
        return {"version": self.seen_version(), "panels": self.panels_of(self.object)}

    @transaction.atomic
    def submit(self, form: ResultsForm) -> Sample | str:
        general = {name: form.cleaned_data[name] for name in form.general} | form.given_conditions()
        draft = services.record_results(self.user, self.object, form.given(), version=self.seen_version(), **general)
        if "approve" not in self.request.POST:
            messages.success(self.request, _("The draft is saved. Nothing uses it until it is approved."))
        elif draft.is_retest:
            return reverse("labs:approve", args=[draft.pk])
        else:
            announce(self.request, services.approve_analysis(self.user, draft))
        return self.object


class CheckResults(Page):
    """Works results out while they are typed."""

    model = Sample
    roles = (Role.LABORATORY,)
    http_method_names = ["post"]

    def post(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        return render(request, "labs/outcomes.html", {"form": ResultsForm(request.POST, sample=self.object)})


class DraftPage(ActionPage):
    parent = EnterResults.parent
    model = Analysis
    roles = (Role.LABORATORY,)
    template_name = "labs/confirm.html"

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        return redirect(self.object) if self.object.approved_at else super().get(request, **kwargs)

    def get_initial(self) -> dict[str, object]:
        return {"seen": self.object.sample.results_version, "reason": self.object.reason}

    def get_cancel_url(self) -> str:
        return self.object.sample.get_absolute_url()

    def get_context(self) -> dict[str, object]:
        return {"set": display.results_context(self.object)}

    def act(self, values: dict[str, Any]) -> None:
        raise NotImplementedError

    def submit(self, form: DraftForm) -> Sample:
        try:
            self.act(form.cleaned_data)
        except StaleEdit:
            raise ValidationError(_("The draft has changed since this page was opened. Open it again.")) from None
        return self.object.sample


class Approve(DraftPage):
    submit_label = _("Approve and issue the passport")
    intro = _("Approved results never change. A mistake is mended by a re-test, and both stay on record.")

    def get_form(self) -> DraftForm:
        self.form_class = ApprovalForm if self.object.is_retest else DraftForm
        return super().get_form()

    def get_context(self) -> dict[str, object]:
        return super().get_context() | {"panels": self.panels_of(self.object.sample, self.object)}

    def act(self, values: dict[str, Any]) -> None:
        reason = values.get("reason", "")
        announce(self.request, services.approve_analysis(self.user, self.object, reason=reason, version=values["seen"]))


class Discard(DraftPage):
    form_class = DraftForm
    submit_label = _("Discard the draft")
    intro = _("The draft is removed. Approved results stay as they are.")

    def act(self, values: dict[str, Any]) -> None:
        services.discard_draft(self.user, self.object, version=values["seen"])


class AnalysisDetail(DetailPage):
    model = Analysis
    parent = SAMPLES
    template_name = "labs/analysis.html"

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        return super().get(request, **kwargs) if self.object.approved_at else redirect(self.object.sample)

    def get_facts(self) -> list[tuple[object, object]]:
        sample = self.object.sample
        pairs = [(_("Sample"), sample), (_("Tank"), sample.tank), (_("Product"), sample.product)]
        pairs += [(_("Sampled at"), sample.taken_at), (_("Issued in place of"), self.object.supersedes)]
        return [(label, value) for label, value in pairs if value]

    def get_actions(self) -> Iterator[Link]:
        yield Link(_("Passport, PDF"), reverse("labs:passport_pdf", args=[self.object.pk]), primary=True)

    def get_context(self) -> dict[str, object]:
        return super().get_context() | {"set": display.results_context(self.object)}


class PassportPdf(Page):
    model = Analysis

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        if not self.object.approved_at:
            raise Http404
        return printing.download(self.object)
