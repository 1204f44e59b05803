"""What a gauging's page says beyond its stored result."""

from collections.abc import Mapping
from typing import Any

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.instruments.models import Instrument
from common.numbers import show
from farm.models import Role
from inventory.gaugings import cases, samples
from inventory.gaugings.forms.fields import DENSITY_METHODS, LEVEL_METHODS, SPOTS
from inventory.gaugings.forms.readings import initial_from, listed
from inventory.gaugings.models import Gauging, GaugingResult
from labs.models import Analysis
from metrology import METHOD_VERSION
from metrology.calc import calculate
from metrology.messages import Refusal

Json = dict[str, Any]


def sample_form_url(gauging: Gauging) -> str:
    taken_at = f"{timezone.localtime(gauging.taken_at, gauging.site.zone):%Y-%m-%dT%H:%M}"
    return reverse("labs:sample_add", query={"tank": gauging.tank_id, "taken_at": taken_at})


def _as_typed(value: object) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{str(label).lower()} {show(value[spot])}" for spot, label in SPOTS.items() if spot in value)
    return "; ".join(" − ".join(map(show, each)) if isinstance(each, list) else show(each) for each in listed(value))


def typed_readings(gauging: Gauging) -> list[tuple[str, str]]:
    readings = gauging.readings
    values = initial_from(gauging.readings)
    level_by = str(LEVEL_METHODS[values["level_by"]])
    if values["material"] == Instrument.Material.ALUMINIUM:
        level_by += f" ({Instrument.Material.ALUMINIUM.label.lower()})"
    pairs = [
        (_("Base height, mm"), _as_typed(readings.get("base_height_mm"))),
        (_("How the level is measured"), level_by),
        (_("Level readings, mm"), _as_typed(readings["level"].get("readings_mm"))),
        (_("Free water, mm"), _as_typed(readings.get("water_mm")) or _("not measured")),
        (_("Temperature, °C"), _as_typed(readings.get("temperature_c"))),
        (_("How the density is measured"), str(DENSITY_METHODS[values["density_by"]])),
    ]
    if density := readings.get("density"):
        pairs.append((_("Density, kg/m³"), _as_typed(density["kg_m3"])))
        pairs += [(_("Read at, °C"), _as_typed(density["at_c"]))] if density.get("at_c") is not None else []
    optional = [
        (_("Correction, kg/m³"), density.get("correction_kg_m3") if density else None),
        (_("Roof gap, mm"), readings.get("roof_gap_mm")),
        (_("Air temperature, °C"), readings.get("air_temperature_c")),
    ]
    return pairs + [(label, _as_typed(value)) for label, value in optional if value is not None]


def shown_figures(gauging: Gauging, figures: Mapping[str, Any]) -> Json:
    return dict(figures) if gauging.is_water_measured or not figures else {**figures, "water_mm": None}


def figure_pairs(figures: Json, mass_places: int) -> list[tuple[str, str]]:
    volume_places = mass_places or None
    rows = [
        (_("Level, mm"), "level_mm", 0),
        (_("Free water, mm"), "water_mm", 0),
        (_("Temperature, °C"), "temperature_c", 1),
        (_("Base height is off by, %"), "base_height_deviation_pct", None),
        (_("Volume by the table, m³"), "table_volume_m3", volume_places),
        (_("Roof or pontoon correction, m³"), "roof_correction_m3", volume_places),
        (_("Actual volume, m³"), "volume_m3", volume_places),
        (_("Volume at 15 °C, m³"), "volume15_m3", volume_places),
        (_("Volume at 20 °C, m³"), "volume20_m3", volume_places),
        (_("Density in the tank, kg/m³"), "density_kg_m3", 1),
        (_("Density at 15 °C, kg/m³"), "density15_kg_m3", 1),
        (_("Density at 20 °C, kg/m³"), "density20_kg_m3", 1),
    ]
    return [
        (label, show(figures[key], places))
        for label, key, places in rows
        if figures.get(key) is not None and (figures[key] or key != "roof_correction_m3")
    ]


def waiting(gauging: Gauging, result: GaugingResult, roles: set[str]) -> list[Json]:
    """What the mass waits for, with a link for someone who can supply it."""
    found = []
    if "table" in result.waiting_for:
        url = reverse("tables:add", query={"tank": gauging.tank_id}) if Role.METROLOGIST in roles else ""
        text = _("Waiting for a calibration table in force on this day. The metrologist uploads and approves it.")
        found.append({"text": text, "url": url, "link": _("Upload the table")})
    if "density" in result.waiting_for:
        if taken := samples.samples_of(gauging, result.level_mm):
            text = _("Waiting for the laboratory to approve the density.")
            found.append({"text": text, "url": taken[0].get_absolute_url(), "link": str(taken[0])})
        else:
            url = sample_form_url(gauging) if roles & {Role.OPERATOR, Role.LABORATORY} else ""
            text = _("Waiting for a density: no sample is registered for this gauging.")
            found.append({"text": text, "url": url, "link": _("Register the sample")})
    return found


def worked_out(gauging: Gauging, result: GaugingResult) -> tuple[Json, Json, Analysis | None]:
    """The `calc` input, its result with steps, and the analysis that gave the ballast, if one stands for the oil."""
    ballast = samples.analysis_of_contents(gauging, result.level_mm) if result.gross_t else None
    for analysis in dict.fromkeys([ballast, None]):
        case = cases.case_of([(gauging, result)], analysis, result.method_version or METHOD_VERSION)
        try:
            return case, calculate(case, partial=True), analysis
        except Refusal:
            continue
    return case, {}, None
