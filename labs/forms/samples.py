from typing import Any

from django import forms as django_forms
from django.utils.functional import lazy
from django.utils.translation import gettext_lazy as _

from common import forms
from common.spreadsheets import ACCEPTED_EXTENSIONS
from farm.models import Tank
from labs import indicators
from labs.exchange.columns import DECIMAL_MARKS, WATER_UNITS
from labs.exchange.reading import MOST_ROWS
from labs.models import Sample

ASK = [("", _("The file says so"))]


class SampleForm(forms.Form):
    tank = django_forms.ModelChoiceField(Tank.objects.select_related("product"), label=_("Tank"))
    taken_at = forms.DateTimeField(label=_("Sampled at"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        others = ["kind", "taken_by", "label", "density_only", "note"]
        self.fields |= django_forms.fields_for_model(
            Sample, others, formfield_callback=forms.ModelForm.Meta.formfield_callback
        )
        self.fields["tank"].label_from_instance = lambda tank: f"{tank} · {tank.product}"  # type: ignore[attr-defined]


class DraftForm(forms.Form):
    """Carries the version of the results that were on show."""

    seen = django_forms.IntegerField(widget=django_forms.HiddenInput, min_value=1, required=False)


class ApprovalForm(DraftForm):
    reason = forms.TextField(label=_("Reason for the re-test"), help_text=_("It is printed on the passport."))


class UploadForm(forms.Form):
    file = django_forms.FileField(
        label=_("File"),
        widget=django_forms.FileInput({"accept": ACCEPTED_EXTENSIONS}),
        help_text=lazy(lambda: _("Up to %(limit)s samples in a file.") % {"limit": MOST_ROWS}, str)(),
    )
    water_unit = django_forms.ChoiceField(label=_("Water is in"), choices=ASK + WATER_UNITS, required=False)
    density_by = django_forms.ChoiceField(
        label=_("Density measured with"), choices=[*ASK, *indicators.DENSITY_BY.items()], required=False
    )
    decimal_mark = django_forms.ChoiceField(label=_("Decimal mark"), choices=ASK + DECIMAL_MARKS, required=False)

    layout = [("", ["file"]), (_("Only if the file leaves it open"), ["water_unit", "density_by", "decimal_mark"])]
