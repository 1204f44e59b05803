from collections.abc import Iterator
from typing import Any

import django_tables2 as tables
from django.conf import settings
from django.db.models import QuerySet
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.html import format_html
from django.utils.timesince import timesince
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import forms
from common.numbers import DASH
from common.tables import Table, TimeColumn, from_width
from common.templatetags.ui import badge
from farm import access
from farm.models import Role
from farm.pages import ActionPage, DetailPage, FormPage, ListPage
from farm.registry import Link
from farm.tank_choice import only_tank
from labs import exports, indicators, selectors, services
from labs.filters import SampleFilter
from labs.forms.samples import SampleForm
from labs.models import Indicator, Sample
from labs.results import display
from labs.results.stored import Result
from labs.services.samples import REGISTRARS

SAMPLES = (_("Samples and passports"), "labs:samples")


def next_step(sample: Sample) -> Link:
    label = gettext("Enter results")
    if sample.state == Sample.State.DRAFT:
        label = gettext("Continue the draft")
    elif sample.state == Sample.State.COMPLETE:
        label = gettext("Re-test or add results")
    return Link(label, reverse("labs:results", args=[sample.pk]), primary=sample.state in Sample.QUEUED)


def state_badge(sample: Sample) -> str:
    return badge(sample.get_state_display(), "warning" if sample.state in Sample.QUEUED else "plain")


class ResultColumn(tables.Column):
    def __init__(self, code: str, label: str | Promise) -> None:
        super().__init__(label, f"current__results__{code}", orderable=False, attrs={"cell": {"class": "number"}})

    def render(self, value: Result) -> str:
        row = display.Shown(value)
        text = row.text if value["unit"] == value["limit_unit"] else f"{row.text} {row.unit}"
        return text if row.tone == "plain" else badge(f"{text} !", row.tone)


class SampleTable(Table):
    number = tables.Column(_("Sample"), linkify=True, order_by="id")
    taken_at = TimeColumn()
    tank = tables.Column(order_by="tank__name")
    product = from_width("lg", tables.Column(order_by="product__name"))
    state = tables.Column(attrs={"td": {"class": "text-nowrap"}})
    passport = tables.Column(_("Passport"), "current__passport_number", order_by="current_id")
    density = ResultColumn(indicators.DENSITY, _("Density at 20 °C, kg/m³"))
    water = ResultColumn(indicators.WATER, _("Water, % by mass"))
    impurities = ResultColumn(indicators.IMPURITIES, _("Impurities, %"))
    salts = ResultColumn(indicators.SALTS, _("Salts, mg/dm³"))

    class Meta(Table.Meta):
        row_attrs = {"class": lambda record: "superseded" if record.cancelled_at else ""}

    def render_state(self, record: Sample) -> str:
        return state_badge(record)

    def render_passport(self, record: Sample, value: str) -> str:
        return format_html('<a href="{}">{}</a>', reverse("labs:passport_pdf", args=[record.current_id]), value)


class SampleList(ListPage):
    model = Sample
    table_class = SampleTable
    filterset_class = SampleFilter
    title = SAMPLES[0]
    empty_text = _("No samples yet. Register one when it is drawn, or import results from a spreadsheet.")

    def get_queryset(self) -> QuerySet[Sample]:
        return selectors.samples(self.site)

    def get_actions(self) -> Iterator[Link]:
        if self.can(*REGISTRARS):
            yield Link(_("Register a sample"), reverse("labs:sample_add"), primary=True)
        if self.can(Role.LABORATORY):
            yield Link(_("Import results"), reverse("labs:import"))

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        """The export holds every determination, so that it can be imported again."""
        if (kind := request.GET.get("export")) in ("xlsx", "csv"):
            samples = SampleFilter(request.GET, self.get_queryset(), request=request).qs
            if not samples[settings.MAX_EXPORT_ROWS :].exists():
                return exports.download(self.site, samples, kind)
        return super().get(request, **kwargs)


class QueueTable(Table):
    number = tables.Column(_("Sample"), linkify=True, order_by="id")
    tank = tables.Column(order_by="tank__name")
    product = from_width("lg", tables.Column(order_by="product__name"))
    taken_at = TimeColumn()
    waiting = tables.Column(_("Has waited"), empty_values=(), order_by="-taken_at")
    state = tables.Column()
    missing = from_width("lg", tables.Column(_("Not yet approved"), empty_values=(), orderable=False))
    step = tables.Column(_("Next step"), empty_values=(), orderable=False, exclude_from_export=True)

    def __init__(self, data: QuerySet[Sample]) -> None:
        super().__init__(data)
        self.names: dict[str, str] = {}

    def before_render(self, request: Any) -> None:
        if not access.has_role(request.user, request.site, Role.LABORATORY):
            self.columns.hide("step")

    def render_state(self, record: Sample) -> str:
        return state_badge(record)

    def render_waiting(self, record: Sample) -> str:
        return timesince(record.taken_at)

    def render_missing(self, record: Sample) -> str:
        self.names = self.names or {each.code: str(each) for each in Indicator.objects.filter(site=record.site_id)}
        return ", ".join(self.names[code] for code in selectors.missing_codes(record)) or DASH

    def render_step(self, record: Sample) -> str:
        step = next_step(record)
        return format_html(
            '<a class="btn btn-sm btn-outline-secondary text-nowrap" href="{}">{}</a>', step.url, step.label
        )


class Queue(ListPage):
    model = Sample
    table_class = QueueTable
    title = _("Queue of samples")
    intro = _("The oldest first. Gaugings and operations wait for these results.")
    empty_text = _("No sample waits for results.")

    def get_queryset(self) -> QuerySet[Sample]:
        return selectors.queue(self.site)

    def get_actions(self) -> Iterator[Link]:
        if self.can(*REGISTRARS):
            yield Link(_("Register a sample"), reverse("labs:sample_add"), primary=True)
        yield Link(SAMPLES[0], reverse(SAMPLES[1]))


class SampleAdd(FormPage):
    roles = REGISTRARS
    form_class = SampleForm
    parent = SAMPLES
    title = _("New sample")
    submit_label = _("Register the sample")
    success_message = _("The sample is registered.")
    intro = _(
        "An act needs a composite sample, taken after the product has settled for two hours "
        "(РМГ 86 5.5, 10; ГОСТ Р 8.786 6.3, 8.4.1). Register any other sample as it was taken: the act will say so."
    )

    def get_initial(self) -> dict[str, object]:
        taken_by = self.user.full_name if self.can(Role.OPERATOR) else ""
        return {
            "taken_at": timezone.localtime(),
            "taken_by": taken_by,
            "tank": only_tank(self.site),
        } | super().get_initial()

    def submit(self, form: BaseForm) -> Sample:
        return services.register_sample(self.user, **form.cleaned_data)


class SampleDetail(DetailPage):
    model = Sample
    parent = SAMPLES
    template_name = "labs/sample.html"
    facts = ("tank", "product", "taken_at", "kind", "state", "taken_by", "label", "registered_by", "note")

    def get_facts(self) -> list[tuple[object, object]]:
        return [(label, value) for label, value in super().get_facts() if value]

    def get_actions(self) -> Iterator[Link]:
        sample = self.object
        if sample.current:
            yield Link(_("Passport, PDF"), reverse("labs:passport_pdf", args=[sample.current_id]))
        if self.can(Role.LABORATORY) and not sample.cancelled_at:
            yield next_step(sample)
            if sample.state == Sample.State.PARTIAL:
                yield Link(_("Finish without ballast"), reverse("labs:sample_finish", args=[sample.pk]))
            yield Link(_("Cancel the sample"), reverse("labs:sample_cancel", args=[sample.pk]))

    def get_context(self) -> dict[str, object]:
        sample = self.object
        analyses = list(sample.analyses.select_related("supersedes", "approved_by", "recorded_by").order_by("-pk"))
        shown = [each for each in analyses if not each.approved_at or each.pk == sample.current_id]
        return super().get_context() | {
            "sets": [display.results_context(each) for each in shown],
            "earlier": [each for each in analyses if each not in shown],
        }


class SampleCancel(ActionPage):
    model = Sample
    roles = (Role.LABORATORY,)
    form_class = forms.ReasonForm
    template_name = "labs/confirm.html"
    intro = _("For a sample registered by mistake. It keeps its number, but its results are no longer used.")
    parent = SAMPLES
    submit_label = _("Cancel the sample")

    def get_context(self) -> dict[str, object]:
        return {"panels": self.panels_of(self.object)}

    def submit(self, form: BaseForm) -> Sample:
        return services.cancel_sample(self.user, self.object, form.cleaned_data["reason"])


class SampleFinish(ActionPage):
    model = Sample
    roles = (Role.LABORATORY,)
    form_class = forms.Form
    intro = _("The sample leaves the queue. It gives no net mass unless its ballast is added later.")
    parent = SAMPLES
    submit_label = _("Finish without ballast")

    def submit(self, form: BaseForm) -> Sample:
        return services.finish_sample(self.user, self.object)
