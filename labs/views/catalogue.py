"""Indicators, methods and limits."""

from collections.abc import Iterator
from typing import Any

import django_tables2 as tables
from django import forms as django_forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.functional import Promise
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import forms
from common.numbers import DASH, show
from common.tables import Table
from common.templatetags.ui import badge, shown
from farm.models import Role, Site
from farm.pages import EditPage, FormPage, ListPage, edit_link
from farm.registry import Link
from labs import services
from labs.filters import LimitFilter, MethodFilter
from labs.forms.catalogue import IndicatorForm, LimitForm, MethodForm
from labs.models import Indicator, Limit, Method
from labs.results import display
from labs.services.catalogue import EDITORS, Rule
from labs.starting_values import SINCE

METHODS = (_("Test methods"), "labs:methods")
LIMITS = (_("Quality limits"), "labs:limits")
INDICATORS = (_("Quality indicators"), "labs:indicators")


def precision_lines(method: Method) -> list[str]:
    lines: list[str] = []
    for band in method.precision:
        scope = gettext("above") if lines else gettext("any result")
        if band["up_to"] is not None:
            scope = gettext("up to %(value)s") % {"value": show(float(band["up_to"]))}
        lines.append(f"{scope}: r = {show(float(band['r']))}; R = {show(float(band['R']))}")
    return lines


def described(rule: Method | Limit) -> str:
    """With a link to mend it, for values that turn out to differ from the text."""
    if isinstance(rule, Method):
        name = f"{rule.indicator}, {rule}"
        lines = precision_lines(rule) or [gettext("no r or R is set")]
    else:
        limit = f"{display.limit_text(rule.minimum, rule.maximum)} {rule.indicator.unit_label}"
        name = str(rule)
        lines = [f"{limit} ({rule.source})"]
    url = reverse("labs:method_edit" if isinstance(rule, Method) else "labs:limit_edit", args=[rule.pk])
    values = format_html_join("", '<span class="d-block text-body-secondary">{}</span>', zip(lines))
    return format_html('{} · <a href="{}">{}</a>{}', name, url, gettext("Edit"), values)


def rules_of(model: Any, site: Site) -> QuerySet[Any]:
    related = ["indicator", "confirmed_by", *(["product"] if model is Limit else [])]
    return model.objects.filter(site=site).select_related(*related)


class RuleTable(Table):
    unit = tables.Column(_("Unit"), "indicator__unit_label", orderable=False)
    period = tables.Column(_("Period in force"), empty_values=(), order_by="valid_from")
    confirmed = tables.Column(_("Checked against the text"), empty_values=(), order_by="confirmed_at")

    def render_period(self, record: Method | Limit) -> str:
        if record.valid_from == SINCE and not record.valid_until:
            return gettext("always")
        return f"{shown(record.valid_from)} – {shown(record.valid_until) if record.valid_until else '…'}"

    def render_confirmed(self, record: Method | Limit) -> str:
        if record.confirmed_at:
            return f"{record.confirmed_by}, {shown(record.confirmed_at)}"
        return badge(gettext("not confirmed"), "warning")


class MethodTable(RuleTable):
    indicator = tables.Column(order_by="indicator_id")
    name = tables.Column(linkify=edit_link("labs:method_edit", *EDITORS))
    precision = tables.Column(empty_values=(), orderable=False)

    class Meta(Table.Meta):
        sequence = ("indicator", "name", "unit", "precision", "...")

    def render_name(self, record: Method) -> str:
        return f"{record} ({record.get_instrument_display().lower()})" if record.instrument else record.name

    def render_precision(self, record: Method) -> str:
        return format_html_join("\n", '<div class="text-nowrap">{}</div>', zip(precision_lines(record))) or DASH


class LimitTable(RuleTable):
    applies_to = tables.Column(_("Grade or product"), order_by=("grade", "product__name"))
    indicator = tables.Column(order_by="indicator_id", linkify=edit_link("labs:limit_edit", *EDITORS))
    limit = tables.Column(_("Quality limit"), empty_values=(), orderable=False)
    source = tables.Column()

    class Meta(Table.Meta):
        sequence = ("applies_to", "indicator", "limit", "unit", "source", "...")

    def render_limit(self, record: Limit) -> str:
        return display.limit_text(record.minimum, record.maximum)


class RuleList(ListPage):
    template_name = "labs/rules.html"
    add: tuple[str | Promise, str]
    confirm_url_name: str

    def get_queryset(self) -> QuerySet[Any]:
        return rules_of(self.model, self.site)

    def get_actions(self) -> Iterator[Link]:
        if self.can(*EDITORS):
            yield Link(self.add[0], reverse(self.add[1]), primary=True)

    def get_context(self) -> dict[str, object]:
        unconfirmed = self.get_queryset().filter(confirmed_at=None).exists()
        return {"unconfirmed": unconfirmed, "confirm_url": reverse(self.confirm_url_name)}


class MethodList(RuleList):
    model = Method
    table_class = MethodTable
    filterset_class = MethodFilter
    title = METHODS[0]
    add = (_("Add a method"), "labs:method_add")
    confirm_url_name = "labs:methods_confirm"
    intro = _(
        "For a new edition, add a method with its first day. Issued passports keep the values they were made with."
    )


class LimitList(RuleList):
    model = Limit
    table_class = LimitTable
    filterset_class = LimitFilter
    title = LIMITS[0]
    add = (_("Add a limit"), "labs:limit_add")
    confirm_url_name = "labs:limits_confirm"
    intro = _(
        "A sample is judged by the limits in force on the day it was taken: its product's own, else its grade's. "
        "Crude with no grade is held to group 3."
    )


class RuleEdit(EditPage):
    roles = EDITORS

    def get_initial(self) -> dict[str, object]:
        return super().get_initial() if self.object else {"valid_from": self.site.local_date()} | super().get_initial()

    def get_form_kwargs(self) -> dict[str, object]:
        return super().get_form_kwargs() | {"may_confirm": self.can(Role.LABORATORY)}

    def save(self, record: Rule, values: dict[str, Any], version: int | None) -> Rule:
        confirm = values.pop("confirm", False)
        saved = services.save_rule(self.user, self.site, record, values, version)
        if confirm:
            services.confirm_rules(self.user, self.site, [saved])
        return saved


class MethodEdit(RuleEdit):
    model = Method
    form_class = MethodForm
    template_name = "labs/method_form.html"
    add_title = _("New test method")
    parent = METHODS


class LimitEdit(RuleEdit):
    model = Limit
    form_class = LimitForm
    add_title = _("New quality limit")
    parent = LIMITS


class Confirm(FormPage):
    roles = (Role.LABORATORY,)
    form_class = forms.Form
    template_name = "labs/confirm_rules.html"
    title = _("Check against the texts")
    submit_label = _("Confirm those ticked")
    intro = _("Tick what you have compared with the text of the standard. Your name is recorded beside it.")

    def get_form(self) -> forms.Form:
        form = super().get_form()
        # The version is part of the choice, so that nobody confirms values edited after they were shown.
        self.rules = {
            f"{each.pk}.{each.version}": each for each in rules_of(self.model, self.site).filter(confirmed_at=None)
        }
        form.fields["rules"] = django_forms.MultipleChoiceField(
            label=_("Not confirmed"),
            choices=[(key, described(rule)) for key, rule in self.rules.items()],
            widget=django_forms.CheckboxSelectMultiple,
            error_messages={"invalid_choice": _("One of these was changed or confirmed meanwhile. Look again.")},
        )
        return form

    def submit(self, form: forms.Form) -> None:
        services.confirm_rules(self.user, self.site, [self.rules[key] for key in form.cleaned_data["rules"]])


class IndicatorTable(Table):
    name = tables.Column(linkify=edit_link("labs:indicator_edit", *EDITORS), attrs={"td": {"lang": "ru"}})
    name_en = tables.Column(attrs={"td": {"translate": "no"}})
    unit_label = tables.Column(_("Unit"), orderable=False)
    code = tables.Column(attrs={"td": {"translate": "no"}})
    enters_mass = tables.BooleanColumn(verbose_name=_("Enters the mass"), yesno="✓,—", orderable=False)
    in_use = tables.BooleanColumn(yesno="✓,—")


class IndicatorList(ListPage):
    model = Indicator
    table_class = IndicatorTable
    title = INDICATORS[0]
    intro = _("An indicator added here appears on the form of results, the passport, the trends and the import.")

    def get_actions(self) -> Iterator[Link]:
        if self.can(*EDITORS):
            yield Link(_("Add an indicator"), reverse("labs:indicator_add"), primary=True)


class IndicatorEdit(EditPage):
    model = Indicator
    form_class = IndicatorForm
    roles = EDITORS
    add_title = _("New quality indicator")
    parent = INDICATORS

    def submit(self, form: IndicatorForm) -> Indicator | str:
        saved = super().submit(form)
        return saved if self.object else f"{reverse('labs:method_add')}?indicator={saved.pk}"
