from typing import Any

from django import forms as django_forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import forms
from labs.models import Indicator, Limit, Method
from labs.models.precision import MOST_BANDS

INDICATOR_FIELDS = ["name", "name_en", "unit", "code", "in_use"]
METHOD_FIELDS = ["indicator", "name", "valid_from", "valid_until", "instrument", "decimals"]
METHOD_FIELDS += ["below_counts_as", "traces_below"]
LIMIT_FIELDS = ["indicator", "grade", "product", "minimum", "maximum", "source", "valid_from", "valid_until"]
_BAND_KEYS = ("up_to", "r", "R")


class IndicatorForm(forms.ModelForm):
    class Meta(forms.ModelForm.Meta):
        model = Indicator
        fields = INDICATOR_FIELDS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            for name in ("code", "unit", "in_use") if self.instance.enters_mass else ("code",):
                del self.fields[name]


class RuleForm(forms.ModelForm):
    confirm = django_forms.BooleanField(
        label=gettext_lazy("I have checked these values against the text of the document"), required=False
    )

    def __init__(self, *args: Any, may_confirm: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not may_confirm:
            del self.fields["confirm"]


class LimitForm(RuleForm):
    class Meta(forms.ModelForm.Meta):
        model = Limit
        fields = LIMIT_FIELDS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["indicator"].label_from_instance = lambda each: f"{each}, {each.unit_label}".rstrip(", ")  # type: ignore[attr-defined]


class MethodForm(RuleForm):
    layout = [("", METHOD_FIELDS)]

    class Meta(forms.ModelForm.Meta):
        model = Method
        fields = METHOD_FIELDS
        help_texts = {
            "decimals": gettext_lazy("The mean of two determinations is rounded to this many."),
            "below_counts_as": gettext_lazy("The value that a result such as “less than 0.03” takes in the ballast."),
            "traces_below": gettext_lazy("Such as 0.03 for water. If empty, “traces” is not accepted."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        bands = self.instance.precision
        self.band_count = min(MOST_BANDS, max(4, len(bands) + 2))
        labels = (_("Result up to"), _("Repeatability r"), _("Reproducibility R"))
        for index in range(self.band_count):
            for key, label in zip(_BAND_KEYS, labels, strict=True):
                self.fields[f"{key}_{index}"] = forms.NumberField(label=label, required=False)
                self.initial[f"{key}_{index}"] = bands[index][key] if index < len(bands) else None

    def band_fields(self) -> list[list[django_forms.BoundField]]:
        return [[self[f"{key}_{index}"] for key in _BAND_KEYS] for index in range(self.band_count)]

    def main_fields(self) -> list[django_forms.BoundField]:
        return [self[name] for name in METHOD_FIELDS]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        typed = [[values.pop(f"{key}_{index}", None) for key in _BAND_KEYS] for index in range(self.band_count)]
        values["precision"] = self.instance.precision = [
            {key: None if number is None else float(number) for key, number in zip(_BAND_KEYS, band, strict=True)}
            for band in typed
            if any(number is not None for number in band)
        ]
        return values

    def _post_clean(self) -> None:
        """The service validates the record: its refusal may name `precision`, which is no field here."""
