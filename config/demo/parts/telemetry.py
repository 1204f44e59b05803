"""A simulated gauging system: Р-3 moves with its running operation, Р-1 stands still, and М-1's radar has drifted."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from decimal import Decimal
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils import timezone

from config.demo.farm import Farm
from config.demo.parts.instruments import register
from config.demo.words import say
from farm.models import Tank
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement
from telemetry import comparisons, services
from telemetry.channels.quantities import Measured
from telemetry.live.state import Live, live_of
from telemetry.models import Channel, Device
from telemetry.polling.simulator import Course
from telemetry.readings import ingest
from telemetry.services import alarms

ORDER = 80
PUMPING_MM_PER_H = 400
# By how much each gauge has come to read high over the demo's weeks.
DRIFT_MM = {"Р-1": 2, "Р-3": -1, "М-1": 7}
STILL_BEFORE_S = 2 * 3600
STILL_AFTER_S = 600


def _set_up(farm: Farm, device: Device, tank: Tank) -> Live:
    admin = farm.people["admin"]
    gauge = tank.instruments.filter(kind__in=("gauge", "radar")).first()
    errors = {"level_error_mm": 2, "temperature_error_c": Decimal("0.2"), "density_error_kg_m3": Decimal("0.5")}
    gauge = gauge or register(farm, "gauge", "УП-18", "00794", 100, tank=tank.name, range_to=20000, **errors)
    on_tank = {"device": device, "tank": tank, "instrument": gauge}
    quantities = ["ullage"] if gauge.kind == "radar" else ["level", "water", "density"]
    for quantity in quantities:
        services.save_channel(admin, Channel(), on_tank | {"quantity": quantity})
    sensors, spacing_mm = (3, 1200) if tank.is_horizontal else (6, 3000 if tank.nominal_m3 > 5000 else 2200)
    services.add_sensors(admin, on_tank | {"quantity": "temperature", "height_mm": 400}, sensors, spacing_mm)
    live = live_of(tank)
    assert live
    return live


def _still(live: Live, gauging: Gauging, error_mm: float) -> Course:
    figures: Mapping[str, Any] = gauging.result.figures
    level_mm = figures["level_mm"] + error_mm
    zero_mm = live.geometry.level_mm(0, figures["temperature_c"]) or 0
    flange_mm = zero_mm if live.geometry.by == "radar" else None
    indicated_mm = flange_mm - level_mm if flange_mm else level_mm - zero_mm
    others = (figures["water_mm"], figures["temperature_c"], figures["density_kg_m3"] or 862.0)
    return Course(gauging.taken_at.timestamp(), indicated_mm, indicated_mm, 0, *others, flange_mm)


def _courses(live: Live) -> list[Course]:
    """One from each gauging to the next. The last goes on with the tank's running operation, if it has one."""
    tank = live.tank
    gaugings = list(Gauging.objects.live().filter(tank=tank).select_related("result").order_by("taken_at"))
    errors_mm = np.linspace(0, DRIFT_MM[tank.name], len(gaugings)).round()
    states = [_still(live, gauging, float(error_mm)) for gauging, error_mm in zip(gaugings, errors_mm, strict=True)]
    courses = []
    for state, following in pairwise(states):
        hours = max(following.start - state.start - STILL_BEFORE_S, 3600) / 3600
        pace = abs(following.from_mm - state.from_mm) / hours
        courses.append(replace(state, start=state.start + STILL_AFTER_S, to_mm=following.from_mm, mm_per_h=pace))
    last = replace(states[-1], start=states[-1].start + STILL_AFTER_S)
    table = live.geometry.tank
    if table and table.table and (running := Movement.objects.live().filter(tank=tank, ended_at=None).first()):
        full_mm = (live.geometry.limit_mm or table.table.highest_mm) - 300
        low_mm = (table.roof.afloat_from_mm if table.roof else table.dead_cavity_mm) + 300
        last = replace(last, to_mm=full_mm if running.direction == "in" else low_mm, mm_per_h=PUMPING_MM_PER_H)
    return [*courses, last]


def _past(live: Live, courses: list[Course], now: int) -> list[ingest.Sample]:
    dips = [int(course.start) - STILL_AFTER_S for course in courses]
    seconds = {*range(dips[0], now, 3600), *range(now - 86_400, now, 300), *range(now, now - 3600, -20)}
    seconds |= {dip + step for dip in dips for step in (-60, 0, 60) if dip + step <= now}
    samples = []
    for second in seconds:
        course = courses[max(int(np.searchsorted(dips, second, "right")) - 1, 0)]
        values: dict[str, Measured] = {str(each.channel.pk): course.value(each.channel, second) for each in live.values}
        samples.append(ingest.Sample(live.tank.pk, second, values))
    return samples


def build(farm: Farm) -> None:
    tanks = [farm.tanks[name] for name in DRIFT_MM]
    values = {"name": say("Имитатор уровнемеров", "Gauge simulator"), "link": "simulated", "greatest_age_s": 300}
    values["simulation"] = {str(tank.pk): None for tank in tanks}
    device = services.save_device(farm.people["admin"], farm.site, Device(), values)
    samples = []
    now = int(timezone.now().timestamp())
    for tank in tanks:
        live = _set_up(farm, device, tank)
        courses = _courses(live)
        device.simulation[str(tank.pk)] = asdict(courses[-1])
        samples += _past(live, courses, now)
        # Short, so that a reading can be signed soon after the demo is started again.
        services.save_watch(farm.people["manager"], live.watch, {"settle_min": 2})
    ingest.store(device, samples, simulation=device.simulation)
    comparisons.compare(Gauging.objects.filter(site=farm.site))
    _sound_an_alarm(farm, farm.tanks["М-1"])


def _sound_an_alarm(farm: Farm, tank: Tank) -> None:
    live = live_of(tank)
    assert live and live.level_mm
    rounded_mm = live.level_mm // 100 * 100
    threshold = {"high_mm": rounded_mm - 100} if rounded_mm > 1600 else {"low_mm": rounded_mm + 200}
    services.save_watch(farm.people["manager"], live.watch, threshold)
    alarms.check(farm.site)
