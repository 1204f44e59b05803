"""Form fields whose cleaned values go straight into a protocol's JSON."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from calibration.protocols.angles import parse_angle
from calibration.protocols.layout.values import Value, as_list
from common.forms import NumberField, NumberInput
from common.numbers import json_number
from common.types import Text
from metrology.verification.repeats import MOST_READINGS

MOST_SPOTS = 3


class SpotsInput(NumberInput):
    def format_value(self, value: object) -> str:
        return "; ".join(NumberInput().format_value(spot) or "" for spot in as_list(value))


class ReadingsInput(NumberInput):
    """A row of boxes under one name, with a spare one after what was typed."""

    def __init__(self, label: Text, boxes: int, attrs: dict[str, str]) -> None:
        super().__init__(attrs)
        self.label = label
        self.boxes = boxes

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[str]:
        return [text for text in data.getlist(name) if text.strip()]

    def render(self, name: str, value: object, attrs: Any = None, renderer: Any = None) -> SafeString:
        readings = as_list(value)
        count = max(self.boxes, min(len(readings) + (self.boxes > 2), MOST_READINGS))
        boxes = []
        for index, reading in enumerate([*readings, *[None] * count][:count]):
            own = {"id": False, "aria-label": f"{self.label} {index + 1}"} if index else {}
            boxes.append([super().render(name, reading, {**(attrs or {}), **own}, renderer)])
        return format_html('<div class="readings{}">{}</div>', " many" * (count > 2), format_html_join("", "{}", boxes))


class MeasuredField(forms.Field):
    """A number, an angle, up to three spot temperatures, or a row of readings."""

    def __init__(self, value: Value, **kwargs: Any) -> None:
        self.value = value
        # A phone's number pad has no minus, space or semicolon.
        attrs = {"inputmode": "text"} if value.kind != "number" or _may_be_negative(value) else {}
        widget = (SpotsInput if value.kind == "spots" else NumberInput)(attrs)
        super().__init__(
            widget=ReadingsInput(value.label, value.readings, attrs) if value.readings else widget, **kwargs
        )

    def to_python(self, value: Any) -> Any:
        if self.value.readings:
            return self._several(value or [], MOST_READINGS)
        if self.value.kind == "spots":
            spots = self._several((value or "").split(";"), MOST_SPOTS)
            return spots[0] if len(spots) == 1 else spots or None
        return self._one(value) if value and value.strip() else None

    def _several(self, texts: list[str], most: int) -> list[float | None]:
        if len(typed := [text for text in texts if text.strip()]) > most:
            raise ValidationError(_("Give at most %(limit)s values.") % {"limit": most})
        return [self._one(text) for text in typed]

    def _one(self, text: str) -> float | None:
        if self.value.kind != "angle":
            return json_number(NumberField().to_python(text))
        try:
            return parse_angle(text, "deg")
        except ValueError as error:
            raise ValidationError(str(error)) from None


def _may_be_negative(value: Value) -> bool:
    return value.key.endswith(("_c", "from_mm", "centre_mm", ".height_mm")) or value.key.startswith("ring_")


def field_for(value: Value, initial: object) -> forms.Field:
    usual: dict[str, Any] = {"label": value.label, "help_text": value.help, "required": False, "initial": initial}
    if value.kind == "text":
        return forms.CharField(max_length=200, **usual)
    if value.kind == "choice":
        return forms.ChoiceField(choices=[("", "—"), *value.choices.items()], **usual)
    if value.kind == "yes_no":
        choices = [("", "—"), ("True", _("yes")), ("False", _("no"))]
        return forms.TypedChoiceField(choices=choices, coerce=lambda text: text == "True", empty_value=None, **usual)
    return MeasuredField(value, **usual)
