"""The fields of the results form that say how the density was measured."""

from collections.abc import Mapping
from typing import Any

from django import forms as django_forms
from django.utils.translation import gettext as _

from calibration.instruments.models import Instrument
from common import forms
from labs.density import conditions, instruments
from labs.models import Sample


class InstrumentSelect(django_forms.Select):
    """Tells results.js each instrument's kind, and which of a kind was used last."""

    def __init__(self, offered: list[Instrument], last_used: dict[str, int]) -> None:
        super().__init__()
        self.kinds = {each.pk: each.kind for each in offered}
        self.last_used = last_used

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        if kind := self.kinds.get(value):
            option["attrs"] |= {"data-kind": kind, "data-last-used": self.last_used.get(kind) == value}
        return option


def instrument_field(offered: list[Instrument], last_used: dict[str, int]) -> django_forms.Field:
    by_id = {str(each.pk): each for each in offered}
    none_yet = _("The register has none. The metrologist adds them under “Instruments”.")
    return django_forms.TypedChoiceField(
        label=conditions.label("instrument"),
        choices=[("", _("Not named")), *((each.pk, instruments.with_standing(each)) for each in offered)],
        coerce=by_id.__getitem__,
        empty_value=None,
        required=False,
        widget=InstrumentSelect(offered, last_used),
        help_text="" if offered else none_yet,
    )


def air_fields(sample: Sample, stored: Mapping[str, object]) -> dict[str, django_forms.Field]:
    method = sample.tank.method_for(sample.product)
    asked = method.records_laboratory_conditions and sample.product.is_mazut
    hints = {"pressure_kpa": _("97.3 to 105.3 by ГОСТ Р 8.786"), "humidity_pct": _("30 to 80 by ГОСТ Р 8.786")}
    return {
        name: forms.NumberField(label=conditions.label(name), required=False, help_text=hint)
        for name, hint in hints.items()
        if asked or stored[name] is not None
    }
