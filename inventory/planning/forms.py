from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms import Form, NumberField, WholeNumberField
from farm.models import Product, Tank

DIRECTIONS = [("delivery", _("Pump out")), ("receipt", _("Pump in"))]
DENSITY_BY = [
    ("meter", _("Density meter")),
    ("hydrometer_20", _("Hydrometer graduated at 20 °C")),
    ("hydrometer_15", _("Hydrometer graduated at 15 °C")),
]


class TankForm(Form):
    tank = forms.ModelChoiceField(Tank.objects.filter(in_service=True), label=_("Tank"))


class PlanForm(TankForm):
    direction = forms.ChoiceField(label=_("What you plan"), choices=DIRECTIONS, required=False)
    gross_t = NumberField(label=_("Parcel, t gross"), required=False, min_value=0, max_value=1_000_000)


class LevelForm(TankForm):
    level_mm = WholeNumberField(label=_("Level, mm"), required=False, min_value=0, help_text=_("To find the mass."))
    gross_t = NumberField(label=_("Gross mass, t"), required=False, min_value=0, help_text=_("To find the level."))
    water_mm = WholeNumberField(label=_("Free water, mm"), required=False, min_value=0)
    temperature_c = NumberField(label=_("Temperature in the tank, °C"))
    density_kg_m3 = NumberField(label=_("Density, kg/m³"))
    density_at_c = NumberField(
        label=_("Density measured at, °C"), required=False, help_text=_("Leave empty if at the tank's temperature.")
    )


class DensityForm(Form):
    product_group = forms.ChoiceField(label=_("Product group"), choices=Product.Group.choices)
    by = forms.ChoiceField(label=_("Measured with"), choices=DENSITY_BY)
    kg_m3 = NumberField(label=_("Density, kg/m³"))
    at_c = NumberField(label=_("Density measured at, °C"))
    to_c = NumberField(label=_("Convert to, °C"))
