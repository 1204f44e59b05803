"""The register and an instrument's own page."""

from collections.abc import Iterator

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from calibration.instruments import accuracy, forms, selectors, services
from calibration.instruments.models import ERROR_FIELDS, Instrument
from calibration.instruments.models.register import MATERIAL_KINDS, PORTABLE_KINDS
from calibration.types import Facts
from common.tables import NumberColumn, Table
from common.templatetags.ui import badge
from farm import filters
from farm.models import Role
from farm.pages import DetailPage, EditPage, ListPage
from farm.registry import Link

REGISTER = (_("Instruments"), "instruments:register")


def standing_badge(standing: str) -> str:
    return badge(selectors.STANDINGS[standing], "plain" if standing in ("valid", "retired") else "danger")


class InstrumentFilter(filters.FilterSet):
    search = filters.SearchFilter("serial", "model_name", "type_number", "place")
    kind = django_filters.ChoiceFilter(choices=Instrument.Kind.choices, label=_("Kind of instrument"))
    standing = django_filters.ChoiceFilter(choices=list(selectors.STANDINGS.items()), label=_("Status"))
    tank = filters.by_tank()


class InstrumentTable(Table):
    """Its export, hidden columns and all, is a file that the import reads."""

    kind = tables.Column(linkify=True)
    model_name = tables.Column()
    type_number = tables.Column()
    serial = tables.Column(linkify=True)
    material = tables.Column(visible=False)
    is_electronic = tables.Column(visible=False)
    error = tables.Column(_("Limits of error"), empty_values=(), orderable=False)
    range = tables.Column(_("Range"), empty_values=(), orderable=False, attrs={"td": {"class": "text-nowrap"}})
    tank = tables.Column(visible=False)
    place = tables.Column(empty_values=())
    interval_months = NumberColumn(visible=False)
    verified_on = tables.Column(_("Date of verification"))
    valid_until = tables.Column(_("Last valid day"))
    passed = tables.Column(_("Outcome"), visible=False)
    certificate = tables.Column(_("Certificate"), visible=False)
    verifier = tables.Column(_("Verifier"), visible=False)
    retired_on = tables.Column(visible=False)
    standing = tables.Column(_("Status"))

    def render_is_electronic(self, value: bool) -> str:
        return str(_("yes")) if value else ""

    def render_error(self, record: Instrument) -> str:
        text = accuracy.errors_text(record) or self.default
        coarse = any(accuracy.warnings(record))
        return format_html("{} {}", text, badge(_("below the standard"), "warning")) if coarse else text

    def value_error(self, record: Instrument) -> str:
        return accuracy.errors_text(record)

    def render_range(self, record: Instrument) -> str:
        return accuracy.range_text(record) or self.default

    def render_place(self, record: Instrument) -> str:
        return ", ".join(str(part) for part in (record.tank, record.place) if part) or self.default

    def value_place(self, value: str) -> str:
        return value

    def render_passed(self, value: bool) -> str:
        return str(_("Fit for use") if value else _("Unfit for use"))

    def render_standing(self, value: str) -> str:
        return standing_badge(value)


class Register(ListPage):
    model = Instrument
    table_class = InstrumentTable
    filterset_class = InstrumentFilter
    title = REGISTER[0]
    empty_text = _("No instruments yet. The metrologist adds them one by one, or imports the register.")

    def get_queryset(self) -> QuerySet[Instrument]:
        return selectors.with_latest(super().get_queryset().select_related("tank"), self.site.local_date())

    def get_actions(self) -> Iterator[Link]:
        if self.can(Role.METROLOGIST):
            yield Link(_("Add an instrument"), reverse("instruments:add"), primary=True)
            yield Link(_("Import the register"), reverse("instruments:import"))


class InstrumentEdit(EditPage):
    model = Instrument
    form_class = forms.InstrumentForm
    roles = (Role.METROLOGIST,)
    add_title = _("New instrument")
    parent = REGISTER
    template_name = "instruments/edit.html"

    def get_context(self) -> dict[str, object]:
        shown = {kind: list(names) for kind, names in ERROR_FIELDS.items()}
        for kind, names in shown.items():
            names += ["material"] * (kind in MATERIAL_KINDS) + ["tank"] * (kind not in PORTABLE_KINDS)
            names += ["is_electronic"] * (kind == Instrument.Kind.THERMOMETER)
        return super().get_context() | {"fields_by_kind": shown}

    def save(self, record: Instrument, values: dict[str, object], version: int | None) -> Instrument:
        return services.save_instrument(self.user, self.site, record, values, version)


class InstrumentPage(DetailPage):
    model = Instrument
    parent = REGISTER
    template_name = "instruments/instrument.html"

    def get_actions(self) -> Iterator[Link]:
        pk = [self.object.pk]
        if self.can(Role.METROLOGIST):
            yield Link(_("Record a verification"), reverse("instruments:verify", args=pk), primary=True)
            yield Link(_("Edit"), reverse("instruments:edit", args=pk))
        if self.can(Role.METROLOGIST, Role.MANAGER):
            yield Link(_("Record a repair"), reverse("instruments:repair", args=pk))

    def get_facts(self) -> Facts:
        instrument = self.object
        latest = selectors.with_latest(Instrument.objects.filter(pk=instrument.pk), self.site.local_date()).get()
        optional = [name for name in ("tank", "place", "retired_on") if getattr(instrument, name)]
        material = ["material"] * (instrument.kind in MATERIAL_KINDS)
        material += ["is_electronic"] * instrument.is_electronic
        self.facts = ("type_number", "serial", *material, "interval_months", *optional)
        return [
            (_("Status"), standing_badge(latest.standing)),
            (_("Last valid day"), latest.valid_until),
            (_("Limits of error"), accuracy.errors_text(instrument) or _("not given: the standard's are assumed")),
            (_("Range"), accuracy.range_text(instrument)),
            *super().get_facts(),
        ]

    def get_context(self) -> dict[str, object]:
        instrument = self.object
        return super().get_context() | {
            "warnings": list(accuracy.warnings(instrument)),
            "doubtful_periods": selectors.doubtful_periods(instrument),
            "verifications": instrument.verifications.all(),
            "repairs": instrument.repairs.all(),
            "settings": instrument.settings.select_related("recorded_by"),
            "in_force": selectors.level_settings(instrument, timezone.now()),
        }
