"""A set of repeated readings, on a form and in the API."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from rest_framework import serializers

from common.forms import NumberField, NumberInput

LONGEST_MM = 50_000


class ReadingsWidget(forms.MultiWidget):
    template_name = "instruments/readings_widget.html"

    def __init__(self, count: int) -> None:
        super().__init__([NumberInput() for _each in range(count)])

    def decompress(self, value: Sequence[float] | None) -> list[float]:
        return list(value or ())


class ReadingsField(forms.Field):
    """A row of boxes. Those left empty are passed over."""

    def __init__(self, count: int, **kwargs: Any) -> None:
        super().__init__(widget=ReadingsWidget(count), **kwargs)

    def to_python(self, value: Sequence[str] | None) -> list[float]:
        box = NumberField(required=False, min_value=0, max_value=LONGEST_MM)
        readings = []
        for position, text in enumerate(value or (), 1):
            try:
                reading = box.clean(text)
            except ValidationError as error:
                values = {"number": position, "fault": error.messages[0]}
                raise ValidationError(_("Reading %(number)s: %(fault)s") % values) from None
            if reading is not None:
                readings.append(int(reading) if reading == int(reading) else float(reading))
        return readings


def readings_list(most: int) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(min_value=0, max_value=LONGEST_MM), max_length=most)
