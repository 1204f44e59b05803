from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms import MAX_TEXT_LENGTH, DateField, Form
from inventory.gaugings.forms import GaugingForm


class CorrectionForm(GaugingForm):
    reason = forms.CharField(label=_("Reason"), max_length=MAX_TEXT_LENGTH)

    def is_complete(self) -> bool:
        """Enough is typed to tell what would change."""
        self.is_valid()
        return self.is_bound and not self.errors.keys() - {"reason", "confirmed"}

    def changes_anything(self) -> bool:
        original: Any = self.original
        values = self.arguments()
        return (
            set(values.pop("instruments")) != set(self.kept_instruments)
            or any(value != getattr(original, name) for name, value in values.items() if name != "readings")
            or self.draft is None
            or self.draft.readings != original.readings
        )


class ConfirmationForm(Form):
    preview = forms.CharField(max_length=64, required=False, widget=forms.HiddenInput)


class TrialForm(Form):
    valid_from = DateField(label=_("In force from"))
