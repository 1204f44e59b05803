from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.instruments.models import Instrument
from calibration.instruments.selectors import in_use
from common.forms import Form, ModelForm, TextField, WholeNumberField
from farm.models import Tank
from inventory.gaugings.forms.fields import BY_DEPTH, DENSITY_METHODS, NUMBERS, SPOTS, reading_fields
from inventory.gaugings.forms.instruments import last_used_at_site
from inventory.gaugings.forms.readings import field_at_fault, instrument_slots, readings_from
from inventory.gaugings.services import ReadingsRefused
from telemetry.channels.quantities import SUBMERSIBLE, UNITS, Quantity
from telemetry.live.state import Live
from telemetry.models import Channel, Device, Watch
from telemetry.services.signing import lacking

_NETWORK = ["host", "port"]
_SERIAL = ["serial_port", "baud_rate", "parity", "stop_bits"]
_POLLING = ["unit_id", "poll_every_s", "timeout_ms"]
_AGES = ["greatest_age_s", "frozen_after_s"]
DEVICE_FIELDS = ["name", *_NETWORK, *_SERIAL, *_POLLING, *_AGES, "enabled"]
_LINK_FIELDS: dict[str, list[str]] = {
    Device.Link.TCP: _NETWORK + _POLLING,
    Device.Link.RTU_OVER_TCP: _NETWORK + _POLLING,
    Device.Link.RTU: _SERIAL + _POLLING,
}
_REGISTERS = ["function", "address", "address_base", "data_type", "byte_order"]
_STATUS = ["status_address", "status_mask", "status_good"]
CHANNEL_FIELDS = ["name", "instrument", "height_mm", *_REGISTERS, "unit", "scale", "offset", *_STATUS]
_ALARMS = ["high_mm", "low_mm", "dead_band_mm", "movement_mm", "recovery_s"]
WATCH_FIELDS = [*_ALARMS, "still_mm", "settle_min", "sensor_cover_mm"]
MOST_SENSORS = 32


def _keep_only(form: forms.BaseForm, names: list[str]) -> None:
    form.fields = {name: field for name, field in form.fields.items() if name in names}


class DeviceForm(ModelForm):
    layout = [
        (_("Connection"), ["name", *_NETWORK, *_SERIAL, "unit_id", "enabled"]),
        (_("Timing"), ["poll_every_s", "timeout_ms", *_AGES]),
    ]

    class Meta(ModelForm.Meta):
        model = Device
        fields = DEVICE_FIELDS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _keep_only(self, ["name", "enabled", *_AGES, *_LINK_FIELDS.get(self.instance.link, [])])
        for name in self.fields.keys() & {*_NETWORK, "serial_port"}:
            self.fields[name].required = True

    def add_error(self, field: str | None, error: Any) -> None:
        """The model's refusals may name a field that this form leaves out, or one that has its error already."""
        if field is None and hasattr(error, "error_dict"):
            new = {name: each for name, each in error.error_dict.items() if name not in self.errors}
            self.add_refusal(ValidationError(new))
        else:
            super().add_error(field, error)


class BitsField(WholeNumberField):
    """Shown in hexadecimal, as manuals give masks, and read either way."""

    widget = forms.TextInput  # type: ignore[assignment]

    def prepare_value(self, value: object) -> object:
        return f"0x{value:04X}" if isinstance(value, int) else value

    def to_python(self, value: object) -> int | None:
        if not str(value).strip().lower().startswith("0x"):
            return super().to_python(value)
        try:
            return int(str(value), 16)
        except ValueError:
            raise ValidationError(self.error_messages["invalid"], "invalid") from None


class ChannelForm(ModelForm):
    """The instance says which device and quantity it is for."""

    sensors = WholeNumberField(label=_("Number of sensors"), min_value=1, max_value=MOST_SENSORS, initial=1)
    spacing_mm = WholeNumberField(
        label=_("Distance between sensors, mm"),
        required=False,
        min_value=1,
        max_value=30_000,
        help_text=_("Describe the lowest sensor. The others follow it, in the next registers."),
    )
    layout = [
        (_("Channel"), ["tank", "instrument", "name", "height_mm", "sensors", "spacing_mm"]),
        (_("Registers"), _REGISTERS),
        (_("Unit and scale"), ["unit", "scale", "offset"]),
        (_("Status, if the device has one"), _STATUS),
    ]

    class Meta(ModelForm.Meta):
        model = Channel
        fields = ["tank", *CHANNEL_FIELDS]
        field_classes = {"status_mask": BitsField, "status_good": BitsField}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        channel = self.instance
        names = ["instrument", "name", "unit", "scale", "offset"] if UNITS[channel.quantity] else ["name"]
        names += [*_REGISTERS, *_STATUS] * channel.device.is_modbus
        names += ["height_mm"] * (channel.quantity in SUBMERSIBLE)
        if not channel.pk:
            names += ["tank", *["sensors", "spacing_mm"] * (channel.quantity == Quantity.TEMPERATURE)]
        self.fields["address"].required = True
        self.fields["unit"].help_text = ""
        self.fields["unit"].choices = [(unit.value, unit.label) for unit in UNITS[channel.quantity]]  # type: ignore[attr-defined]
        instrument: Any = self.fields["instrument"]
        instrument.queryset = Instrument.objects.exclude(tank=None).select_related("tank")
        instrument.label_from_instance = lambda each: f"{each.tank}: {each}"
        _keep_only(self, names)


class CopyForm(Form):
    source = forms.ModelChoiceField(Tank.objects.filter(channels__isnull=False).distinct(), label=_("Copy from tank"))
    tank = forms.ModelChoiceField(Tank.objects.all(), label=_("To tank"))
    register_shift = WholeNumberField(label=_("Shift the registers by"), min_value=-65_535, max_value=65_535, initial=0)

    def __init__(self, *args: Any, device: Device, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not device.is_modbus:
            del self.fields["register_shift"]


class WatchForm(ModelForm):
    layout = [(_("Alarms"), _ALARMS), (_("Signing and sensors"), WATCH_FIELDS)]

    class Meta(ModelForm.Meta):
        model = Watch
        fields = WATCH_FIELDS


class NoteForm(Form):
    note = TextField(label=_("What was found or done"), required=False)


_BY_HAND = {
    "water_mm": (_("Free water, mm"), [f"water_{n}" for n in NUMBERS]),
    "temperature_c": (_("Temperature, °C"), [f"temperature_{spot}" for spot in SPOTS]),
    "density": (_("Density, kg/m³"), ["density_by", "density", "density_at"]),
    "roof_gap_mm": (_("Roof gap, mm"), ["roof_gap"]),
    "air_temperature_c": (_("Air temperature, °C"), ["air_temperature"]),
}
_INSTRUMENT_KINDS = {
    "water_mm": ("tape", "rod", "electronic_tape"),
    "temperature_c": ("thermometer", "electronic_tape"),
    "density": ("hydrometer", "density_meter"),
    "roof_gap_mm": ("tape",),
    "air_temperature_c": (),
}
_METHODS = {"level_by": "gauge", "temperature_by": "spots", "density_by": "laboratory"}


class SignForm(Form):
    """Asks only for what no channel gives."""

    instruments = forms.ModelMultipleChoiceField(
        Instrument.objects.none(),
        label=_("Instruments used by hand"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    note = TextField(label=_("Note"), required=False)

    def __init__(self, *args: Any, live: Live, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.lacking = lacking(live)
        available = reading_fields()
        self.layout = [_BY_HAND[key] for key in self.lacking]
        methods = [(key, label) for key, label in reversed(DENSITY_METHODS.items()) if key not in BY_DEPTH]
        available["density_by"] = forms.ChoiceField(
            label=available["density_by"].label, choices=methods, required=False
        )
        available["water_1"].help_text = _("0 if there is none.")
        available["temperature_middle"].help_text = _("One value is enough if only one was taken.")
        self.fields |= {name: available[name] for _title, names in self.layout for name in names}
        # The third and the fourth are for when the first two disagree.
        if "water_1" in self.fields and not self.data.get("water_2"):
            del self.fields["water_3"], self.fields["water_4"]
        kinds = {kind for key in self.lacking for kind in _INSTRUMENT_KINDS[key]}
        if portable := in_use(live.tank.site, live.tank.site.local_date()).filter(tank=None, kind__in=kinds):
            self.fields["instruments"].queryset = portable  # type: ignore[attr-defined]
            last_used = instrument_slots(last_used_at_site(live.tank))
            self.initial["instruments"] = [last_used[name].pk for name in ("tape", "thermometer") if name in last_used]
        else:
            del self.fields["instruments"]

    def _values(self) -> dict[str, Any]:
        return _METHODS | {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}

    def clean(self) -> None:
        values = self._values()
        readings, missing = readings_from(values)
        self.by_hand = {key: readings[key] for key in self.lacking if key in readings}
        if "density" in values and values["density_by"] == "laboratory":
            missing["density_by"] = gettext("Say how this density was measured.")
        for name, text in missing.items():
            if name in self.fields and name not in self.errors:
                self.add_error(name, text)

    def add_refusal(self, error: ValidationError) -> None:
        if isinstance(error, ReadingsRefused):
            wants_more = error.refusal["code"] == "more_readings_needed"
            name = field_at_fault(error.refusal["field"], self._values(), wants_more=wants_more)
            error = ValidationError({name or "": error.messages})
        elif "water_mm" in getattr(error, "error_dict", {}):
            error = ValidationError({"water_1": error.messages})
        super().add_refusal(error)
