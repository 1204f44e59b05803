"""The list of recalculations, one with its preview and progress, and the trial of a draft table."""

from datetime import date
from typing import Any

import django_tables2 as tables
from django.db.models import Case, QuerySet, When
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.template.loader import render_to_string
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.tables.models import CalibrationTable
from common import audit, files
from common.tables import Table, TimeColumn
from common.templatetags.ui import badge
from farm.pages import FormPage, ListPage
from farm.pages.progress import ProgressPage
from inventory.corrections import layout, previews, selectors, services
from inventory.corrections.filters import RecalculationFilter
from inventory.corrections.forms import ConfirmationForm, TrialForm
from inventory.corrections.models import Recalculation

State = Recalculation.State


def state_badge(recalculation: Recalculation) -> str:
    return badge(recalculation.get_state_display(), "warning" if recalculation.state == State.WAITING else "plain")


class RecalculationTable(Table):
    created_at = TimeColumn(verbose_name=_("Time"), linkify=True)
    tank = tables.Column(_("Tank"), order_by="tank__name")
    cause = tables.Column(_("Cause"))
    source = tables.Column(_("Sample or table"), orderable=False)
    state = tables.Column(_("State"))
    confirmed_by = tables.Column(_("Confirmed by"))

    def render_state(self, record: Recalculation) -> str:
        return state_badge(record)


class RecalculationList(ListPage):
    title = _("Recalculations")
    table_class = RecalculationTable
    filterset_class = RecalculationFilter
    intro = _("A computed mass changes only after the accountant has seen the change and confirmed it.")
    empty_text = _("Nothing to recalculate. A re-test, a cancelled sample or a back-dated table will appear here.")

    def get_queryset(self) -> QuerySet[Recalculation]:
        finished_last = Case(When(state=State.DONE, then=1), default=0)
        return selectors.of_site(self.site).select_related("confirmed_by").order_by(finished_last, "-pk")


class RecalculationPage(ProgressPage):
    """Everyone may look; the service checks who confirms."""

    model = Recalculation
    form_class = ConfirmationForm
    template_name = "corrections/recalculation.html"
    parent = (_("Recalculations"), "corrections:pending")
    progress_template_name = "corrections/progress.html"

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if request.GET.get("export") == "xlsx" and not self.object.is_busy:
            content = layout.workbook(selectors.effect_of(self.object), str(self.object))
            return files.download(f"{self.object}.xlsx", content, files.XLSX)
        return super().get(request)

    def render_form(self, form: Any, **extra: Any) -> HttpResponse:
        self.object = record = services.refreshed(self.object)
        facts = [
            (_("State"), state_badge(record)),
            (_("Cause"), record.get_cause_display()),
            (_("Sample or table"), record.sample or record.table),
            (_("First day affected"), record.since),
            (_("Caused by"), record.created_by and str(record.created_by)),
            (_("Time"), record.created_at),
            (_("Confirmed by"), record.confirmed_by and str(record.confirmed_by)),
        ]
        is_done = record.state == State.DONE and not record.is_trial
        context = {} if record.is_busy else layout.context_of(selectors.effect_of(record), is_done=is_done)
        return super().render_form(
            form,
            fact_pairs=[pair for pair in facts if pair[1]],
            history=audit.history(record)[:50],
            is_done=is_done,
            is_partly_done=not is_done and record.changes.filter(is_applied=True).exists(),
            may_confirm=self.can(*services.CONFIRMERS),
            **context,
        )

    def submit(self, form: ConfirmationForm) -> Recalculation:
        return services.confirm(self.user, self.object, form.cleaned_data["preview"])


def table_panel(table: CalibrationTable, day: date | None, *, follows_a_form: bool = False) -> str:
    effect = previews.of_table(table, day) if day else None
    context = {"table": table, "day": day, "follows_a_form": follows_a_form}
    return render_to_string("corrections/draft_panel.html", context | (layout.context_of(effect) if effect else {}))


class TryTable(FormPage):
    model = CalibrationTable
    roles = services.TRIERS
    form_class = TrialForm
    intro = _("Works out what this table would change in past gaugings, operations and acts. Nothing is saved.")
    submit_label = _("Show what would change")

    def get_title(self) -> str:
        return gettext("Trial of the draft table of %(tank)s") % {"tank": self.object.tank}

    def get_initial(self) -> dict[str, Any]:
        return {"valid_from": self.object.valid_from, **super().get_initial()}

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if "HX-Request" not in request.headers:
            return super().get(request, **kwargs)
        if previews.obstacle_to_trial(self.object):
            return HttpResponse()
        form = TrialForm(request.GET)
        day = form.cleaned_data["valid_from"] if form.is_valid() else None
        return HttpResponse(table_panel(self.object, day, follows_a_form=True))

    def submit(self, form: TrialForm) -> Recalculation:
        return services.try_table(self.user, self.object, form.cleaned_data["valid_from"])
