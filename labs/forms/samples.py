from typing import Any

from django import forms as django_forms
from django.utils.translation import gettext_lazy as _

from common import forms
from common.importing.forms import AS_THE_FILE_SAYS, FileForm, decimal_mark_field
from farm.models import Tank
from labs import indicators
from labs.importing.columns import WATER_UNITS
from labs.models import Sample


class SampleForm(forms.Form):
    tank = django_forms.ModelChoiceField(Tank.objects.select_related("product"), label=_("Tank"))
    taken_at = forms.DateTimeField(
        label=_("Sampled at"), help_text=_("For an act: two hours or more after filling ended.")
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        others = ["kind", "taken_by", "label", "density_only", "note"]
        self.fields |= django_forms.fields_for_model(
            Sample, others, formfield_callback=forms.ModelForm.Meta.formfield_callback
        )
        self.fields["kind"].help_text = _("For an act: a composite sample.")
        self.fields["tank"].label_from_instance = lambda tank: f"{tank} · {tank.product}"  # type: ignore[attr-defined]


class DraftForm(forms.Form):
    """Carries the version of the results that were on show."""

    seen = django_forms.IntegerField(widget=django_forms.HiddenInput, min_value=1, required=False)


class ApprovalForm(DraftForm):
    reason = forms.TextField(label=_("Reason for the re-test"), help_text=_("It is printed on the passport."))


class UploadForm(FileForm):
    water_unit = django_forms.ChoiceField(
        label=_("Water is in"), choices=[AS_THE_FILE_SAYS, *WATER_UNITS], required=False
    )
    density_by = django_forms.ChoiceField(
        label=_("Density measured with"), choices=[AS_THE_FILE_SAYS, *indicators.DENSITY_BY.items()], required=False
    )
    decimal_mark = decimal_mark_field()
