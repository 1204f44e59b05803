"""Instruments that are all verified through the demo's weeks of gaugings."""

from datetime import timedelta
from typing import Any

from calibration.instruments import services
from calibration.instruments.models import Instrument
from calibration.instruments.services import gauges
from config.demo.farm import Farm
from config.demo.words import say

ORDER = 20

VERIFIER = say("ФБУ «Примерный ЦСМ»", "Example Metrology Centre")
CONTROL_ROOM = say("Операторная", "Control room")
LABORATORY = say("Шкаф лаборатории", "Laboratory cabinet")


def _measures(error_field: str, error: str, low: int, high: int, **others: Any) -> dict[str, Any]:
    return {error_field: error, "range_from": low, "range_to": high, **others}


# Kind, designation, serial, days since the last verification, and the other facts.
INSTRUMENTS: list[tuple[str, str, str, int, dict[str, Any]]] = [
    ("tape", "Р20У3Г", "0042", 120, _measures("level_error_mm", "3", 0, 20000)),
    ("tape", "Р30У2Г", "0107", 300, _measures("level_error_mm", "2", 0, 30000)),
    ("rod", "МШС-4,0", "0315", 200, _measures("level_error_mm", "2", 0, 4000, material="aluminium")),
    ("electronic_tape", "ЭР-30", "21-004", 160, _measures("level_error_mm", "2", 0, 30000, temperature_error_c="0.2")),
    ("gauge", "УП-18", "00781", 280, _measures("level_error_mm", "2", 0, 20000, tank="Р-3", interval_months=24)),
    ("radar", "УР-4", "00233", 250, _measures("level_error_mm", "3", 0, 4000, tank="М-1", interval_months=24)),
    ("thermometer", "ТЛ-4", "019", 500, _measures("temperature_error_c", "0.2", 50, 105, interval_months=36)),
    ("thermometer", "ТЦ-90", "0560", 90, _measures("temperature_error_c", "0.1", -40, 100, is_electronic=True)),
    ("hydrometer", "АНТ-1", "1184", 210, _measures("density_error_kg_m3", "0.5", 830, 890, place=LABORATORY)),
    ("density_meter", "ПЛ-2", "0077", 320, _measures("density_error_kg_m3", "0.3", 600, 1100, place=LABORATORY)),
    ("density_meter", "ПП-3", "0412", 140, _measures("density_error_kg_m3", "1", 900, 990)),
]


def register(farm: Farm, kind: str, model_name: str, serial: str, days_ago: int, **facts: Any) -> Instrument:
    """With its last two verifications. The numbers are made up, so none is in the form that links to «Аршин»."""
    metrologist = farm.people["metrologist"]
    if "tank" in facts:
        facts["tank"] = farm.tanks[facts["tank"]]
    else:
        facts.setdefault("place", CONTROL_ROOM)
    type_number = f"000{Instrument.objects.count() + 10}-20"
    values = {"kind": kind, "model_name": model_name, "serial": serial, "type_number": type_number, **facts}
    instrument = services.save_instrument(metrologist, farm.site, Instrument(), values)
    latest = farm.day(days_ago)
    for day in (latest - timedelta(days=instrument.interval_months * 30), latest):
        certificate = f"ДЕМО-{serial}/{day:%y}"
        services.record_verification(
            metrologist, instrument, verified_on=day, certificate=certificate, verifier=VERIFIER
        )
    return instrument


def build(farm: Farm) -> None:
    for kind, model_name, serial, days_ago, facts in INSTRUMENTS:
        instrument = register(farm, kind, model_name, serial, days_ago, **facts)
        if kind == "radar":
            metrologist = farm.people["metrologist"]
            gauges.record_levelling(metrologist, instrument, [1412, 1412], [1294, 1294], farm.at(240, 10))
            gauges.record_comparison(metrologist, instrument, [1846, 1846], 1844, farm.at(240, 11))
