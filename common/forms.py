"""Fields that take what people type, and forms laid out in titled groups."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from common.numbers import parse_typed
from common.sent_values import YEARS

MAX_TEXT_LENGTH = 2000


class NumberInput(forms.TextInput):
    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"inputmode": "decimal", "autocomplete": "off", **(attrs or {})})

    def format_value(self, value: object) -> str | None:
        if isinstance(value, Decimal | float):
            text = f"{Decimal(str(value)).normalize():f}"
            return text.replace(".", ",") if get_language() == "ru" else text
        return None if value is None else str(value)


class NumberField(forms.DecimalField):
    widget = NumberInput

    def to_python(self, value: object) -> Any:
        if value is None or not str(value).strip():
            return None
        try:
            return parse_typed(str(value))
        except ValueError:
            message = _("“%(text)s” is not a number. Type it like 856,0 or 14 022.")
            raise ValidationError(message, "invalid", {"text": str(value)[:30]}) from None


class WholeNumberField(forms.IntegerField):
    widget = NumberInput

    def to_python(self, value: object) -> int | None:
        number = NumberField().to_python(value)
        if number is not None and number != number.to_integral_value():
            raise ValidationError(self.error_messages["invalid"], "invalid")
        return None if number is None else int(number)


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, "%Y-%m-%d")


class DateTimeInput(forms.DateTimeInput):
    input_type = "datetime-local"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, "%Y-%m-%dT%H:%M")


def _in_our_era(value: Any) -> None:
    if value.year not in YEARS:
        raise ValidationError(_("Check the year: %(year)s."), "year", {"year": value.year})


class DateField(forms.DateField):
    widget = DateInput
    default_validators = [_in_our_era]


class DateTimeField(forms.DateTimeField):
    widget = DateTimeInput
    default_validators = [_in_our_era]


class TextField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        kwargs["max_length"] = kwargs.get("max_length") or MAX_TEXT_LENGTH
        kwargs["widget"] = forms.Textarea({"rows": 2})
        super().__init__(**kwargs)


_FIELD_CLASSES: dict[type, type[forms.Field]] = {
    models.DecimalField: NumberField,
    models.IntegerField: WholeNumberField,
    models.DateTimeField: DateTimeField,
    models.DateField: DateField,
    models.TextField: TextField,
}


def _form_field(model_field: models.Field, **kwargs: Any) -> forms.Field | None:
    for kind, field_class in _FIELD_CLASSES.items():
        if isinstance(model_field, kind) and not model_field.choices:
            return model_field.formfield(**{"form_class": field_class, **kwargs})
    return model_field.formfield(**kwargs)


class Grouped(forms.BaseForm):
    """`layout` lists (title, field names). Without it all the fields make one group."""

    layout: Sequence[tuple[Any, Sequence[str]]] = ()
    # Fields whose text is long take two columns.
    wide: Sequence[str] = ()

    def groups(self) -> Iterator[tuple[Any, list[forms.BoundField]]]:
        left = {field.name: field for field in self.visible_fields()}
        for name in left.keys() & self.wide:
            self.fields[name].widget.attrs["class"] = "wide"
        for title, names in self.layout:
            if fields := [left.pop(name) for name in names if name in left]:
                yield title, fields
        if left:
            yield "", list(left.values())

    def add_refusal(self, error: ValidationError) -> None:
        """Shows a service's refusal beside the field it names, or above the form."""
        by_field = error.error_dict if hasattr(error, "error_dict") else {"": error.error_list}
        for name, errors in by_field.items():
            visible = name in self.fields and not self[name].is_hidden
            self.add_error(name if visible else None, ValidationError(errors))


class Form(Grouped, forms.Form):
    pass


class ModelForm(Grouped, forms.ModelForm):
    """Let `Meta` inherit `ModelForm.Meta` to get the fields above."""

    class Meta:
        formfield_callback = _form_field


class ReasonForm(Form):
    reason = TextField(label=_("Reason"))
