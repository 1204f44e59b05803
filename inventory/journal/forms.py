from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms import DateField, Form, TextField
from farm.access import people
from farm.models import Role, Site, Tank, User
from inventory.journal.entries import STANDARD_TEMPERATURES_C


class JournalForm(Form):
    tank = forms.ModelChoiceField(Tank.objects.all(), label=_("Tank"), empty_label=None)
    since = DateField(label=_("From"), required=False)
    until = DateField(label=_("To"), required=False)
    standard_c = forms.TypedChoiceField(
        label=_("Standard temperature"),
        choices=[(degrees, f"{degrees} °C") for degrees in STANDARD_TEMPERATURES_C],
        coerce=int,
        required=False,
    )


class HandOverForm(Form):
    handed_to = forms.ModelChoiceField(
        User.objects.none(), label=_("Who takes over"), required=False, empty_label=_("Not named")
    )
    note = TextField(label=_("What the next shift should know"), required=False)

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["handed_to"].queryset = people(site, Role.OPERATOR)  # type: ignore[attr-defined]
