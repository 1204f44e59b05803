import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from calibration.tables import particulars
from calibration.tables.importing import LEVEL_UNITS, VOLUME_UNITS, Row
from calibration.tables.models import CalibrationTable
from calibration.tables.services import ACTIONS
from calibration.tables.warnings import error_warning
from common.forms import Form, ModelForm, NumberField
from common.importing.forms import AS_THE_FILE_SAYS, FileOrCellsForm, decimal_mark_field
from common.numbers import show
from farm.models import Tank


def scan_field(*, required: bool) -> forms.FileField:
    return forms.FileField(
        label=_("Scan of the certificate"),
        required=required,
        help_text=_("PDF, PNG or JPEG, up to 20 MB."),
        widget=forms.FileInput({"accept": ".pdf,.png,.jpg,.jpeg"}),
    )


class UploadForm(FileOrCellsForm):
    tank = forms.ModelChoiceField(Tank.objects.all(), label=_("Tank"))
    layout = [("", ["tank", "file", "pasted"])]


class ReadingForm(Form):
    level_unit = forms.ChoiceField(label=_("Unit of level"), choices=[AS_THE_FILE_SAYS, *LEVEL_UNITS.items()])
    volume_unit = forms.ChoiceField(label=_("Unit of volume"), choices=[AS_THE_FILE_SAYS, *VOLUME_UNITS.items()])
    decimal_mark = decimal_mark_field()
    sheet = forms.ChoiceField(label=_("Sheet"))

    def __init__(self, *args: Any, sheets: list[str], needs: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [("", _("All sheets")), *((name, name) for name in sheets)]
        self.fields["sheet"] = forms.ChoiceField(label=_("Sheet"), choices=choices)
        for name, field in list(self.fields.items()):
            chosen = self.initial.get(name)
            field.required = name in needs and not chosen
            if field.required and isinstance(field, forms.ChoiceField):
                field.choices = [("", "—"), *field.choices[1:]]  # type: ignore[index, misc]
            if (needs and name not in needs and not chosen) or (name == "sheet" and not sheets):
                del self.fields[name]


class RowForm(Form):
    """Takes the level and volume in the file's own units, as the paper beside the metrologist gives them."""

    action = forms.ChoiceField(choices=[(name, name) for name in ACTIONS], widget=forms.HiddenInput)
    level = NumberField(required=False)
    volume = NumberField(required=False)

    def __init__(self, *args: Any, like: Row, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["level"].label = _("Level, %(unit)s") % {"unit": LEVEL_UNITS[like.level_unit]}
        self.fields["volume"].label = _("Volume, %(unit)s") % {"unit": VOLUME_UNITS[like.volume_unit]}

    def add_refusal(self, error: ValidationError) -> None:
        if hasattr(error, "error_dict"):
            error = ValidationError({name.partition("_")[0]: each for name, each in error.error_dict.items()})
        super().add_refusal(error)


class NumberListField(forms.CharField):
    """«500; 500; 1200», or with `pairs` «0: 0,25; 1000: 0,2»."""

    def __init__(self, *, pairs: bool = False, **kwargs: Any) -> None:
        super().__init__(required=False, **kwargs)
        self.pairs = pairs

    def prepare_value(self, value: object) -> object:
        if not isinstance(value, list):
            return value
        return "; ".join(": ".join(map(show, item)) if self.pairs else show(item) for item in value)

    def clean(self, value: object) -> list[float] | list[list[float]]:
        items = [item.split(":") for item in re.split(r";|,\s", super().clean(value)[:5000]) if item.strip()]
        if any(len(item) != 1 + self.pairs for item in items):
            raise ValidationError(self.help_text)
        numbers = [[float(NumberField(min_value=0).clean(text)) for text in item] for item in items]
        return numbers if self.pairs else [item[0] for item in numbers]


class ApprovalForm(ModelForm):
    certificate_scan = scan_field(required=False)
    error_by_level = NumberListField(
        pairs=True,
        label=_("Error by level"),
        help_text=_("From level in mm: error in percent, like 500: 0,25; 1000: 0,2"),
    )
    roof_openings_mm = NumberListField(
        label=_("Diameters of the openings in the roof, mm"), help_text=_("Separate them by semicolons: 500; 500; 1200")
    )
    error_checked = forms.BooleanField(label=_("I have checked the error against the title page"), required=False)
    roof_checked = forms.BooleanField(label=_("I have checked the roof's diameter"), required=False)

    layout = (
        (
            _("Certificate"),
            (
                "certificate",
                "verified_on",
                *particulars.CERTIFICATE[1:],
                "error_by_level",
                "error_checked",
                "certificate_scan",
                "reason",
            ),
        ),
        (_("Heights from the dip point"), particulars.HEIGHTS),
        (_("Roof or pontoon"), (*particulars.PONTOON, *particulars.ROOF, *particulars.FLOATING, "roof_checked")),
    )

    class Meta(ModelForm.Meta):
        model = CalibrationTable
        fields = [*particulars.ALL, "reason"]
        help_texts = {
            "verified_on": _("Five years count from it; if it is empty, from the day the table comes into force."),
            "valid_from": _("Gaugings taken from this day on use this table."),
            "valid_until": _("As the certificate says. A tank is verified at least every five years."),
            "error_pct": _("On the table's title page; usually from 0.1 to 0.25."),
            "base_height_mm": _("From the dip point up to the mark on the gauging hatch."),
            "dead_cavity_mm": _("What lies below it cannot be pumped out."),
            "limit_level_mm": _("The highest filling allowed."),
            "rests_below_mm": _("Up to this level it stands on its legs."),
            "afloat_from_mm": _("From this level it floats freely."),
            "calibration_density_kg_m3": _("That of the liquid for which the table allows for the pontoon."),
            "origin_mm": _("0, unless the table counts from a datum point (РМГ 108)."),
        }

    def __init__(self, *args: Any, previous: CalibrationTable | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        table = self.instance
        required = particulars.required_for(table)
        shown = {*particulars.fields_for(table.tank), *required, "certificate_scan"}
        shown |= {"roof_checked"} if table.tank.has_floating_roof and self._doubts_roof() else set()
        self.error_warning = self._error_warning()
        shown |= {"error_checked"} if self.error_warning else set()
        self.fields = {name: field for name, field in self.fields.items() if name in shown}
        for name, field in self.fields.items():
            field.required = field.required or name in required
            hints = [str(field.help_text)]
            if name == "roof_diameter_mm" and table.implied_diameter_mm:
                hints.append(_("The table implies about %(value)s.") % {"value": show(table.implied_diameter_mm)})
            if name.endswith(("_mm", "_kg", "_m3", "_pct")) and (was := getattr(previous, name, None)):
                text = field.widget.format_value(field.prepare_value(was))
                hints.append(_("Previous table: %(value)s.") % {"value": text})
                # A ready-made 0 where the last table had a height is easily left standing. A draft that has its
                # base height came from a protocol or an approved table, and means its zeros.
                if not table.base_height_mm and self.initial.get(name) == 0:
                    self.initial[name] = None
            field.help_text = " ".join(hints).strip()

    def _doubts_roof(self) -> bool:
        try:
            return self.instance.is_far_from_implied(
                self.fields["roof_diameter_mm"].clean(self.data.get("roof_diameter_mm"))
            )
        except ValidationError:
            return False

    def _error_warning(self) -> str:
        """A draft with an error and no file has no title page to check: it came from a protocol or the API."""
        if self.instance.error_pct and not self.instance.source_file_id:
            return ""
        try:
            typed = {name: self.fields[name].clean(self.data.get(name)) for name in ("error_pct", "error_by_level")}
        except ValidationError:
            return ""
        return error_warning(CalibrationTable(tank=self.instance.tank, **typed))

    def clean(self) -> None:
        if self.error_warning and not self.cleaned_data.pop("error_checked", False):
            self.add_error("error_checked", self.error_warning)
        if "roof_checked" in self.fields and not self.cleaned_data.pop("roof_checked", False):
            self.instance.roof_diameter_mm = self.cleaned_data.get("roof_diameter_mm")
            self.add_error("roof_checked", self.instance.roof_warning)
