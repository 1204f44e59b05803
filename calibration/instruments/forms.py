from django import forms
from django.utils.translation import gettext_lazy as _

from calibration.instruments.fields import LONGEST_MM, ReadingsField
from calibration.instruments.models import Instrument, Repair
from calibration.tables.forms import scan_field
from common.forms import DateField, DateTimeField, Form, ModelForm, NumberField, TextField, WholeNumberField

INSTRUMENT_GROUPS = [
    (_("What it is"), ["kind", "model_name", "type_number", "serial", "material", "is_electronic"]),
    (
        _("Limits of error and range"),
        ["level_error_mm", "temperature_error_c", "density_error_kg_m3", "range_from", "range_to"],
    ),
    (_("Place and use"), ["tank", "place", "interval_months", "retired_on"]),
]
INSTRUMENT_FIELDS = [name for _title, names in INSTRUMENT_GROUPS for name in names]


class InstrumentForm(ModelForm):
    layout = INSTRUMENT_GROUPS

    class Meta(ModelForm.Meta):
        model = Instrument
        fields = INSTRUMENT_FIELDS


class OutcomeForm(Form):
    wide = ["certificate"]
    passed = forms.TypedChoiceField(
        label=_("Outcome"),
        choices=[("yes", _("Fit for use")), ("no", _("Unfit for use"))],
        coerce=lambda choice: choice == "yes",
        widget=forms.RadioSelect,
    )
    verified_on = DateField(label=_("Date of verification"))
    valid_until = DateField(
        label=_("Last valid day"), required=False, help_text=_("Leave empty to count it from the interval.")
    )
    certificate = forms.CharField(
        label=_("Certificate or notice number"),
        max_length=100,
        required=False,
        help_text=_("Such as С-ВЯ/05-02-2026/503716224."),
    )
    verifier = forms.CharField(label=_("Verifier"), max_length=200, required=False)
    attachment = scan_field(required=False)
    note = TextField(label=_("Note"), required=False)


class ScanForm(Form):
    attachment = scan_field(required=True)


class RepairForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Repair
        fields = ["kind", "finished_on", "description"]


class SettingForm(Form):
    effective_at = DateTimeField(label=_("Takes effect at"), required=False, help_text=_("Leave empty for now."))


class LevellingForm(SettingForm):
    staff_on_hatch_mm = ReadingsField(
        4, label=_("Staff on the tank's gauging hatch, b₁, mm"), help_text=_("Two readings within 1 mm, or else four.")
    )
    staff_on_flange_mm = ReadingsField(4, label=_("Staff on the gauge's flange, b₂, mm"))
    field_order = ["staff_on_hatch_mm", "staff_on_flange_mm"]


class ComparisonForm(SettingForm):
    tape_readings_mm = ReadingsField(
        4, label=_("Level by the tape, mm"), help_text=_("Two readings within 1 mm, or else four.")
    )
    gauge_level_mm = WholeNumberField(
        label=_("Level by the gauge, mm"),
        min_value=0,
        max_value=LONGEST_MM,
        help_text=_("At the same time, without any earlier correction."),
    )
    field_order = ["tape_readings_mm", "gauge_level_mm"]


class RadarComparisonForm(ComparisonForm):
    gauge_level_mm = None  # type: ignore[assignment]
    ullage_mm = WholeNumberField(label=_("Ullage by the radar, mm"), min_value=0, max_value=LONGEST_MM)
    temperature_c = NumberField(label=_("Temperature in the tank, °C"), min_value=-60, max_value=150)
    field_order = ["tape_readings_mm", "ullage_mm", "temperature_c"]


class ZeroForm(SettingForm):
    offset_mm = WholeNumberField(
        label=_("Height of the zero, mm"), help_text=_("Negative if the zero is below the dip point.")
    )
    field_order = ["offset_mm"]
