import copy
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from django import forms as django_forms
from django.utils.translation import gettext_lazy as _

from calibration.protocols.angles import UNITS
from calibration.protocols.fields import field_for
from calibration.protocols.layout import cell_name
from calibration.protocols.layout.tables import Part
from calibration.protocols.layout.values import Value, get, put
from calibration.protocols.methods import METHODS
from calibration.protocols.models import GENERAL_FIELDS, Protocol
from calibration.protocols.selectors import needs_roof
from common import forms
from common.importing.forms import AS_THE_FILE_SAYS, FileOrCellsForm, file_field
from common.spreadsheets import ACCEPTED_EXTENSIONS
from common.types import Text
from farm.models import Tank
from metrology.messages import Json


class StartForm(forms.Form):
    kind = django_forms.ChoiceField(choices=Protocol.Kind.choices, label=_("Kind of verification"))
    verified_on = forms.DateField(label=_("Date of verification"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        kinds = [kind for method in METHODS.values() for kind in method.tank_kinds]
        self.fields["tank"] = django_forms.ModelChoiceField(Tank.objects.filter(kind__in=kinds), label=_("Tank"))
        self.order_fields(["tank"])


class GeneralForm(forms.ModelForm):
    layout = [(_("General data (Б.1)"), GENERAL_FIELDS[:9]), (_("Who signs the protocol"), GENERAL_FIELDS[9:])]
    wide = ["place", "verifier_position"]

    class Meta(forms.ModelForm.Meta):
        model = Protocol
        fields = GENERAL_FIELDS
        help_texts = {"verifier": _("Needed to finish the protocol.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in self.instance.verification_method.unused_fields:
            del self.fields[name]


class PartForm(forms.Form):
    """One page of a protocol's measurements. Anything may stay empty: the calculation says what it lacks."""

    def __init__(self, *args: Any, protocol: Protocol, part: Part, page: int, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.measurements = protocol.measurements
        self.table = part.table
        self.page = page
        self.values = [value for value in part.values if _concerns(value, protocol)]
        self.layout = [(title, [value.name for value in values]) for title, values in part.groups]
        for value in self.values:
            self.fields[value.name] = field_for(value, get(self.measurements, value.key))
        self.columns: list[tuple[Text, Value]] = []
        self.cells: dict[int, dict[str, str]] = {}
        if not (table := self.table):
            return
        self.columns = table.page_columns(self.measurements, page)
        for number, line in table.page_lines(self.measurements, page).items():
            self.cells[number] = {column.key: cell_name(table, number, column.key) for _group, column in self.columns}
            for group, column in self.columns:
                field = self.fields[self.cells[number][column.key]] = field_for(column, line.get(column.key))
                field.label = f"{table.row_heading} {number}, {group} {column.label}"
                field.widget.attrs["aria-label"] = field.label

    def groups(self) -> Iterator[tuple[Text, list[django_forms.BoundField]]]:
        for title, names in self.layout:
            if fields := [self[name] for name in names if name in self.fields]:
                yield title, fields

    def column_groups(self) -> list[tuple[Text, int]]:
        return [(title, len(list(run))) for title, run in groupby(group for group, _column in self.columns) if title]

    def lines(self) -> list[tuple[int, list[django_forms.BoundField]]]:
        return [(number, [self[name] for name in names.values()]) for number, names in self.cells.items()]

    def typed_measurements(self) -> Json:
        """The protocol's measurements, with this page's as they were typed."""
        measurements = copy.deepcopy(self.measurements)
        for value in self.values:
            put(measurements, value.key, self.cleaned_data[value.name])
        if self.table:
            lines = [{key: self.cleaned_data[name] for key, name in names.items()} for names in self.cells.values()]
            self.table.store_page(measurements, self.page, lines)
        return measurements


def _concerns(value: Value, protocol: Protocol) -> bool:
    traits = ("", protocol.kind, "floating_roof" * protocol.tank.has_floating_roof, "roof" * needs_roof(protocol))
    return value.only in traits or get(protocol.measurements, value.key) is not None


class ImportForm(FileOrCellsForm):
    file = file_field(required=False, extensions=f"{ACCEPTED_EXTENSIONS},.raw,.dat")
    angle_unit = django_forms.ChoiceField(
        label=_("Unit of the angles"), required=False, choices=[AS_THE_FILE_SAYS, *UNITS.items()]
    )
    may_be_empty = True

    def __init__(self, *args: Any, protocol: Protocol, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not protocol.verification_method.measures_angles:
            del self.fields["angle_unit"]


class FinishForm(forms.Form):
    valid_until = forms.DateField(label=_("Next verification by"), help_text=_("At most five years on."))
    conclusion = forms.TextField(
        label=_("Verifier's conclusion"),
        required=False,
        help_text=_("Needed when there are findings: why the result stands. It is printed in the protocol."),
    )

    def __init__(
        self, *args: Any, unanswered: Sequence[Value] = (), has_departures: bool = True, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        if not has_departures:
            self.fields["conclusion"].help_text = _("Optional. It is printed in the protocol.")
        self.unanswered = unanswered
        for value in unanswered:
            self.fields[value.name] = field_for(value, None)
            self.fields[value.name].required = True
        self.order_fields([value.name for value in unanswered])

    def answers(self) -> dict[str, bool]:
        return {value.key.removeprefix("checks."): self.cleaned_data[value.name] for value in self.unanswered}


class UnfitForm(forms.Form):
    conclusion = forms.TextField(label=_("Why the tank is unfit"), help_text=_("It is printed in the notice."))
