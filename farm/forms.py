from collections.abc import Iterator
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.core.exceptions import ValidationError
from django.forms.models import ModelChoiceIterator
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from common.forms import DateField, DateTimeField, Form, Grouped, ModelForm
from farm.models import Contract, Counterparty, Product, Role, Site, Tank, User
from farm.services import Unconfirmed
from farm.zones import zone_choices

SITE_FIELDS = ["name", "organisation", "address", "time_zone", "shift_starts", "day_ends_hour", "reporting_zone"]
SITE_FIELDS += ["rounding", "error_offsets_shortage", "strict_acts"]
PERSON_FIELDS = ["full_name", "position", "username", "email", "language", "is_administrator", "is_active"]


def _new_password(**kwargs: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"}, render_value=True)
    return forms.CharField(label=_("Password"), widget=widget, strip=False, max_length=200, **kwargs)


class SiteForm(ModelForm):
    layout = [
        (_("Site"), ["name", "organisation", "address"]),
        (_("Time"), ["time_zone", "shift_starts", "day_ends_hour", "reporting_zone"]),
        (_("Accounting"), ["rounding", "error_offsets_shortage", "strict_acts"]),
    ]
    wide = ["name", "organisation", "address", "rounding"]

    class Meta(ModelForm.Meta):
        model = Site
        fields = SITE_FIELDS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("time_zone", "reporting_zone"):
            self.fields[name].widget = forms.Select(choices=zone_choices())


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
    time_zone = forms.ChoiceField(label=_("Time zone"), choices=zone_choices, initial="Europe/Moscow")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password_again"].label = _("Password again")
        self.fields["time_zone"].widget.attrs["data-browser-zone"] = not self.is_bound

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


USUAL_PRODUCTS = {
    "crude": (_("Crude oil"), Product.Group.CRUDE, ""),
    "mazut_100": (_("Mazut 100"), Product.Group.FUEL_OIL, Product.Grade.M100),
    "mazut_40": (_("Mazut 40"), Product.Group.FUEL_OIL, Product.Grade.M40),
    "diesel": (_("Diesel fuel"), Product.Group.FUEL_OIL, ""),
}


class _OwnAndUsualProducts(ModelChoiceIterator):
    field: "ProductChoice"

    def __iter__(self) -> Iterator[Any]:
        yield from super().__iter__()
        if lacking := self.field.lacking():
            yield _("Add to the site"), [(key, product.name) for key, product in lacking.items()]


class ProductChoice(forms.ModelChoiceField):
    """Also offers the usual products that the site lacks, unsaved, so that a first tank needs no form before it."""

    iterator = _OwnAndUsualProducts

    def lacking(self) -> dict[str, Product]:
        own = list(self.queryset.all() if self.queryset is not None else ())
        names = {each.name for each in own}
        kinds = {(each.group, each.grade if each.is_mazut else "") for each in own}
        return {
            key: Product(name=str(name), group=group, grade=grade)
            for key, (name, group, grade) in USUAL_PRODUCTS.items()
            if str(name) not in names and (group, grade) not in kinds
        }

    def to_python(self, value: object) -> Any:
        return (value in USUAL_PRODUCTS and self.lacking().get(value)) or super().to_python(value)


class TankForm(ModelForm):
    field_order = ["name", "kind", "product", "product_since"]
    wide = ["kind"]

    product = ProductChoice(
        Product.objects.all(), label=_("Product"), help_text=_("Any other is added under Set-up → Products.")
    )
    product_since = DateTimeField(
        label=_("Holds the new product since"),
        required=False,
        help_text=_("Only with a change of product. Leave empty if it changes now."),
    )
    confirmed = forms.BooleanField(label=_("I understand; make the change"), required=False, widget=forms.HiddenInput)

    class Meta(ModelForm.Meta):
        model = Tank
        fields = ["name", "kind", "nominal_m3", "wall_expansion_ppm", "in_service"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial.setdefault("product", self.instance.product_id)
        if not self.instance.pk:
            del self.fields["product_since"]
        if self.data.get("confirmed"):
            self.fields["confirmed"].widget = forms.CheckboxInput()

    def add_refusal(self, error: ValidationError) -> None:
        super().add_refusal(error)
        if isinstance(error, Unconfirmed):
            self.fields["confirmed"].widget = forms.CheckboxInput()


class CounterpartyForm(ModelForm):
    wide = ["name", "address", "representative"]

    class Meta(ModelForm.Meta):
        model = Counterparty
        fields = ["name", "tax_number", "address", "representative", "power_of_attorney"]


class NewCounterpartyForm(CounterpartyForm):
    """Takes the first contract too, since no act can be issued without one."""

    layout = [
        (_("Counterparty"), CounterpartyForm.Meta.fields),
        (_("Contract"), ["number", "signed_on", "valid_until"]),
    ]

    number = forms.CharField(
        label=capfirst(_("contract number")),
        max_length=60,
        required=False,
        help_text=_("Leave empty to add the contract later."),
    )
    signed_on = DateField(label=capfirst(_("contract date")), required=False)
    valid_until = DateField(label=capfirst(_("valid until")), required=False)

    def clean(self) -> None:
        super().clean()
        self.contract = {name: self.cleaned_data.pop(name, None) for name in ("number", "signed_on", "valid_until")}
        for name in ("number", "signed_on") if any(self.contract.values()) else ():
            if not self.contract[name] and name not in self.errors:
                self.add_error(name, _("A contract needs its number and its date."))


class ContractForm(ModelForm):
    wide = ["counterparty"]

    class Meta(ModelForm.Meta):
        model = Contract
        fields = ["counterparty", "number", "signed_on", "valid_until"]


class TokenForm(Form):
    name = forms.CharField(label=_("What the token is for"), max_length=100)


class LoginForm(Grouped, AuthenticationForm):
    error_messages = {**AuthenticationForm.error_messages, "invalid_login": _("The login or the password is wrong.")}


class PasswordForm(Grouped, PasswordChangeForm):
    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(user, *args, **kwargs)
        self.fields["new_password1"].help_text = _("At least 8 characters.")
        self.fields["new_password2"].label = _("Password again")
        self.fields["new_password2"].help_text = ""
