"""The four indicators that enter the calculation of mass, and their units. Any other indicator is only data."""

from decimal import Decimal

from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from farm.models import Product
from metrology.ballast import salts_to_mass_pct, water_to_mass_pct
from metrology.messages import N_

DENSITY = "density"
WATER = "water"
IMPURITIES = "impurities"
SALTS = "salts"
OF_BALLAST = (WATER, IMPURITIES, SALTS)
OF_MASS = (DENSITY, *OF_BALLAST)

# The units in which a result may be given, with its key in a calculation's `ballast`. Limits are in the first.
UNITS = {
    WATER: {"mass_pct": "water_mass_pct", "volume_pct": "water_volume_pct"},
    IMPURITIES: {"mass_pct": "impurities_pct"},
    SALTS: {"mg_dm3": "salts_mg_dm3", "mass_pct": "salts_pct"},
}
UNIT_LABELS = {"mass_pct": N_("% by mass"), "volume_pct": N_("% by volume"), "mg_dm3": N_("mg/dm³")}
UNIT_LABELS["kg_m3"] = N_("kg/m³")
ERROR_KEYS = {WATER: "water_pct", IMPURITIES: "impurities_pct", SALTS: "salts_mg_dm3"}
# A density taken from a document has no glass left to correct for, so a calculation takes it as a meter's.
STATED = "stated"
DENSITY_BY = {
    "hydrometer_20": _("Hydrometer graduated at 20 °C"),
    "hydrometer_15": _("Hydrometer graduated at 15 °C"),
    "meter": _("Density meter"),
    STATED: _("Already corrected, from a document"),
}

# For a sample with no density of its own: the one that converts r and R, and the span that a verdict must hold over.
USUAL_KG_M3 = Decimal(850)
SPAN_KG_M3 = (Decimal(700), Decimal(1020))


def local_name(name: str, name_en: str) -> str:
    return name_en if name_en and get_language() != "ru" else name


def unit_label(unit: str) -> str:
    return gettext(UNIT_LABELS[unit]) if unit in UNIT_LABELS else unit


def calculation_by(by: str) -> str:
    return "meter" if by == STATED else by


def ballast_of(product: Product) -> tuple[str, ...]:
    return OF_BALLAST if product.group == Product.Group.CRUDE else (WATER, IMPURITIES)


def to_limit_unit(code: str, unit: str, density_kg_m3: Decimal) -> Decimal:
    """What a result in this unit is multiplied by to be in the unit of the indicator's limits."""
    if (code, unit) == (WATER, "volume_pct"):
        return Decimal(f"{water_to_mass_pct(1, float(density_kg_m3)):.12g}")
    if (code, unit) == (SALTS, "mass_pct"):
        return Decimal(f"{1 / salts_to_mass_pct(1, float(density_kg_m3)):.12g}")
    return Decimal(1)
