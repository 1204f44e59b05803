"""The form on which a gauging is logged or corrected."""

from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.instruments.models import Instrument
from calibration.schedule.selectors import base_height_state
from calibration.tables.selectors import table_in_force
from common.forms import MAX_TEXT_LENGTH, DateTimeField, Form
from common.numbers import show
from common.templatetags.ui import message
from farm.models import Tank
from inventory.gaugings import plausibility, selectors, services
from inventory.gaugings.findings import draft_findings
from inventory.gaugings.forms import layout, readings
from inventory.gaugings.forms.fields import INSTRUMENT_KINDS, NUMBERS, SPOTS, is_needed, reading_fields
from inventory.gaugings.forms.instruments import Offer, last_used_at_site
from inventory.gaugings.models import Gauging, GaugingResult
from labs.models import Sample
from metrology.messages import FindingJson, RefusalJson

# The code of an error that only says that typing is not finished.
INCOMPLETE = "incomplete"
SAMPLES_OFFERED = timedelta(days=31)


class GaugingForm(Form):
    """Give `original` to start from a stored gauging. Once valid, `arguments()` is what the services take."""

    taken_at = DateTimeField(label=_("Time of the gauging"))
    note = forms.CharField(label=_("Note"), required=False, max_length=MAX_TEXT_LENGTH)
    confirmed = forms.BooleanField(label=_("I have checked: the readings are right"), required=False)

    def __init__(self, *args: Any, tank: Tank, original: Gauging | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.tank = tank
        self.original = original
        self.readings: dict[str, Any] = {}
        self.draft: Gauging | None = None
        self.result: GaugingResult | None = None
        self.findings: list[FindingJson] = []
        self.questions: list[plausibility.Question] = []
        self.moment = self._moment()
        self.method = original.method if original else tank.method_for(tank.product)
        self.previous = selectors.latest_gauging(tank, self.moment, excluding=original)
        self.pattern = original or selectors.usual_gauging(self.previous)
        self.table = table_in_force(tank, self.moment)
        state = base_height_state(tank, self.moment)
        self.ullage_only = state.ullage_only
        self.base_height_mm = state.established_mm or (self.table.base_height_mm if self.table else None)
        self.kept_instruments = list(original.instruments.all()) if original else []
        self.fields.update(of_readings := reading_fields())
        self.reading_names = set(of_readings)
        self.initial = {**self._starting_values(), **self.initial}
        self._fit_to_tank()
        self._offer_instruments()
        self._offer_samples()

    def _moment(self) -> datetime:
        try:
            typed = (self.data if self.is_bound else self.initial).get("taken_at")
            return self._to_the_second(self.fields["taken_at"].clean(typed))
        except (ValidationError, OverflowError):
            return self.original.taken_at if self.original else timezone.now().replace(second=0, microsecond=0)

    def _to_the_second(self, typed: datetime) -> datetime:
        """Keeps a stored time's seconds when the field, which shows only minutes, was not changed."""
        stored = self.original.taken_at if self.original else typed
        return stored if stored.replace(second=0, microsecond=0) == typed else typed

    def _starting_values(self) -> dict[str, Any]:
        if original := self.original:
            values = readings.initial_from(original.readings) | {"note": original.note, "sample": original.sample_id}
        elif self.pattern:
            values = readings.methods_of(self.pattern)
        else:
            values = {"level_by": "dip", "material": "steel", "temperature_by": "one", "density_by": "meter"}
        return values | {"taken_at": self.moment}

    def _fit_to_tank(self) -> None:
        if not self.tank.has_floating_roof and self.initial.get("roof_gap") is None:
            del self.fields["roof_gap"]
        if not self.method.records_air_temperature and self.initial.get("air_temperature") is None:
            del self.fields["air_temperature"]
        if self.ullage_only and not (self.original and self.original.readings["level"]["by"] == "dip"):
            level_by: Any = self.fields["level_by"]
            level_by.choices = [choice for choice in level_by.choices if choice[0] != "dip"]
            level_by.error_messages["invalid_choice"] = layout.ULLAGE_ONLY
            if self.initial["level_by"] == "dip":
                self.initial["level_by"] = "ullage"

    def _offer_instruments(self) -> None:
        offer = Offer(self.tank, self.moment, self.kept_instruments)
        for name in INSTRUMENT_KINDS:
            # One that was chosen before the time was changed is refused, never dropped in silence.
            if offer.fitting(name) or self.data.get(name):
                self.fields[name] = offer.field(name)
        if not self.is_bound:
            self._choose_instruments(offer)

    def _choose_instruments(self, offer: Offer) -> None:
        """Those of the tank's last gauging; else the only one that fits; else those last used at the site."""
        used = readings.instrument_slots(self.pattern.instruments.all() if self.pattern else [])
        at_site = {} if self.original else readings.instrument_slots(last_used_at_site(self.tank))
        for name in INSTRUMENT_KINDS.keys() & self.fields.keys():
            choices = [used.get(name)] if self.original else [used.get(name), offer.obvious(name), at_site.get(name)]
            if chosen := next((each for each in choices if each in offer.fitting(name)), None):
                self.initial.setdefault(name, chosen.pk)

    def _offer_samples(self) -> None:
        span = (self.moment - SAMPLES_OFFERED, self.moment + SAMPLES_OFFERED)
        samples = Sample.objects.filter(tank=self.tank, cancelled_at=None)
        named = samples.filter(pk=self.original.sample_id or 0) if self.original else samples.none()
        field: Any = forms.ModelChoiceField(
            (samples.filter(taken_at__range=span) | named).select_related("current").order_by("-taken_at"),
            label=_("Sample"),
            required=False,
            empty_label=_("Wait for the sample taken with this gauging"),
        )
        field.label_from_instance = layout.sample_label
        self.fields["sample"] = field

    def clean_taken_at(self) -> datetime:
        return self._to_the_second(self.cleaned_data["taken_at"])

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        for name in self.fields:
            if not is_needed(name, values):
                values.pop(name, None)
                self.errors.pop(name, None)
        self._catch_units(values)
        if self.errors.keys() & {"level_by", "temperature_by", "density_by"}:
            return values
        mistyped = self.errors.keys() & {*self.reading_names, *INSTRUMENT_KINDS, "sample"}
        self.readings, lacking = readings.readings_from(values)
        for name, text in lacking.items():
            if not any(other.partition("_")[0] == name.partition("_")[0] for other in mistyped):
                self.add_error(name, ValidationError(text, INCOMPLETE))
        if self.readings["level"]["readings_mm"] and not mistyped:
            try:
                self._compute(values)
            except ValidationError as refusal:
                self.add_refusal(refusal)
        if self.questions and not values.get("confirmed") and not self.errors:
            self.add_error(
                "confirmed", ValidationError(gettext("Mend the reading, or confirm that it is right."), "ask")
            )
        return values

    def _catch_units(self, values: dict[str, Any]) -> None:
        for name in ("density", *(f"density_{spot}" for spot in SPOTS)):
            if (typed := values.get(name)) and typed < 2:
                text = gettext("This looks like g/cm³. In kg/m³ it is %(density)s.")
                self.add_error(name, text % {"density": show(typed * 1000, 1)})
        for n in NUMBERS:
            upper = values.get(f"upper_{n}")
            lower = values.get(f"lower_{n}")
            if upper is not None and lower is not None and lower > upper:
                self.add_error(f"lower_{n}", gettext("The lower reading cannot be greater than the upper."))

    def _compute(self, values: dict[str, Any]) -> None:
        self.draft, self.result = services.draft_gauging(
            self.tank,
            self.moment,
            self.readings,
            instruments=self._instruments(),
            sample=values.get("sample"),
            in_place_of=self.original,
        )
        if self.result.refusal:
            self._refuse(self.result.refusal)
            return
        if "roof_gap" in self.result.waiting_for and "roof_gap" in self.fields:
            text = gettext("The roof floats at this level, so the roof gap is needed.")
            self.add_error("roof_gap", ValidationError(text, INCOMPLETE))
        self.findings = draft_findings(self.draft, self.result, self._instruments())
        self.questions = plausibility.questions(self.draft, self.result, self.previous, correcting=bool(self.original))

    def _refuse(self, refusal: RefusalJson) -> None:
        wants_more = refusal["code"] == "more_readings_needed"
        name = readings.field_at_fault(refusal.get("field", ""), self.cleaned_data, wants_more=wants_more)
        text = message(refusal)
        code = INCOMPLETE if wants_more else refusal["code"]
        if refusal["code"] == "invalid_input" and name in ("temperature_upper", "density_upper"):
            text = str(layout.SPOT_RULES[self.tank.is_horizontal])
            code = INCOMPLETE
        self.add_error(name if name in self.fields else None, ValidationError(text, code))

    def add_refusal(self, error: ValidationError) -> None:
        if isinstance(error, services.ReadingsRefused):
            self._refuse(error.refusal)
        else:
            super().add_refusal(error)

    def _instruments(self) -> list[Instrument]:
        """Those chosen, and any of a corrected gauging's that its methods had no field for."""
        chosen = [each for name in INSTRUMENT_KINDS if (each := self.cleaned_data.get(name))]
        methods = readings.methods_of(self.original) if self.original else {}
        shown = [
            each for name, each in readings.instrument_slots(self.kept_instruments).items() if is_needed(name, methods)
        ]
        return list(dict.fromkeys(chosen + [each for each in self.kept_instruments if each not in shown]))

    def arguments(self) -> dict[str, Any]:
        """Keywords for `sign_gauging` and `correct_gauging`."""
        values = self.cleaned_data
        kept = self.original and self.original.sample
        return {
            "taken_at": values["taken_at"],
            "readings": self.readings,
            "instruments": self._instruments(),
            "sample": values.get("sample", kept if kept and not kept.cancelled_at else None),
            "note": values["note"],
        }

    def steps(self) -> list[layout.Step]:
        tank = layout.TankFacts(self.method, self.tank.is_horizontal, self.base_height_mm, self.ullage_only)
        return layout.steps(self, tank)

    def instrument_cells(self) -> list[layout.Cell]:
        return layout.cells(self, dict.fromkeys(["tape", "material", *INSTRUMENT_KINDS]))

    def added_fields(self) -> list[forms.BoundField]:
        """Those of a subclass, such as the reason for a correction."""
        return [self[name] for name in self.declared_fields if name not in GaugingForm.declared_fields]

    def remarks(self) -> list[dict[str, Any]]:
        """The errors as the preview words them: what is wrong, and what is merely not typed yet."""
        added = {"confirmed", *(field.name for field in self.added_fields())}
        order = {name: index for index, name in enumerate(layout.STEP_OF)}
        return [
            {
                "field": name,
                "step": layout.STEP_OF.get(name, ""),
                "text": text,
                "incomplete": error.code == INCOMPLETE,
            }
            for name, errors in sorted(self.errors.as_data().items(), key=lambda item: order.get(item[0], len(order)))
            if name not in added
            for error in errors
            for text in error.messages
        ]
