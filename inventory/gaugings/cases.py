"""Turns stored gaugings into `calc` inputs."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from calibration.instruments.models import Instrument
from calibration.instruments.selectors import level_settings
from calibration.schedule.selectors import base_height_state
from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import calc_tank, table_in_force
from farm.models import Product, Tank
from inventory.gaugings.models import Gauging, GaugingResult
from labs.models import Analysis

Json = dict[str, Any]

_INSTRUMENT_ERRORS = {
    "level_mm": "level_error_mm",
    "temperature_c": "temperature_error_c",
    "density_kg_m3": "density_error_kg_m3",
}


def settings_at(
    tank: Tank, product: Product, moment: datetime, level_by: str = "dip", instruments: Iterable[Instrument] = ()
) -> Json:
    """All that shapes a result besides the readings, the table and the sample. It is frozen with the gauging."""
    instruments = list(instruments)
    case = {"method": tank.method, "rounding": tank.site.rounding, "product_group": product.group}
    if product.is_mazut:
        case["grade"] = product.grade
    settings: Json = {"case": case, "tank": {"wall_expansion": float(tank.wall_expansion_ppm.scaleb(-6))}}
    for key, name in _INSTRUMENT_ERRORS.items():
        if known := [getattr(each, name) for each in instruments if getattr(each, name)]:
            settings.setdefault("errors", {})[key] = float(max(known))
    if gauge := next((each for each in instruments if each.kind == level_by), None):
        constants = level_settings(gauge, moment)
        if constants.get("offset_mm"):
            settings["offset_mm"] = float(constants["offset_mm"])
        if constants.get("gauge_reference_mm") is not None:
            settings["tank"]["gauge_reference_mm"] = float(constants["gauge_reference_mm"])
    base_height = base_height_state(tank, moment)
    if base_height.established_mm and (table := table_in_force(tank, moment)):
        settings["base_height"] = {"table": table.pk, "mm": float(base_height.established_mm)}
    if base_height.ullage_only:
        settings["ullage_only"] = True
    return settings


def tank_input(settings: Json, table: CalibrationTable | None) -> Json:
    tank = {**(calc_tank(table) if table else {}), **settings["tank"]}
    # A base height established after the table's holds only with that table.
    if table and settings.get("base_height", {}).get("table") == table.pk:
        tank["base_height_mm"] = settings["base_height"]["mm"]
    return tank


def shared_part(settings: Json) -> str:
    """Gaugings with one table and the same shared part can be computed as one array."""
    return repr([settings.get(key) for key in ("case", "tank", "base_height")])


def add_to_readings(readings: Json, settings: Json, analysis: Analysis | None) -> Json:
    """Turns this very object into `gauging_input`."""
    if "offset_mm" in settings:
        readings["level"] = {**readings["level"], "offset_mm": settings["offset_mm"]}
    if "errors" in settings:
        readings["errors"] = settings["errors"]
    if analysis and not readings.get("density"):
        readings["density"] = analysis.density
    return readings


def gauging_input(readings: Json, settings: Json, analysis: Analysis | None = None) -> Json:
    return add_to_readings(dict(readings), settings, analysis)


def case_of(pairs: Sequence[tuple[Gauging, GaugingResult]], ballast_from: Analysis | None = None) -> Json:
    """The `calc` input of one gauging, or of two in time order, with the tables and samples that their results name."""
    tanks = [tank_input(gauging.settings, result.table) for gauging, result in pairs]
    gaugings = [gauging_input(gauging.readings, gauging.settings, result.analysis) for gauging, result in pairs]
    if own := {key: tanks[-1].get(key) for key in tanks[0] | tanks[-1] if tanks[0].get(key) != tanks[-1].get(key)}:
        gaugings[-1]["tank"] = own
    case = {**pairs[-1][0].settings["case"], "tank": tanks[0], "gaugings": gaugings}
    if ballast_from and ballast_from.ballast:
        case |= {"ballast": dict(ballast_from.ballast), "errors": dict(ballast_from.errors or {})}
        if case["method"] == "gost8786" and case["product_group"] != "crude":
            case["ballast"] = {key: value for key, value in case["ballast"].items() if not key.startswith("salts")}
    return case
