"""A gauging's page, its `calc` input, and the list."""

import json
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import files
from common.numbers import show
from common.tables import NumberColumn, Table, TimeColumn, from_width
from common.templatetags.ui import badge
from common.types import Text
from farm.models import Role, Tank
from farm.pages import DetailPage, ListPage, Page
from farm.registry import Link
from inventory.conditions.findings import effect
from inventory.conditions.table import NOTE
from inventory.gaugings import details, results, services
from inventory.gaugings.filters import GaugingListFilter
from inventory.gaugings.findings import scope_findings, todays_findings
from inventory.gaugings.models import Gauging, Status

GAUGINGS = (_("Gaugings"), "gaugings:list")
ONE_LINE = {"td": {"class": "text-nowrap"}}


class GaugingPage(DetailPage):
    model = Gauging
    template_name = "gaugings/gauging.html"
    parent = GAUGINGS

    def get_title(self) -> str:
        return gettext("Gauging of %(tank)s") % {"tank": self.object}

    def _next_tank(self) -> Tank | None:
        """The one after this on an operator's round."""
        tanks = list(Tank.objects.filter(site=self.site, in_service=True))
        later = tanks[tanks.index(self.object.tank) + 1 :] if self.object.tank in tanks else []
        return later[0] if later else None

    def get_actions(self) -> Iterator[Link]:
        gauging = self.object
        on_this_shift = gauging.shift and not gauging.shift.closed_at
        if self.can(Role.OPERATOR) and on_this_shift and (tank := self._next_tank()):
            label = gettext("Next tank: %(tank)s") % {"tank": tank}
            yield Link(label, f"{reverse('gaugings:add')}?tank={tank.pk}", primary=True)
        yield Link(gettext("Journal"), reverse("journal:journal", query={"tank": gauging.tank_id}))
        if gauging.is_live and self.can(*services.CORRECTORS):
            yield Link(gettext("Correct the gauging"), reverse("corrections:correct_gauging", args=[gauging.pk]))
            yield Link(gettext("Cancel the gauging"), reverse("corrections:cancel_gauging", args=[gauging.pk]))

    def get_facts(self) -> list[tuple[Text, object]]:
        gauging = self.object
        return [
            (_("tank"), gauging.tank),
            (_("product"), gauging.product),
            (_("shift"), gauging.shift),
            (_("operator"), gauging.operator_name),
            (_("signed by"), gauging.signed_by.full_name),
            (_("time of signing"), gauging.signed_at),
            (_("source"), gauging.get_source_display()),
            *([(_("note"), gauging.note)] if gauging.note else []),
        ]

    def get_context(self) -> dict[str, object]:
        gauging = self.object
        result = results.current(gauging)
        _case, worked, ballast = details.worked_out(gauging, result)
        # The stored figures stand; only the net mass is worked out now.
        figures = details.shown_figures(gauging, (worked["gaugings"][0] if worked else {}) | result.figures)
        roles = self.user.roles_by_site.get(self.site.pk, set())
        context = super().get_context()
        return context | {
            # What rests on the gauging, or can be done with it next, comes straight under its mass.
            "related": context["panels"],
            "panels": [],
            "result": result,
            "figures": figures,
            "figure_pairs": details.figure_pairs(figures, gauging.mass_places),
            "typed": details.typed_readings(gauging),
            "waiting": details.waiting(gauging, result, roles) if gauging.is_live else [],
            "findings": todays_findings(self.site, [(gauging, result)])[0] + scope_findings(gauging),
            "steps": worked.get("steps"),
            "ballast": ballast,
            "instruments": gauging.instruments.all(),
            "successor": getattr(gauging, "superseded_by", None),
        }


class CalcInput(Page):
    model = Gauging

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        case = details.worked_out(self.object, results.current(self.object))[0]
        return files.download(f"gauging-{self.object.pk}.json", json.dumps(case).encode(), files.JSON)


def _figure(key: str, label: Text, places: int) -> NumberColumn:
    return NumberColumn(label, accessor=f"result__figures__{key}", places=places, orderable=False)


class GaugingTable(Table):
    taken_at = TimeColumn(verbose_name=_("Time"), linkify=True, attrs=ONE_LINE)
    tank = tables.Column(_("Tank"), order_by=("tank_id", "taken_at"))
    level_mm = from_width("sm", NumberColumn(_("Level, mm"), accessor="result__level_mm"))
    water_mm = from_width("lg", NumberColumn(_("Water, mm"), accessor="measured_water_mm", places=0, orderable=False))
    temperature_c = from_width("md", _figure("temperature_c", _("Temperature, °C"), 1))
    density_kg_m3 = from_width("lg", _figure("density_kg_m3", _("Density, kg/m³"), 1))
    gross_t = NumberColumn(_("Gross mass, t"), accessor="result__gross_t", places=3)
    error_pct = from_width("xl", _figure("gross_error_pct", _("Error, %"), 3))
    operator_name = from_width(
        "xl", tables.Column(_("Operator"), orderable=False, attrs={"cell": {"class": "text-nowrap"}})
    )
    state = tables.Column(_("Status"), accessor="result__status", orderable=False)

    class Meta(Table.Meta):
        row_attrs = {"class": lambda record: None if record.is_live else "superseded"}

    def render_gross_t(self, record: Gauging, value: Decimal) -> str:
        return show(value, record.mass_places)

    def value_gross_t(self, value: Decimal) -> Decimal:
        return value

    def render_state(self, record: Gauging) -> str:
        if successor := getattr(record, "superseded_by", None):
            return badge(gettext("Cancelled gauging") if successor.cancels else gettext("Corrected gauging"))
        if record.result.status != Status.READY:
            return badge(record.result.get_status_display(), "warning")
        holds_up_an_act = any(effect(finding) != NOTE for finding in record.result.findings)
        return badge(gettext("With findings"), "warning") if holds_up_an_act else ""


class GaugingList(ListPage):
    title = _("Gaugings")
    table_class = GaugingTable
    filterset_class = GaugingListFilter
    empty_text = _("No gaugings yet. An operator logs the first one here.")

    def get_queryset(self) -> QuerySet[Gauging]:
        gaugings = Gauging.objects.filter(site=self.site, cancels=False).order_by("-taken_at", "-pk")
        return gaugings.select_related("tank", "result", "superseded_by")

    def get_actions(self) -> Iterator[Link]:
        if self.can(Role.OPERATOR):
            yield Link(gettext("Log a gauging"), reverse("gaugings:add"), primary=True)
