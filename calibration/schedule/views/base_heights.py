"""A tank's base height: its history, the yearly measurement and what follows it."""

from collections.abc import Iterator

from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibration.instruments.views.history import MetrologistForm
from calibration.schedule import agenda, forms, plot, printing, selectors
from calibration.schedule.models import BaseHeightCheck, BaseHeightEvent, Job
from calibration.schedule.services import base_height
from calibration.tables.selectors import table_in_force, tables_in_force
from calibration.types import Facts
from common import files
from common.forms import ReasonForm
from common.numbers import show
from farm.models import Role, Tank
from farm.pages import DetailPage, Page
from farm.registry import Link

BASE_HEIGHTS = (_("Base heights"), "schedule:base_heights")


def ways_back(tank: Tank) -> Iterator[Link]:
    if selectors.base_height_state(tank).ullage_only:
        yield Link(_("The cause is removed"), reverse("schedule:cause_removed", args=[tank.pk]))
        if check := base_height.establishable(tank):
            yield Link(_("Establish a new base height"), reverse("schedule:establish", args=[check.pk]))


class BaseHeights(Page):
    template_name = "schedule/base_heights.html"
    title = BASE_HEIGHTS[0]
    intro = _("Measured every year. A change of more than 0.1 % restricts the tank to ullage gauging.")

    def get_context(self) -> dict[str, object]:
        states = selectors.base_height_states(self.site)
        tables = tables_in_force(self.site)
        latest = {check.tank_id: check for check in selectors.standing_checks().filter(site=self.site).reverse()}
        items = {item.subject.pk: item for item in agenda.agenda(self.site) if item.job == Job.BASE_HEIGHT}
        return {
            "rows": [
                (tank, tables[tank.pk], states[tank.pk], latest.get(tank.pk), items.get(tank.pk))
                for tank in Tank.objects.filter(pk__in=tables)
            ]
        }


class TankBaseHeight(Page):
    model = Tank
    parent = BASE_HEIGHTS
    template_name = "schedule/base_height.html"

    def get_title(self) -> str:
        return _("Base height of tank %(name)s") % {"name": self.object}

    def get_actions(self) -> Iterator[Link]:
        if self.can(Role.METROLOGIST):
            yield Link(_("Record a measurement"), reverse("schedule:measure", args=[self.object.pk]), primary=True)
            yield from ways_back(self.object)

    def get_context(self) -> dict[str, object]:
        tank = self.object
        return {
            "table": table_in_force(tank),
            "state": selectors.base_height_state(tank),
            "item": agenda.item_of(Job.BASE_HEIGHT, tank),
            "chart": plot.chart(tank),
            "checks": tank.base_height_checks.select_related("correction"),
            "events": selectors.standing_events().filter(tank=tank).select_related("recorded_by").reverse(),
        }


class Measure(MetrologistForm):
    model = Tank
    form_class = forms.CheckForm
    parent = BASE_HEIGHTS
    title = _("Yearly base height")

    def get_form_kwargs(self) -> dict[str, object]:
        return {"tank": self.object}

    def get_initial(self) -> dict[str, object]:
        own = selectors.standing_checks().filter(tank=self.object).first()
        latest = selectors.standing_checks().filter(site=self.site).first()
        commission = {"chair": latest.chair, "members": latest.members} if latest else {}
        return {"measured_at": timezone.localtime(), "roof_top_mm": own and own.roof_top_mm, **commission}

    def get_context(self) -> dict[str, object]:
        if not (table := table_in_force(self.object)):
            return {"intro": _("The tank has no calibration table yet, so no base height to compare with.")}
        height = show(base_height.reference_mm(self.object, table, timezone.now()))
        return {"intro": _("The base height in force is %(height)s mm.") % {"height": height}}

    def get_cancel_url(self) -> str:
        return reverse("schedule:base_height", args=[self.object.pk])

    def submit(self, form: forms.CheckForm) -> BaseHeightCheck:
        return base_height.record_check(self.user, self.object, **form.cleaned_data)


class Correct(MetrologistForm):
    model = BaseHeightCheck
    form_class = forms.CheckForm
    parent = BASE_HEIGHTS
    title = _("Correct the measurement")
    intro = _("The corrected measurement replaces this one. Both stay visible.")

    def get_form_kwargs(self) -> dict[str, object]:
        return {"tank": self.object.tank, "correcting": True}

    def get_initial(self) -> dict[str, object]:
        names = ["measured_at", "instrument", "readings_mm", *forms.CONDITION_FIELDS]
        return {name: getattr(self.object, name) for name in names}

    def submit(self, form: forms.CheckForm) -> BaseHeightCheck:
        return base_height.record_check(self.user, self.object.tank, corrects=self.object, **form.cleaned_data)


class CheckPage(DetailPage):
    model = BaseHeightCheck
    parent = BASE_HEIGHTS
    template_name = "schedule/check.html"

    def get_actions(self) -> Iterator[Link]:
        check = self.object
        yield Link(_("The commission's act, PDF"), reverse("schedule:act", args=[check.pk]), primary=True)
        yield Link(_("Base height over the years"), reverse("schedule:base_height", args=[check.tank_id]))
        if self.can(Role.METROLOGIST) and not hasattr(check, "correction"):
            yield Link(_("Correct the measurement"), reverse("schedule:correct", args=[check.pk]))
            yield from ways_back(check.tank)

    def get_facts(self) -> Facts:
        check = self.object
        given = [name for name in ("instrument", *forms.CONDITION_FIELDS) if getattr(check, name) not in (None, "")]
        self.facts = ("tank", "measured_at", *given, "recorded_by")
        dropped = [(_("dropped as outliers, mm"), "; ".join(map(show, check.dropped_mm)))] * bool(check.dropped_mm)
        return [
            (_("measured base height, mm"), check.measured_mm),
            (_("base height in force, mm"), check.reference_mm),
            (_("change, %"), show(check.change_pct, 3)),
            (_("readings, mm"), "; ".join(map(show, check.readings_mm))),
            *dropped,
            *super().get_facts(),
        ]


def act_download(check: BaseHeightCheck) -> HttpResponseBase:
    name = f"Акт базовой высоты {check.tank} {check.site.local_date(check.measured_at)}.pdf"
    return files.download(name, printing.act_pdf(check), files.PDF, inline=True)


class Act(Page):
    model = BaseHeightCheck

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        return act_download(self.object)


class CauseRemoved(MetrologistForm):
    model = Tank
    form_class = ReasonForm
    parent = BASE_HEIGHTS
    title = _("The cause is removed")
    intro = _("Say what the cause was and what was done. The tank may then be dipped again, with its old base height.")

    def submit(self, form: ReasonForm) -> BaseHeightEvent:
        return base_height.remove_cause(self.user, self.object, form.cleaned_data["reason"])


class Establish(MetrologistForm):
    template_name = "instruments/constant.html"
    model = BaseHeightCheck
    form_class = ReasonForm
    parent = BASE_HEIGHTS
    title = submit_label = _("Establish a new base height")

    def get_title(self) -> str:
        return f"{self.title}: {self.object.tank}"

    def get_context(self) -> dict[str, object]:
        text = _("From now on it is %(new)s mm in place of %(old)s mm. Say why the cause cannot be removed.")
        return {"intro": text % {"new": show(self.object.measured_mm), "old": show(self.object.reference_mm)}}

    def submit(self, form: ReasonForm) -> BaseHeightEvent:
        return base_height.establish(self.user, self.object, form.cleaned_data["reason"])
