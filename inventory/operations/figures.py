"""How a movement's figures and findings are named and rounded for people."""

from decimal import Decimal

from django.utils.translation import gettext as _

from common.numbers import fixed
from farm.models import Product

# By the end of a figure's name. Volumes and masses follow the site's rounding.
_PLACES = {"_mm": 0, "_c": 1, "_kg_m3": 1, "_error_pct": 3, "_limit_pct": 2, "_pct": 4}


def rounded(name: str, value: float | Decimal | None, places: int = 3) -> Decimal | None:
    """With exactly the decimals that the figure of this name is computed to."""
    places = next((own for suffix, own in _PLACES.items() if name.endswith(suffix)), places)
    return None if value is None else fixed(value, places)


def labelled_masses(record: object, places: int) -> list[tuple[str, str, Decimal | None]]:
    """Of a movement or an act, for `operations/masses.html`."""
    labels = {"gross": _("Gross mass, t"), "ballast": _("Mass of ballast, t"), "net": _("Net mass, t")}
    return [(key, label, rounded("_t", getattr(record, f"{key}_t"), places)) for key, label in labels.items()]


def substance_of(product: Product) -> str:
    return "crude" if product.group == Product.Group.CRUDE else "mazut" if product.is_mazut else "other"


def gauging_labels(substance: str) -> dict[str, str]:
    levels = {"crude": _("Level of oil, mm"), "mazut": _("Level of mazut, mm"), "other": _("Level of product, mm")}
    return {
        "level_mm": levels[substance],
        "water_mm": _("Level of free water, mm"),
        "volume_m3": _("Volume, m³"),
        "temperature_c": _("Temperature, °C"),
        "density_kg_m3": _("Density at that temperature, kg/m³"),
        "gross_t": _("Gross mass in the tank, t"),
    }
