"""Yearly base heights, and verifications that are done, planned, due and overdue. No tank is left restricted."""

from datetime import datetime, timedelta

from calibration.instruments import services as instruments
from calibration.instruments.models import Instrument
from calibration.schedule import reminders, services
from calibration.schedule.models import BaseHeightCheck, Job
from calibration.schedule.services import base_height
from calibration.tables.selectors import table_in_force
from config.demo.farm import Farm
from config.demo.parts.instruments import VERIFIER, register
from config.demo.words import say
from farm.models import Tank

ORDER = 60

# Days since each tank's last yearly measurement: Р-6 is overdue, and Р-2 and Р-5 fall due.
MEASURED_DAYS_AGO = {"Р-1": 150, "Р-2": 340, "Р-3": 200, "Р-4": 110, "Р-5": 300, "Р-6": 372, "Р-7": 170}
SILTED = say("Осадок под замерным люком удалён при зачистке", "Sludge under the gauging hatch was cleaned out")


def measure(farm: Farm, tank: Tank, moment: datetime, change_mm: int = 0) -> BaseHeightCheck | None:
    if not (table := table_in_force(tank, moment)) or not table.base_height_mm:
        return None
    true_mm = table.base_height_mm + change_mm + farm.dice.randint(-2, 1)
    return base_height.record_check(
        farm.people["metrologist"],
        tank,
        measured_at=moment,
        readings_mm=[true_mm + error for error in ([0, 1, 0, -1, 0] if tank.is_concrete else [0, 0])],
        roof_top_mm=table.base_height_mm * 85 // 100 if tank.has_floating_roof else None,
        liquid_level_mm=table.base_height_mm // (6 if tank.has_floating_roof else 2),
        air_temperature_c=18 - 5 * abs(moment.month - 7),
        chair=farm.people["manager"].full_name,
        members=f"{farm.people['metrologist']}, {farm.people['operator']}",
    )


def build(farm: Farm) -> None:
    metrologist = farm.people["metrologist"]
    for name, tank in farm.tanks.items():
        latest = MEASURED_DAYS_AGO.get(name, 230)
        for days_ago in range(latest + 4 * 360, latest, -360):
            measure(farm, tank, farm.at(days_ago, 11))
        if name == "Р-1" and measure(farm, tank, farm.at(latest + 12, 11), -19):
            base_height.remove_cause(metrologist, tank, SILTED, farm.at(latest, 9))
        measure(farm, tank, farm.at(latest, 11))

    store = {"place": say("Склад метролога", "Metrologist's store")}
    register(farm, "tape", "Р10У3Г", "0009", 380, level_error_mm=3, **store)
    register(farm, "thermometer", "ТТЖ", "0231", 345, temperature_error_c="0.5", **store)
    unfit = register(farm, "tape", "Р20У3Г", "0018", 370, level_error_mm=3, retired_on=farm.day(9), **store)
    note = say("Лента вытянута", "The tape is stretched")
    instruments.record_verification(
        metrologist, unfit, verified_on=farm.day(10), passed=False, verifier=VERIFIER, note=note
    )

    meter = Instrument.objects.filter(kind="density_meter").earliest("id")
    plans: list[tuple[Job, Tank | Instrument, int, int]] = [
        (Job.INSTRUMENT, meter, 9, 5),
        (Job.BASE_HEIGHT, farm.tanks["Р-2"], 5, 1),
        (Job.TANK, farm.tanks["Р-1"], 120, 10),
        (Job.TANK, farm.tanks["Р-2"], 127, 10),
    ]
    for job, subject, days_ahead, days_out in plans:
        verifier = "" if job == Job.BASE_HEIGHT else VERIFIER
        note = say("После замены днища", "After the bottom is replaced") if job == Job.TANK else ""
        day = farm.day(0) + timedelta(days=days_ahead)
        services.create_plan(metrologist, job, subject, planned_on=day, days_out=days_out, verifier=verifier, note=note)
    reminders.remind(farm.site)
