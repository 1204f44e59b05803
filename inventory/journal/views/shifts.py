from collections.abc import Iterator

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.forms import Form
from common.tables import ProseColumn, Table, TimeColumn
from farm.models import Role
from farm.pages import DetailPage, FormPage, ListPage, Page
from farm.registry import Link
from inventory.gaugings import results, selectors, shifts
from inventory.gaugings.filters import ShiftFilter
from inventory.gaugings.models import Gauging, Shift
from inventory.journal import handover, printing
from inventory.journal.forms import HandOverForm

SHIFTS = (_("Shifts"), "journal:shifts")
HAND_OVER_ROLES = (Role.OPERATOR, Role.MANAGER)
GAUGINGS_SHOWN = 200


def shift_action(page: Page, running: Shift | None) -> Iterator[Link]:
    if running and page.can(*HAND_OVER_ROLES):
        yield Link(gettext("Hand the shift over"), reverse("journal:hand_over", args=[running.pk]), primary=True)
    elif not running and page.can(Role.OPERATOR):
        yield Link(gettext("Open a shift"), reverse("journal:open_shift"), primary=True)


class ShiftTable(Table):
    day = TimeColumn(verbose_name=_("Date"), linkify=True)
    number = tables.Column(_("Shift"))
    opened_by = tables.Column(_("Operator"))
    opened_at = TimeColumn(verbose_name=_("Start of the shift"))
    closed_at = TimeColumn(verbose_name=_("End of the shift"), default=_("still open"))
    handed_to = tables.Column(_("Who takes over"))
    note = ProseColumn(_("Note"))


class ShiftList(ListPage):
    title = _("Shifts")
    table_class = ShiftTable
    filterset_class = ShiftFilter
    empty_text = _("No shifts yet. An operator opens one here, or by signing a gauging.")

    def get_queryset(self) -> QuerySet[Shift]:
        own = Shift.objects.filter(site=self.site).defer("tank_states")
        return own.select_related("opened_by", "handed_to").order_by("-opened_at", "-pk")

    def get_actions(self) -> Iterator[Link]:
        return shift_action(self, selectors.open_shift_of(self.site))


class ShiftPage(DetailPage):
    model = Shift
    template_name = "journal/shift.html"
    parent = SHIFTS
    facts = ("opened_by", "opened_at", "closed_by", "closed_at", "handed_to")

    def get_actions(self) -> Iterator[Link]:
        running = selectors.open_shift_of(self.site)
        if running in (None, self.object):
            yield from shift_action(self, running)
        yield Link("PDF", reverse("journal:shift_pdf", args=[self.object.pk]))

    def get_context(self) -> dict[str, object]:
        signed = Gauging.objects.live().filter(shift=self.object).select_related("tank", "result")
        gaugings = list(signed.order_by("-taken_at")[:GAUGINGS_SHOWN])
        computed = results.current_of(self.site, gaugings)
        return super().get_context() | {
            "states": handover.states_of(self.object),
            "movements": handover.movements_of(self.object),
            "gaugings": [(each, computed[each.pk]) for each in gaugings],
            "is_cut": len(gaugings) == GAUGINGS_SHOWN,
        }


class ShiftPdf(Page):
    model = Shift

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        return printing.shift_file(self.object)


class OpenShift(FormPage):
    roles = (Role.OPERATOR,)
    template_name = "journal/open_shift.html"
    form_class = Form
    title = _("Open a shift")
    parent = SHIFTS
    submit_label = _("Open the shift")
    success_message = _("The shift is open.")

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        running = selectors.open_shift_of(self.site)
        return redirect(running) if running else super().get(request)

    def get_context(self) -> dict[str, object]:
        day, number = self.site.shift_at(timezone.now() + shifts.EARLY_ARRIVAL)
        last = handover.last_handed_over(self.site)
        return {"coming": Shift(day=day, number=number), "last": last, "states": last and handover.states_of(last)}

    def submit(self, form: Form) -> str:
        shifts.open_shift(self.user, self.site)
        return "/"


class HandOver(FormPage):
    roles = HAND_OVER_ROLES
    model = Shift
    template_name = "journal/hand_over.html"
    form_class = HandOverForm
    parent = SHIFTS
    submit_label = _("Hand the shift over")
    success_message = _("The shift is handed over.")
    intro = _("Each tank's state below is recorded with the hand-over, and cannot be changed afterwards.")

    def get_title(self) -> str:
        return gettext("Hand-over: %(shift)s") % {"shift": self.object}

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        return redirect(self.object) if self.object.closed_at else super().get(request)

    def get_form_kwargs(self) -> dict[str, object]:
        return {"site": self.site}

    def get_context(self) -> dict[str, object]:
        return {"states": handover.states_of(self.object), "may_gauge": self.can(Role.OPERATOR)}

    def submit(self, form: HandOverForm) -> Shift:
        return shifts.hand_over(self.user, self.object, **form.cleaned_data)
