"""From waiting operations to an issued act, and its correction or annulment."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from common import files
from common.forms import ReasonForm
from farm.models import Contract, Role
from farm.pages import ActionPage, FormPage, Page
from inventory.acts import drafts, forms, parties, printing, readiness, selectors, services
from inventory.acts.models import Act
from inventory.acts.views.figures import figures_of
from inventory.acts.views.marks import holdup
from inventory.acts.views.records import ACTS
from inventory.conditions.wording import texts_of
from inventory.operations.findings import findings_of
from inventory.operations.forms import record_named
from inventory.operations.models import Movement


class AwaitingAct(Page):
    template_name = "acts/awaiting.html"
    parent = ACTS
    title = _("Operations waiting for an act")
    intro = _("An act is for receipts or for deliveries of one product under one contract.")

    def get_context(self) -> dict[str, object]:
        waiting = readiness.with_inputs(selectors.awaiting_act(self.site))
        latest = list(
            waiting.select_related("operation__contract__counterparty").order_by("-ended_at")[
                : selectors.AWAITING_LISTED
            ]
        )
        ready = readiness.readiness_of_each(latest)
        groups = defaultdict(list)
        for movement in reversed(latest):
            operation = movement.operation
            groups[operation.get_kind_display(), movement.product, operation.contract].append(
                (movement, holdup(movement, ready[movement.pk]))
            )
        return {
            "groups": [(*key, rows, any(not cause for _movement, cause in rows)) for key, rows in groups.items()],
            "cut_at": len(latest) if len(latest) == selectors.AWAITING_LISTED else None,
        }


class DraftPage(FormPage):
    """Shows the figures that will be frozen above the form, and prints them as a draft on request."""

    roles = (Role.ACCOUNTANT,)
    parent = ACTS
    template_name = "acts/draft.html"

    def draft(self, **details: Any) -> drafts.Draft:
        raise NotImplementedError

    @cached_property
    def first_look(self) -> drafts.Draft | ValidationError:
        try:
            return self.draft()
        except ValidationError as refusal:
            return refusal

    def get_initial(self) -> dict[str, Any]:
        if self.request.method == "POST" or isinstance(self.first_look, ValidationError):
            return {}
        act = self.first_look.act
        return {"issued_on": act.issued_on, **{name: act.head[name] for name in parties.FIELDS}}

    def get_context(self) -> dict[str, object]:
        if isinstance(draft := self.first_look, ValidationError):
            return {"obstacles": draft.messages, "needs_contract": "contract" in getattr(draft, "error_dict", ())}
        return {"digest": draft.digest, **figures_of(draft.act, draft.lines)}

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if "preview" not in request.POST:
            return super().post(request, **kwargs)
        form = self.get_form()
        try:
            if form.is_valid():
                draft = self.draft(**form.details())
                content = printing.render_act(draft.act, draft.lines)
                return files.download(printing.file_name(draft.act, "pdf"), content, files.PDF)
        except ValidationError as refusal:
            form.add_refusal(refusal)
        return self.render_form(form)

    def previewed(self) -> str:
        return self.request.POST.get("previewed", "")


class IssueAct(DraftPage):
    form_class = forms.IssueForm
    title = _("Draft of an act")
    submit_label = _("Issue the act")
    success_message = _("The act is issued. Print its PDF for both parties to sign.")
    intro = _("Once issued, an act takes the next number and cannot be changed.")

    @cached_property
    def movements(self) -> list[Movement]:
        named = self.request.GET.getlist("operations")[: drafts.MAX_LINES + 1]
        ids = [int(each) for each in named if each.isascii() and each.isdecimal() and len(each) < 19]
        return list(Movement.objects.filter(site=self.site, operation__in=ids).select_related("operation", "tank"))

    def _contract(self) -> Contract | None:
        return record_named(Contract.objects.filter(site=self.site), self.request.GET.get("contract"))

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if self.movements:
            return super().get(request, **kwargs)
        messages.warning(request, _("Tick the operations that go onto the act."))
        return redirect("acts:awaiting")

    def draft(self, **details: Any) -> drafts.Draft:
        return drafts.draft_act(self.user, self.movements, contract=self._contract(), **details)

    def get_context(self) -> dict[str, object]:
        contracts = Contract.objects.filter(site=self.site).select_related("counterparty")
        open_choice = not any(movement.operation.contract_id for movement in self.movements)
        return super().get_context() | {"movements": self.movements, "contracts": contracts, "open_choice": open_choice}

    def submit(self, form: forms.IssueForm) -> Act:
        details = {"contract": self._contract(), "previewed": self.previewed(), **form.details()}
        return services.issue_act(self.user, self.movements, **details)


class CorrectAct(DraftPage):
    model = Act
    form_class = forms.CorrectionForm
    submit_label = _("Issue the corrective act")
    success_message = IssueAct.success_message
    intro = _("The corrective act shows what was, what is and the difference, and takes the place of this one.")

    def get_title(self) -> str:
        return _("Correct: %(act)s") % {"act": self.object}

    def draft(self, reason: str = "—", **details: Any) -> drafts.Draft:
        return drafts.draft_correction(self.user, self.object, reason, **details)

    def get_context(self) -> dict[str, object]:
        movements = Movement.objects.filter(claim__act=self.object).select_related("operation", "tank")
        return super().get_context() | {"movements": movements}

    def submit(self, form: forms.CorrectionForm) -> Act:
        return services.correct_act(self.user, self.object, previewed=self.previewed(), **form.details())


class AnnulAct(ActionPage):
    roles = (Role.ACCOUNTANT,)
    model = Act
    form_class = ReasonForm
    parent = ACTS
    submit_label = _("Annul the act")
    success_message = _("The act is annulled.")

    def get_context(self) -> dict[str, object]:
        if self.object.corrects_id:
            return {"intro": _("It keeps its number and its PDF. The act that it corrected comes back into force.")}
        return {"intro": _("It keeps its number and its PDF. Its operations become free for a new act.")}

    def submit(self, form: ReasonForm) -> Act:
        return services.annul_act(self.user, self.object, form.cleaned_data["reason"]).act


class GiveReason(ActionPage):
    roles = (Role.MANAGER,)
    model = Movement
    form_class = forms.JustificationForm
    template_name = "acts/reason.html"
    parent = (AwaitingAct.title, "acts:awaiting")
    submit_label = _("Record the reason")
    success_message = _("The reason is recorded.")
    intro = _("Your reason and your name are printed on the act. The reason lapses if these figures change.")

    def get_context(self) -> dict[str, object]:
        findings = findings_of(self.object)
        pairs = [(_("Gross mass, t"), self.object.gross_t), (_("Net mass, t"), self.object.net_t)]
        pairs += [(_("Error of gross mass, %"), self.object.figures.get("gross_error_pct"))]
        return {
            "findings": texts_of(readiness.needing_reason(findings)),
            "pairs": pairs,
            "digest": readiness.digest_of(self.object, findings),
        }

    def submit(self, form: forms.JustificationForm) -> Movement:
        previewed = self.request.POST.get("previewed", "")
        return services.justify(self.user, self.object, form.cleaned_data["reason"], previewed=previewed).movement
