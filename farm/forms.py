from collections.abc import Iterator
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _

from common.forms import Form, ModelForm
from farm.models import Contract, Counterparty, Product, Role, Site, Tank, User
from farm.models.sites import known_zones

SITE_FIELDS = ["name", "organisation", "address", "time_zone", "shift_starts", "day_ends_hour", "reporting_zone"]
SITE_FIELDS += ["rounding", "error_offsets_shortage"]
PERSON_FIELDS = ["full_name", "position", "username", "email", "language", "is_administrator", "is_active"]
_NEAR_ZONES = {
    "Europe/Kaliningrad": _("Kaliningrad"),
    "Europe/Moscow": _("Moscow"),
    "Europe/Minsk": _("Minsk"),
    "Europe/Samara": _("Samara"),
    "Asia/Baku": _("Baku"),
    "Asia/Yerevan": _("Yerevan"),
    "Asia/Yekaterinburg": _("Yekaterinburg"),
    "Asia/Almaty": _("Astana, Almaty"),
    "Asia/Tashkent": _("Tashkent"),
    "Asia/Omsk": _("Omsk"),
    "Asia/Bishkek": _("Bishkek"),
    "Asia/Krasnoyarsk": _("Krasnoyarsk, Novosibirsk"),
    "Asia/Irkutsk": _("Irkutsk"),
    "Asia/Yakutsk": _("Yakutsk"),
    "Asia/Vladivostok": _("Vladivostok"),
    "Asia/Magadan": _("Magadan, Sakhalin"),
    "Asia/Kamchatka": _("Kamchatka"),
}


def zone_label(name: str) -> str:
    return f"{_NEAR_ZONES.get(name, name)} (UTC{datetime.now(ZoneInfo(name)).isoformat()[-6:]})"


def _zone_choices() -> list[Any]:
    others = sorted(name for name in known_zones() - _NEAR_ZONES.keys() if "/" in name or name == "UTC")
    near = [(name, zone_label(name)) for name in _NEAR_ZONES]
    return [("", "—"), *near, (_("Other zones"), [(name, name) for name in others])]


def _new_password(**kwargs: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"}, render_value=True)
    return forms.CharField(label=_("Password"), widget=widget, strip=False, max_length=200, **kwargs)


class SiteForm(ModelForm):
    layout = [
        (_("Site"), ["name", "organisation", "address"]),
        (_("Time"), ["time_zone", "shift_starts", "day_ends_hour", "reporting_zone"]),
        (_("Accounting"), ["rounding", "error_offsets_shortage"]),
    ]
    wide = ["name", "organisation", "address", "rounding"]

    class Meta(ModelForm.Meta):
        model = Site
        fields = SITE_FIELDS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("time_zone", "reporting_zone"):
            self.fields[name].widget = forms.Select(choices=_zone_choices())


class FirstStartForm(Form):
    layout = [
        (_("Administrator"), ["full_name", "username", "password", "password_again", "all_roles"]),
        (_("Site"), ["name", "time_zone", "organisation"]),
    ]
    wide = ["full_name", "name", "organisation"]

    full_name = forms.CharField(label=_("Surname and initials"), max_length=120)
    username = forms.CharField(label=_("Login"), max_length=60)
    password = _new_password(help_text=_("At least 8 characters."))
    password_again = _new_password()
    all_roles = forms.BooleanField(
        label=_("Give me every working role too, so that I can try the whole path myself"), required=False, initial=True
    )
    name = forms.CharField(label=_("Name of the site"), max_length=150)
    organisation = forms.CharField(label=_("Organisation"), max_length=200, help_text=_("As it is printed on acts."))
    time_zone = forms.ChoiceField(label=_("Time zone"), choices=_zone_choices, initial="Europe/Moscow")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password_again"].label = _("Password again")

    def clean_password_again(self) -> str:
        if self.cleaned_data["password_again"] != self.cleaned_data.get("password"):
            raise forms.ValidationError(_("The two passwords differ."))
        return self.cleaned_data["password_again"]


class PersonForm(ModelForm):
    layout = [
        (_("Person"), ["full_name", "position", "email", "language"]),
        (_("Access"), ["username", "password", "roles", "is_administrator", "is_active"]),
    ]

    password = _new_password(help_text=_("At least 8 characters."))
    roles = forms.MultipleChoiceField(
        label=_("Roles at this site"),
        choices=Role.choices,
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text=_(
            "The operator logs gaugings and operations; the laboratory, results; the accountant, acts and "
            "stocktakings; the metrologist, tables and verifications. The site manager approves. "
            "The auditor only reads."
        ),
    )

    class Meta(ModelForm.Meta):
        model = User
        fields = PERSON_FIELDS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["language"].widget.choices = [("", _("As in the browser")), *settings.LANGUAGES]
        self.fields["is_administrator"].help_text = _("Sets up people, tanks, products and contracts at every site.")
        if self.instance.pk:
            self.fields["password"].required = False
            self.fields["password"].help_text = _("Leave empty to keep the present one.")


class ProductForm(ModelForm):
    wide = ["name", "group"]

    class Meta(ModelForm.Meta):
        model = Product
        fields = ["name", "group", "grade"]


class TankForm(ModelForm):
    """A new type or product for a tank that is already in use is saved only once its consequences are confirmed."""

    wide = ["kind"]
    confirmed = forms.BooleanField(label=_("I understand; make the change"), required=False, widget=forms.HiddenInput)

    class Meta(ModelForm.Meta):
        model = Tank
        fields = ["name", "kind", "product", "nominal_m3", "wall_expansion_ppm", "in_service"]

    def _warnings(self) -> Iterator[Any]:
        tank = self.instance
        if tank.pk and "kind" in self.changed_data and tank.tables.exclude(approved_at=None).exists():
            yield _(
                "The tank's calibration table was approved for its present type. The type sets the method and the "
                "fields of every later gauging, but the pontoon or roof is taken from the table: correct the table or "
                "approve a new one. Signed gaugings keep their figures."
            )
        if tank.pk and "product" in self.changed_data and tank.gaugings.exists():
            yield _(
                "The tank has gaugings of its present product, and they keep it. At the next gauging all that is left "
                "in the tank passes to the new product in the balance. Close any running operation first."
            )

    def clean(self) -> None:
        super().clean()
        confirmed = self.cleaned_data.pop("confirmed", False)
        if warnings := list(self._warnings()):
            self.fields["confirmed"].widget = forms.CheckboxInput()
            if not confirmed:
                raise forms.ValidationError(warnings)


class CounterpartyForm(ModelForm):
    wide = ["name", "address", "representative"]

    class Meta(ModelForm.Meta):
        model = Counterparty
        fields = ["name", "tax_number", "address", "representative", "power_of_attorney"]


class ContractForm(ModelForm):
    wide = ["counterparty"]

    class Meta(ModelForm.Meta):
        model = Contract
        fields = ["counterparty", "number", "signed_on", "valid_until"]


class TokenForm(Form):
    name = forms.CharField(label=_("What the token is for"), max_length=100)
