"""One fortnight of the demo's ten tanks, entered through the services as people would enter it."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

import time_machine

from calibration.instruments.services import record_verification
from calibration.tables import services as tables
from calibration.tables.validity import last_verified_day
from config.demo.farm import TANKS, Farm, create_farm
from config.demo.parts import instruments
from config.demo.parts.history import Vessel
from config.demo.parts.lab import believable_results, conditions_of_test
from config.demo.parts.tables import _particulars, rows_of
from inventory.acts import readiness
from inventory.acts import services as acts
from inventory.gaugings.models import Gauging
from inventory.gaugings.shifts import open_shift
from inventory.operations.services import open_operation
from labs import services as laboratory

ROUNDS = 40
BETWEEN_ROUNDS = timedelta(minutes=526)
BETWEEN_TANKS = timedelta(minutes=50)
SETTLING = timedelta(hours=3)
CYCLE = ROUNDS * BETWEEN_ROUNDS


def set_up(start: datetime, end: datetime) -> Farm:
    with time_machine.travel(start, tick=False):
        farm = create_farm()
        metrologist = farm.people["metrologist"]
        for plan in TANKS:
            draft = tables.create_draft(metrologist, farm.tanks[plan.name], rows_of(plan))
            dates: dict[str, Any] = {"valid_from": farm.day(1), "valid_until": last_verified_day(farm.day(1))}
            tables.approve_table(metrologist, draft, certificate="GENERATED", **dates, **_particulars(plan))
        used = [
            instruments.register(farm, kind, model_name, serial, 1, **facts)
            for kind, model_name, serial, _days_ago, facts in instruments.INSTRUMENTS
            if "tank" not in facts
        ]
        open_shift(farm.people["operator"], farm.site)
    for instrument in used:
        interval = instrument.interval_months * 29
        for days in range(interval, (end - start).days, interval):
            papers = {"certificate": f"GENERATED-{days}", "verifier": instruments.VERIFIER}
            record_verification(metrologist, instrument, verified_on=farm.day(-days), **papers)  # type: ignore[arg-type]
    return farm


def _test(vessel: Vessel, moment: datetime) -> None:
    chemist = vessel.farm.people["laboratory"]
    results = believable_results(vessel.farm, vessel.tank.product, vessel.density15_kg_m3)
    results.pop("flash_point", None)
    sample = laboratory.register_sample(chemist, vessel.tank, moment)
    laboratory.record_results(chemist, sample, results, approve=True, **conditions_of_test(vessel.farm, sample))


def _account_for(farm: Farm, kind: str, opening: Gauging, closing: Gauging) -> None:
    papers: dict[str, Any] = {"contract": farm.contracts["supplier" if kind == "receipt" else "buyer"]}
    papers["pumping_ended_at"] = closing.taken_at - SETTLING
    movement = open_operation(farm.people["operator"], kind, [opening], closings=[closing], **papers).movements.get()
    assert movement.net_t and movement.net_t > Decimal(0)
    if readiness.lacks_reason(movement):
        acts.justify(farm.people["manager"], movement, "Generated")
    acts.issue_act(farm.people["accountant"], [movement])


def live_through(farm: Farm, start: datetime) -> None:
    """Each tank is filled once and emptied once to the level it began with, so that cycles join without a jump."""
    vessels = [Vessel(farm, name) for name in farm.tanks]
    lowest_mm = [vessel.level_mm for vessel in vessels]
    last: dict[int, Gauging] = {}
    for turn in range(ROUNDS):
        for index, vessel in enumerate(vessels):
            moment = start + turn * BETWEEN_ROUNDS + index * BETWEEN_TANKS
            kind = {1 + 2 * index: "receipt", 21 + 2 * index: "delivery"}.get(turn)
            if kind:
                vessel.level_mm = vessel.level_at(0.88) if kind == "receipt" else lowest_mm[index]
            with time_machine.travel(moment, tick=False):
                if kind:
                    _test(vessel, moment)
                vessel.temperature_c += (drift_c := farm.dice.uniform(-0.3, 0.3))
                gauging = vessel.gauge(moment, with_density=kind != "receipt")
                vessel.temperature_c -= drift_c
                if kind:
                    _account_for(farm, kind, last[index], gauging)
            last[index] = gauging
