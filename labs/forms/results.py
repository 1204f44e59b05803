"""A row of fields for each indicator. They are named like `water__1`."""

from collections.abc import Iterator
from typing import Any

from django import forms as django_forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import forms
from labs import indicators
from labs.density import conditions, instruments
from labs.forms.conditions import air_fields, instrument_field
from labs.indicators import DENSITY
from labs.models import Analysis, Indicator, Sample
from labs.results import display, evaluation, notation
from labs.results.calculation import Circumstances
from labs.results.rulebook import Rulebook
from labs.results.stored import CORRECTION

_FIELD_OF_PART = {"determinations": "1", "at_c": "at_1"}


def _typed(value: object) -> str:
    return notation.shown(str(value)).replace("\u00a0", "")


class ResultsForm(forms.Form):
    tested_on = forms.DateField(label=gettext_lazy("Tested on"))
    source = django_forms.CharField(
        label=gettext_lazy("Outside laboratory and its document"), max_length=200, required=False
    )
    reason = forms.TextField(
        label=gettext_lazy("Reason for the re-test"),
        required=False,
        help_text=gettext_lazy("Needed only if you change an approved result."),
    )

    def __init__(self, *args: Any, sample: Sample, usual: Analysis | None = None, **kwargs: Any) -> None:
        """`usual` is the tank's previous analysis, whose units and instrument a new one begins with."""
        super().__init__(*args, **kwargs)
        self.sample = sample
        self.book = Rulebook(sample.site)
        draft = sample.draft
        self.approved = sample.current.results if sample.current else {}
        self.stored = draft.results if draft else self.approved
        offered = self.book.indicators_for(sample.product)
        self.indicators = [
            each for each in self.book.indicators.values() if each in offered or each.code in self.stored
        ]
        self.initial = {"tested_on": sample.site.local_date(), "source": sample.current and sample.current.source}
        if draft:
            self.initial = {"tested_on": draft.tested_on, "source": draft.source, "reason": draft.reason}
        if not sample.current:
            del self.fields["reason"]
        self.general = list(self.fields)
        self.names: dict[str, list[str]] = {}
        for indicator in self.indicators:
            self._add_fields(indicator, usual.results.get(indicator.code, {}) if usual else {})
        self._add_conditions(conditions.of(draft or sample.current))

    def _add_conditions(self, stored: dict[str, Any]) -> None:
        offered = instruments.offered(self.sample, stored["instrument"])
        last_used = instruments.last_used(self.sample, offered)
        air = air_fields(self.sample, stored)
        self.fields |= {"instrument": instrument_field(offered, last_used), **air}
        self.air = list(air)
        self.initial.update({name: stored[name] for name in air})
        self.initial["instrument"] = self.stored_instrument = stored["instrument"] and stored["instrument"].pk
        # A density that is already entered must not gain an instrument that nobody chose.
        kinds = conditions.kinds_for(self.initial[f"{DENSITY}__by"] or "")
        if DENSITY not in self.stored and not self.stored_instrument and len(kinds) == 1:
            self.initial["instrument"] = last_used.get(kinds[0])

    def _add_fields(self, indicator: Indicator, usual: dict[str, Any]) -> None:
        code = indicator.code
        stored = self.stored.get(code, {})
        self.names[code] = []

        def add(part: str, field: django_forms.Field, initial: object) -> None:
            field.required = False
            self.fields[f"{code}__{part}"] = field
            self.initial[f"{code}__{part}"] = initial
            self.names[code].append(f"{code}__{part}")

        for index in (0, 1):
            texts, temperatures = (stored.get(key, [])[index : index + 1] for key in ("determinations", "at_c"))
            label = _("Reading %(number)s, kg/m³") if code == DENSITY else _("Determination %(number)s")
            hints = {"autocomplete": "off", **({"inputmode": "decimal"} if code == DENSITY else {"list": "words"})}
            field = django_forms.CharField(
                label=label % {"number": index + 1}, max_length=notation.LONGEST, widget=django_forms.TextInput(hints)
            )
            add(str(index + 1), field, "".join(map(_typed, texts)))
            if code == DENSITY:
                label = _("at, °C (if different)") if index else _("at, °C")
                as_first = index and temperatures == stored.get("at_c", [])[:1]
                add(
                    f"at_{index + 1}",
                    forms.NumberField(label=label),
                    None if as_first else next(iter(temperatures), None),
                )
        if code == DENSITY:
            choices = [("", "—"), *indicators.DENSITY_BY.items()]
            add("by", django_forms.ChoiceField(label=_("Measured with"), choices=choices), (stored or usual).get("by"))
        if len(units := indicators.UNITS.get(code, {})) > 1:
            named = [(unit, indicators.unit_label(unit)) for unit in units]
            add("unit", django_forms.ChoiceField(label=_("Unit"), choices=named), (stored or usual).get("unit"))
        methods = self.book.methods_of(indicator)
        if any(len(self.book.methods_of(indicator, by=by)) > 1 for by in ("meter", "hydrometer")):
            in_force = self.book.methods_of(indicator, self.initial["tested_on"])
            first = _("Usual: %(method)s") % {"method": in_force[0]} if in_force and code != DENSITY else _("Usual")
            options = [("", first), *((str(each.pk), each.name) for each in methods)]
            choice = django_forms.TypedChoiceField(label=_("Method"), choices=options, coerce=int)
            add("method", choice, stored.get("method_id"))
        if code == DENSITY:
            hint = _("If there is one. It is added to the reading with its sign")
            # The decimal keypad of a telephone has no minus.
            signed = forms.NumberInput({"inputmode": "text"})
            correction = forms.NumberField(label=_("Instrument's correction, kg/m³"), help_text=hint, widget=signed)
            add(CORRECTION, correction, stored.get(CORRECTION))

    def given(self) -> dict[str, Any]:
        """What was typed, as `record_results` takes it."""
        results: dict[str, Any] = {}
        for code, names in self.names.items():
            typed = {name.removeprefix(f"{code}__"): self.cleaned_data.get(name) for name in names}
            pairs = [(typed[number], typed.get(f"at_{number}")) for number in "12" if typed[number]]
            entry: dict[str, Any] = {
                part: typed[part] for part in ("unit", "method", "by", CORRECTION) if part in typed
            }
            entry["determinations"] = [text for text, _at_c in pairs]
            if code == DENSITY:
                entry["at_c"] = [typed["at_1"] if at_c is None else at_c for _text, at_c in pairs]
                entry["at_c"] = [] if None in entry["at_c"] else entry["at_c"]
            results[code] = entry if pairs else None
        return results

    def given_conditions(self) -> dict[str, Any]:
        """As `record_results` takes them. The instrument that is only suggested counts once there is a density."""
        names = [*self.air, *(["instrument"] if self.stored_instrument or self.given()[DENSITY] else [])]
        return {name: self.cleaned_data[name] for name in names if name in self.cleaned_data}

    def _fields_of(self, code: str) -> list[django_forms.BoundField]:
        names = list(self.names[code])
        if code == DENSITY:
            names[-1:] = ["instrument", names[-1], *self.air]
        return [self[name] for name in names]

    def outcomes(self) -> Iterator[dict[str, object]]:
        """Each indicator's result or fault as things stand on the form. Nothing is saved."""
        site = self.sample.site
        results = dict(self.stored)
        given = {}
        tested_on = self.initial["tested_on"]
        if self.is_bound:
            self.is_valid()
            given = self.given()
            tested_on = self.cleaned_data.get("tested_on") or tested_on
        around = Circumstances(self.book, self.sample.product, site.local_date(self.sample.taken_at), tested_on)
        for indicator in self.indicators:
            code = indicator.code
            fault = ""
            try:
                results = evaluation.merge(results, {code: given[code]} if code in given else {}, self.approved, around)
                if code == DENSITY and given.get(code):
                    conditions.cleaned(self.given_conditions(), given[code]["by"])
            except ValidationError as error:
                fault = error.messages[0]
                results.pop(code, None)
            limit = self.book.limit(indicator, self.sample.product, around.taken_on)
            yield {
                "indicator": indicator,
                "title": _("Density") if code == DENSITY else str(indicator),
                "fields": self._fields_of(code),
                "unit": "" if code == DENSITY or f"{code}__unit" in self.fields else indicator.unit_label,
                "limit": limit and f"{display.limit_text(limit.minimum, limit.maximum)} {indicator.unit_label}",
                "fault": fault,
                "row": display.rows({code: results[code]}, self.approved)[0] if code in results else None,
            }

    def general_fields(self) -> list[django_forms.BoundField]:
        return [self[name] for name in self.general]

    def add_refusal(self, error: ValidationError) -> None:
        if hasattr(error, "error_dict"):
            names = {key: key.rpartition(".") for key in error.error_dict}
            fields = {
                key: f"{code}__{_FIELD_OF_PART.get(part, part)}" if code else key
                for key, (code, _dot, part) in names.items()
            }
            # A refusal about a method that has no field of its own goes beside the result.
            fields = {
                key: name if name in self.fields else name.replace("__method", "__1") for key, name in fields.items()
            }
            error = ValidationError({fields[key]: errors for key, errors in error.error_dict.items()})
        super().add_refusal(error)
