"""The decisions on a protocol: fit, unfit, discarded, corrected."""

from functools import cached_property

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.protocols import selectors, services
from calibration.protocols.forms import FinishForm, UnfitForm
from calibration.protocols.models import Protocol
from calibration.protocols.views.editing import DraftPage
from calibration.protocols.views.reading import PARENT
from calibration.tables.models import CalibrationTable
from common.forms import Form, ReasonForm
from farm.models import Role
from farm.pages import ActionPage

# The checks that the page asks for before it finishes a protocol, by the finding that their absence gives.
ASKED_CHECKS = {"inspection_not_recorded": "checks.inspection", "leak_test_not_recorded": "checks.leak_free"}


class Finish(DraftPage, ActionPage):
    form_class = FinishForm
    template_name = "protocols/finish.html"
    title = _("Finishing")
    intro = _("A finished protocol cannot change. Its result becomes a draft table, which is used once it is approved.")
    submit_label = _("Finish and make the draft table")
    success_message = _("The protocol is finished. Review its table and approve it.")

    @cached_property
    def outcome(self) -> selectors.Outcome:
        return selectors.outcome_of(self.object)

    def get_form_kwargs(self) -> dict[str, object]:
        keys = {ASKED_CHECKS.get(finding["code"]) for finding in self.outcome.remarks}
        unanswered = [value for value in self.object.verification_method.values if value.key in keys]
        return {"unanswered": unanswered, "has_departures": bool(self.outcome.departures)}

    def get_initial(self) -> dict[str, object]:
        return {"valid_until": selectors.latest_due_date(self.object.verified_on)}

    def get_context(self) -> dict[str, object]:
        remarks = [each for each in self.outcome.remarks if each["code"] not in ASKED_CHECKS]
        return super().get_context() | {"findings": self.outcome.departures, "remarks": remarks}

    def submit(self, form: FinishForm) -> CalibrationTable:
        typed = {name: form.cleaned_data[name] for name in ("valid_until", "conclusion")}
        return services.finish_as_fit(
            self.user, self.object, **typed, version=self.seen_version(), checks=form.answers()
        )


class Unfit(DraftPage, ActionPage):
    form_class = UnfitForm
    intro = _("The protocol is finished as it stands, with a notice of unfitness and no table.")
    submit_label = _("Find the tank unfit")

    def submit(self, form: UnfitForm) -> Protocol:
        return services.finish_as_unfit(self.user, self.object, form.cleaned_data["conclusion"], self.seen_version())


class Discard(DraftPage, ActionPage):
    form_class = Form
    intro = _("The draft is deleted with everything that was entered in it.")
    submit_label = _("Discard the draft")

    def submit(self, form: Form) -> str:
        services.discard_protocol(self.user, self.object)
        return reverse("protocols:list")


class Correct(ActionPage):
    roles = (Role.METROLOGIST,)
    model = Protocol
    parent = PARENT
    form_class = ReasonForm
    intro = _("You get a copy to mend. Once finished it supersedes this protocol; both stay visible.")
    submit_label = _("Correct the protocol")

    def submit(self, form: ReasonForm) -> Protocol:
        return services.correct_protocol(self.user, self.object, form.cleaned_data["reason"])


class MakeTable(ActionPage):
    roles = (Role.METROLOGIST,)
    model = Protocol
    parent = PARENT
    form_class = Form
    submit_label = _("Make the draft table again")

    def submit(self, form: Form) -> CalibrationTable:
        return services.make_table(self.user, self.object)
