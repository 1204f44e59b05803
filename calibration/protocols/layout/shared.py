"""Values that the forms of all methods have."""

from django.utils.functional import lazy
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from calibration.protocols.layout.values import Value
from common.numbers import show
from metrology.verification.standards import Standard

GAS_LIMIT = Value("gas_limit_mg_m3", _("Limit of gas in the air, mg/m³"), help=_("If empty, 300."))
MEANS_TITLE = _("Limits of error of the means, from their certificates")

_ERROR_LABELS = {
    "volume_pct": _("Volume δV, %"),
    "level_mm": _("Level ΔH, mm"),
    "length_mm": _("Length ΔL, mm"),
    "temperature_c": _("Temperature Δt, °C"),
    "pressure_pct": _("Pressure δp, %"),
    "pressure_kpa": _("Pressure Δp, kPa"),
    "density_kg_m3": _("Density Δρ, kg/m³"),
    "flow_pct": _("Flow δQ, %"),
}


def means_errors(standard: Standard) -> tuple[Value, ...]:
    return tuple(
        Value(f"means_errors.{key}", _ERROR_LABELS[key], help=format_lazy(_("At most {}."), lazy(show, str)(limit)))
        for key, limit in standard.means_errors.items()
    )
