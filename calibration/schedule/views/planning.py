"""Plans, a tank's verifications, and the schedule's settings."""

from collections.abc import Iterator
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.instruments.arshin import record_url
from calibration.instruments.forms import OutcomeForm, RepairForm
from calibration.instruments.views.history import MetrologistForm, RecordRepair, RecordVerification
from calibration.schedule import agenda, forms, selectors, services
from calibration.schedule.crowding import crowdings
from calibration.schedule.models import Job, Plan, TankVerification
from calibration.schedule.views.overview import SCHEDULE
from calibration.tables.selectors import approved
from calibration.types import Facts
from common.forms import ReasonForm
from farm.models import Role, Tank
from farm.pages import DetailPage, EditPage, Page
from farm.registry import Link


class NewPlan(MetrologistForm):
    form_class = forms.PlanForm
    parent = SCHEDULE
    submit_label = _("Plan it")
    template_name = "schedule/plan_form.html"
    job = ""

    def get_title(self) -> str:
        return f"{Job(self.job).label}: {self.object}"

    def get_form_kwargs(self) -> dict[str, object]:
        return {"job": self.job}

    def get_initial(self) -> dict[str, object]:
        latest = Plan.objects.filter(site=self.site, job=self.job).order_by("id").last()
        return {"verifier": latest.verifier, "days_out": latest.days_out} if latest else {}

    def get_context(self) -> dict[str, object]:
        others = Plan.objects.none()
        if self.job == Job.TANK:
            others = Plan.objects.filter(job=self.job, state=Plan.State.OPEN, tank__product=self.object.product_id)
        return {"item": agenda.item_of(self.job, self.object), "others": others.select_related("tank")}

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        if plan := services.open_plan(self.job, self.object):
            return redirect("schedule:plan_edit", plan.pk)
        return super().get(request, **kwargs)

    def submit(self, form: forms.PlanForm) -> Plan:
        return services.create_plan(self.user, self.job, self.object, **form.cleaned_data)


class PlanEdit(EditPage):
    model = Plan
    form_class = forms.PlanForm
    roles = (Role.METROLOGIST,)
    parent = SCHEDULE
    template_name = "schedule/plan_form.html"

    def get_form_kwargs(self) -> dict[str, object]:
        return super().get_form_kwargs() | {"job": self.object.job}

    def get_context(self) -> dict[str, object]:
        return super().get_context() | {"item": agenda.item_of(self.object.job, self.object.subject)}

    def save(self, record: Plan, values: dict[str, object], version: int | None) -> Plan:
        return services.change_plan(self.user, record, values, version)


class PlanPage(DetailPage):
    model = Plan
    parent = SCHEDULE
    template_name = "schedule/plan.html"

    def get_actions(self) -> Iterator[Link]:
        plan = self.object
        if plan.state == Plan.State.OPEN and self.can(Role.METROLOGIST):
            work = agenda.Work(plan.job, plan.subject, agenda.Status.PLANNED)
            yield Link(
                _("Record the outcome"), f"{work.outcome_url}?{urlencode({'verifier': plan.verifier})}", primary=True
            )
            yield Link(_("Edit"), reverse("schedule:plan_edit", args=[plan.pk]))
            yield Link(_("Cancel the plan"), reverse("schedule:plan_cancel", args=[plan.pk]))

    def get_facts(self) -> Facts:
        plan = self.object
        days = () if plan.job == Job.BASE_HEIGHT else ("days_out",)
        self.facts = ("tank" if plan.tank_id else "instrument", "state", "planned_on", *days, "verifier", "note")
        return super().get_facts() + [(_("Done on"), plan.done_on)] * bool(plan.done_on)

    def get_context(self) -> dict[str, object]:
        plan = self.object
        context = super().get_context()
        if plan.state == Plan.State.OPEN:
            context["item"] = agenda.item_of(plan.job, plan.subject)
            context["crowdings"] = [
                each for each in crowdings(self.site) if plan.job == Job.TANK and plan.tank in each.tanks
            ]
        return context


class CancelPlan(MetrologistForm):
    model = Plan
    form_class = ReasonForm
    parent = SCHEDULE
    title = submit_label = _("Cancel the plan")

    def submit(self, form: ReasonForm) -> Plan:
        return services.cancel_plan(self.user, self.object, form.cleaned_data["reason"])


class TankVerifications(Page):
    model = Tank
    parent = SCHEDULE
    template_name = "schedule/tank.html"

    def get_title(self) -> str:
        return _("Verification of tank %(name)s") % {"name": self.object}

    def get_actions(self) -> Iterator[Link]:
        yield Link(_("Tank %(name)s") % {"name": self.object}, self.object.get_absolute_url())
        if self.can(Role.METROLOGIST, Role.MANAGER):
            yield Link(_("Record a repair"), reverse("schedule:repair", args=[self.object.pk]))

    def get_context(self) -> dict[str, object]:
        tank = self.object
        return {
            "items": agenda.items_of(tank),
            "verifications": tank.verifications.all(),
            "tables": [
                (table, record_url(table.certificate)) for table in approved().filter(tank=tank).select_related("tank")
            ],
            "repairs": tank.repairs.all(),
            "awaits_table": selectors.verifications_without_table(self.site).filter(tank=tank).exists(),
        }


class RecordTankVerification(RecordVerification):
    model = Tank
    parent = SCHEDULE
    intro = _("Approving the tank's new calibration table records a passed verification by itself.")

    def submit(self, form: OutcomeForm) -> TankVerification:
        return services.record_tank_verification(self.user, self.object, **form.cleaned_data)


class RecordTankRepair(RecordRepair):
    model = Tank
    parent = SCHEDULE

    def submit(self, form: RepairForm) -> str:
        super().submit(form)
        return reverse("schedule:tank", args=[self.object.pk])


class Settings(EditPage):
    roles = services.SETTING_ROLES
    form_class = forms.SettingsForm
    parent = SCHEDULE
    add_title = _("Reminders and limits")
    intro = _("Metrologists are reminded of what falls due. What is overdue reaches the site manager too.")

    def get_form_kwargs(self) -> dict[str, object]:
        return {"instance": selectors.settings_of(self.site)}

    def seen_version(self) -> int:
        return super().seen_version() or selectors.settings_of(self.site).version

    def submit(self, form: forms.SettingsForm) -> str:
        saved = services.save_settings(self.user, self.site, form.cleaned_data, self.seen_version())
        messages.success(self.request, _("Saved: %(record)s.") % {"record": saved})
        return reverse(SCHEDULE[1])
