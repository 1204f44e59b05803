"""The questions that the pages and the API share. What is left empty means now."""

from collections.abc import Mapping
from contextlib import suppress

from django import forms as django_forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common import forms
from farm.models import Product, Site, Tank
from farm.pages import hold_choices_to_site
from inventory.balance import book
from inventory.balance.entries import Entry
from inventory.balance.layout import COLUMNS
from inventory.balance.lines import Balance
from inventory.balance.models import UnexplainedChange
from inventory.balance.periods import Length, Period


class StockQuery(forms.Form):
    moment = forms.DateTimeField(label=_("As at"), required=False)


class BalanceQuery(forms.Form):
    period = django_forms.ChoiceField(label=_("Period"), choices=Length)
    day = forms.DateField(label=_("Date"))
    shift = django_forms.TypedChoiceField(label=_("Shift"), coerce=int)
    basis = django_forms.ChoiceField(label=_("Mass"), choices=[("gross", _("Gross")), ("net", _("Net"))])
    product = django_forms.ModelChoiceField(Product.objects.all(), label=_("Product"), required=False)
    tank = django_forms.ModelChoiceField(Tank.objects.all(), label=_("Tank"))

    def __init__(self, site: Site, query: Mapping[str, object]) -> None:
        self.site = site
        now = timezone.now()
        day, shift = site.shift_at(now)
        usual = {"period": Length.MONTH, "basis": "gross", "shift": 1 if query.get("day") else shift}
        usual["day"] = day if query.get("period") == Length.SHIFT else site.reporting_day(now)
        super().__init__(usual | {name: value for name, value in query.items() if value}, use_required_attribute=False)
        with suppress(ValidationError):
            day = self.fields["day"].clean(self.data["day"])
        # A day of a closed period has the shifts that it had.
        starts = enumerate((each.astimezone(site.zone) for each in site.shift_edges(day)[:-1]), 1)
        self.fields["shift"].choices = [(number, f"{number} · {start:%H:%M}") for number, start in starts]  # type: ignore[attr-defined]
        for field in self.fields.values():
            field.required = False
        hold_choices_to_site(self, site)

    @property
    def chosen(self) -> Period:
        return Period(self.site, *(self.cleaned_data[name] for name in ("period", "day", "shift")))

    def balance(self, *, provisional: bool = False) -> Balance:
        whole = book.balance(self.site, *self.chosen.span, net=self.cleaned_data["basis"] == "net")
        if provisional:
            whole = book.with_provisional(whole)
        return whole.narrowed(self.cleaned_data["tank"], self.cleaned_data["product"])

    def query(self, period: Period | None = None) -> dict[str, str | int]:
        """For a link to the same balance, or to that of another period."""
        scope = {name: record.pk for name in ("product", "tank") if (record := self.cleaned_data[name])}
        return {**(period or self.chosen).query(), "basis": self.cleaned_data["basis"], **scope}


class DocumentsQuery(BalanceQuery):
    column = django_forms.ChoiceField(label=_("Column of the balance"), choices=[("", "---------"), *COLUMNS.items()])

    def entries(self, balance: Balance) -> list[Entry]:
        return [entry for entry in balance.entries if self.cleaned_data["column"] in ("", entry.column)]


class ExplanationForm(forms.Form):
    cause = django_forms.ChoiceField(label=_("Cause"), choices=UnexplainedChange.Cause, widget=django_forms.RadioSelect)
    explanation = forms.TextField(label=_("What was found"))
