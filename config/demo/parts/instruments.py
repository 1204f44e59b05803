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
# Kind, designation, serial, days since the last verification, and the other facts.
INSTRUMENTS: list[tuple[str, str, str, int, dict[str, Any]]] = [
    ("tape", "Р20У3Г", "0042", 120, {"level_error_mm": 3, "range_from": 0, "range_to": 20000}),
    ("tape", "Р30У2Г", "0107", 300, {"level_error_mm": 2, "range_from": 0, "range_to": 30000}),
    ("rod", "МШС-3,5", "0315", 200, {"level_error_mm": 2, "range_from": 0, "range_to": 3300, "material": "aluminium"}),
    ("electronic_tape", "ЭР-30", "21-004", 160, {"level_error_mm": 2, "temperature_error_c": "0.2"}),
    ("gauge", "УП-18", "00781", 400, {"level_error_mm": 2, "tank": "Р-3", "interval_months": 24}),
    ("radar", "УР-4", "00233", 250, {"level_error_mm": 3, "tank": "М-1", "interval_months": 24}),
    ("thermometer", "ТЛ-4", "019", 500, {"temperature_error_c": "0.2", "interval_months": 36}),
    ("thermometer", "ТЦ-90", "0560", 90, {"temperature_error_c": "0.1", "range_from": -40, "range_to": 100}),
    ("hydrometer", "АНТ-1", "1184", 700, {"density_error_kg_m3": "0.5", "interval_months": 60, "place": LABORATORY}),
    ("density_meter", "ПЛ-2", "0077", 320, {"density_error_kg_m3": "0.3", "place": LABORATORY}),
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
