"""One finished verification of each kind, measured in tanks of the demo's own shapes."""

import math
from typing import Any

from calibration.protocols import services
from calibration.tables import services as tables
from config.demo.farm import TANKS, Farm
from config.demo.words import say
from metrology.verification.simulation import geometric_protocol, volumetric_protocol

ORDER = 15
PLANS = {plan.name: plan for plan in TANKS}
SIGNED = {
    "verifier": say("Поверкин А. А.", "A. Poverkin"),
    "verifier_position": say("инженер-метролог ООО «Пример-Поверка»", "metrology engineer, Example Verification LLC"),
    "participants": say(
        "Инженер-метролог, Мерилов Д. Н.\nТехник, Рулеткин С. В.",
        "Metrology engineer, D. Merilov\nTechnician, S. Ruletkin",
    ),
    "gas_mg_m3": 4,
}


def build(farm: Farm) -> None:
    concrete = PLANS["Р-5"]
    steel = PLANS["Р-8"]
    poured = volumetric_protocol(math.pi * concrete.diameter_mm**2 / 4e6, concrete.height_mm + 400)
    rig = say("Поверочная установка № 01, уровнемер № 02, рулетка № 03", "Proving rig 01, level gauge 02, tape 03")
    _verify(farm, concrete.name, 75, measurements=poured, instruments=rig, liquid=farm.products["crude"].name)

    shot = geometric_protocol(steel.diameter_mm, steel.height_mm + 400, 8, tilt=0.0015, roughness_mm=4)
    shot["checks"] = {"inspection": True, "cleaned": True}
    shot["dip_point"] = {"radius_mm": 4900, "angle_deg": [212.5, 212.5], "height_mm": [0, 0]}
    shot["internals"] = [
        {"name": say("Центральная труба", "Central pipe"), "diameter_mm": 219, "from_mm": 40, "to_mm": 11900},
        {"name": say("Люк-лаз", "Manhole"), "volume_m3": 0.056, "from_mm": 450, "to_mm": 1050, "adds": True},
    ]
    station = say("Тахеометр № 04, рулетка № 03", "Total station 04, tape 03")
    _verify(farm, steel.name, 60, measurements=shot, instruments=station)


def _verify(farm: Farm, tank: str, days_ago: int, **values: Any) -> None:
    user = farm.people["metrologist"]
    day = farm.day(days_ago)
    values["instruments_valid_until"] = farm.day(days_ago - 200)
    number = f"П-{day:%j/%y}"
    protocol = services.start_protocol(user, farm.tanks[tank], verified_on=day, number=number, **SIGNED, **values)
    tables.approve_table(user, services.finish_as_fit(user, protocol), certificate=f"ДЕМО-{number}")
