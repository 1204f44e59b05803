from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibration.instruments.fields import ReadingsField
from calibration.instruments.models import Instrument
from calibration.schedule.agenda import Status
from calibration.schedule.models import BaseHeightCheck, Job, Plan, ScheduleSettings
from calibration.schedule.services.base_height import MEASURING_KINDS
from common.forms import DateTimeField, Form, ModelForm, TextField
from farm.models import Tank

PLAN_FIELDS = ["planned_on", "days_out", "verifier", "note"]
SETTINGS_FIELDS = ["remind_days_ahead", "remind_overdue_every_days", "most_tanks_out", "send_mail"]
CONDITION_FIELDS = ["roof_top_mm", "liquid_level_mm", "air_temperature_c", "chair", "members"]


class AgendaFilter(Form):
    search = forms.CharField(label=_("Search"), required=False, max_length=100)
    job = forms.ChoiceField(label=_("Work"), required=False, choices=[("", "—"), *Job.choices])
    status = forms.ChoiceField(label=_("Status"), required=False, choices=[("", "—"), *Status.choices[:-1]])


class PlanForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Plan
        fields = PLAN_FIELDS

    def __init__(self, *args: Any, job: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if job == Job.BASE_HEIGHT:
            del self.fields["days_out"]


class SettingsForm(ModelForm):
    wide = ["remind_overdue_every_days", "most_tanks_out"]

    class Meta(ModelForm.Meta):
        model = ScheduleSettings
        fields = SETTINGS_FIELDS


class FeedForm(Form):
    name = forms.CharField(label=_("Which calendar it is for"), max_length=100)


class CheckForm(Form):
    """Asks only what this tank's check needs."""

    layout = [
        (_("Measurement"), ["measured_at", "instrument", "readings_mm", "roof_top_mm"]),
        (_("For the commission's act"), ["liquid_level_mm", "air_temperature_c", "chair", "members"]),
    ]
    wide = ["instrument", "members"]
    measured_at = DateTimeField(label=_("Time of measurement"))

    def __init__(self, *args: Any, tank: Tank, correcting: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        tapes = Instrument.objects.filter(kind__in=MEASURING_KINDS)
        tapes = tapes if correcting else tapes.exclude(retired_on__lte=tank.site.local_date())
        tapes = tapes if tank.is_horizontal else tapes.exclude(kind=Instrument.Kind.ROD)
        self.fields["instrument"] = forms.ModelChoiceField(tapes, label=_("Measured with"), required=False)
        if tank.is_concrete:
            boxes = 10
            hint = str(_("Five or more. An outlier is dropped by РМГ 108 10.2.1."))
        else:
            boxes = 2
            hint = _("Two readings within %(tolerance)s mm.") % {"tolerance": 1 if tank.is_horizontal else 2}
        boxes = max(boxes, len(self.initial.get("readings_mm", ())))
        self.fields["readings_mm"] = ReadingsField(boxes, label=_("Readings of the base height, mm"), help_text=hint)
        self.fields |= forms.fields_for_model(
            BaseHeightCheck, CONDITION_FIELDS, formfield_callback=ModelForm.Meta.formfield_callback
        )
        if tank.has_floating_roof:
            self.fields["roof_top_mm"].required = True
            self.fields["roof_top_mm"].help_text = _("Measure the base height with the roof in its lowest position.")
        else:
            del self.fields["roof_top_mm"]
        if correcting:
            self.fields["reason"] = TextField(label=_("Reason"))
