"""Turns stored gaugings into `calc` inputs."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from calibration.instruments.models import Instrument
from calibration.instruments.selectors import level_settings
from calibration.schedule.selectors import base_height_state
from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import calc_tank, table_in_force
from farm.models import Product, Tank
from inventory.conditions.facts import thermometers
from inventory.gaugings.models import Gauging, GaugingResult
from inventory.gaugings.rows import GaugingRow
from inventory.gaugings.types import CaseSettings, Readings, Settings
from labs import indicators
from labs.models import Analysis
from metrology import METHOD_VERSION, calc
from metrology.messages import Json, Refusal

# A gauging with its result. A `GaugingRow` stands for both.
Pair = tuple[Gauging | GaugingRow, GaugingResult | GaugingRow]

_INSTRUMENT_ERRORS = {
    "level_mm": "level_error_mm",
    "temperature_c": "temperature_error_c",
    "density_kg_m3": "density_error_kg_m3",
}


def _is_glass(thermometer: Instrument) -> bool:
    return thermometer.kind == Instrument.Kind.THERMOMETER and not thermometer.is_electronic and not thermometer.tank_id


def settings_at(
    tank: Tank, product: Product, moment: datetime, level_by: str = "dip", instruments: Iterable[Instrument] = ()
) -> Settings:
    """All that shapes a result besides the readings, the table and the sample. It is frozen with the gauging."""
    instruments = list(instruments)
    method = tank.method_for(product)
    case: CaseSettings = {"method": method.name, "rounding": tank.site.rounding, "product_group": product.group}
    if product.is_mazut:
        case["grade"] = product.grade
    settings: Settings = {"case": case, "tank": {"wall_expansion": float(tank.wall_expansion_ppm.scaleb(-6))}}
    for key, name in _INSTRUMENT_ERRORS.items():
        if known := [getattr(each, name) for each in instruments if getattr(each, name)]:
            settings.setdefault("errors", {})[key] = float(max(known))
    in_use = thermometers(instruments, None)
    if method.mean_temperature_error_c and not (in_use and all(map(_is_glass, in_use))):
        settings.setdefault("errors", {})["mean_temperature_c"] = method.mean_temperature_error_c
    if gauge := next((each for each in instruments if each.kind == level_by and each.is_fixed_gauge), None):
        settings["gauge"] = gauge.pk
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


def tank_input(settings: Settings, table: CalibrationTable | None) -> Json:
    tank = {**(calc_tank(table) if table else {}), **settings["tank"]}
    # A base height established after the table's holds only with that table.
    if table and "base_height" in settings and settings["base_height"]["table"] == table.pk:
        tank["base_height_mm"] = settings["base_height"]["mm"]
    return tank


def prepared_tank(settings: Settings, table: CalibrationTable | None) -> calc.Tank | Json:
    """`tank_input`, read once for many cases. One that is refused stays as it is, and each calculation reports why."""
    tank = tank_input(settings, table)
    try:
        return calc.prepare_tank(tank)
    except Refusal:
        return tank


def shared_part(settings: Settings) -> str:
    """Gaugings with one table and the same shared part can be computed as one array."""
    return repr((settings["case"], settings["tank"], settings.get("base_height")))


def add_to_readings(readings: Readings, settings: Settings, analysis: Analysis | None) -> Readings:
    """Adds the offset, errors and laboratory density to `readings` in place."""
    if "offset_mm" in settings:
        readings["level"] = {**readings["level"], "offset_mm": settings["offset_mm"]}
    if "errors" in settings:
        readings["errors"] = settings["errors"]
    if analysis and not readings.get("density"):
        readings["density"] = analysis.density
    return readings


def gauging_input(readings: Readings, settings: Settings, analysis: Analysis | None = None) -> Json:
    """One gauging of a `calc` input."""
    return dict(add_to_readings(readings.copy(), settings, analysis))


def _laboratory_errors(analysis: Analysis) -> Json:
    """With n of ГОСТ Р 8.786 (48) where it is not the usual two."""
    errors = dict(analysis.errors or {})
    for code, key in indicators.ERROR_KEYS.items():
        if key in errors and code in analysis.results and len(analysis.results[code]["determinations"]) == 1:
            errors[key] = {**errors[key], "n": 1}
    return errors


def case_of(pairs: Sequence[Pair], ballast_from: Analysis | None = None, version: str = METHOD_VERSION) -> Json:
    """The `calc` input of one gauging, or of an operation's two, with the tables and samples that their results name.

    An operation has one table, that of its opening: what a new table adds to the stock did not move.
    """
    tanks = [tank_input(gauging.settings, result.table) for gauging, result in pairs]
    opening, first = pairs[0]
    closing, last = pairs[-1]
    if version != "1" and first.table != last.table:
        tanks[-1] = tank_input({**opening.settings, "tank": closing.settings["tank"]}, first.table)
    gaugings = [gauging_input(gauging.readings, gauging.settings, result.analysis) for gauging, result in pairs]
    if own := {key: tanks[-1].get(key) for key in tanks[0] | tanks[-1] if tanks[0].get(key) != tanks[-1].get(key)}:
        gaugings[-1]["tank"] = own
    case: Json = {**closing.settings["case"], "method_version": version, "tank": tanks[0], "gaugings": gaugings}
    if ballast_from and ballast_from.ballast:
        errors = dict(ballast_from.errors or {}) if version == "1" else _laboratory_errors(ballast_from)
        case |= {"ballast": dict(ballast_from.ballast), "errors": errors}
        if not closing.method.counts_salts and case["product_group"] != "crude":
            case["ballast"] = {key: value for key, value in case["ballast"].items() if not key.startswith("salts")}
    return case
