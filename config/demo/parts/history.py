"""Six weeks of shifts, gaugings, samples and operations, ending with work that is still to do."""

import heapq
import itertools
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from calibration.instruments.models import Instrument
from calibration.tables.selectors import table_in_force
from config.demo.farm import Farm
from config.demo.parts.lab import tested_sample
from config.demo.words import say
from inventory.gaugings import selectors, shifts
from inventory.gaugings.models import Gauging
from inventory.gaugings.services import sign_gauging
from inventory.operations import services as operations
from labs.services import register_sample
from metrology.planner import convert_density

ORDER = 40
DAYS = 42
DENSITY15_KG_M3 = {"crude": 862.0, "mazut": 968.0, "diesel": 839.5}
TEMPERATURE_C = {"crude": 14.0, "mazut": 66.0, "diesel": 6.0}

# A story yields the time of its next step, and goes on when the demo's clock reaches it.
Story = Iterator[datetime]


class Vessel:
    """A tank's true state, and the readings that an operator would take of it."""

    def __init__(self, farm: Farm, name: str) -> None:
        self.farm = farm
        self.tank = farm.tanks[name]
        self.operator = farm.people["operator"]
        table = table_in_force(self.tank, farm.now)
        assert table and table.base_height_mm
        self.table = table
        self.base_height_mm = table.base_height_mm
        product = next(key for key, each in farm.products.items() if each == self.tank.product)
        self.density15_kg_m3 = DENSITY15_KG_M3[product] + round(farm.dice.uniform(-3, 3), 1)
        self.temperature_c = TEMPERATURE_C[product] + round(farm.dice.uniform(-3, 3), 1)
        self.water_mm = 0 if product != "crude" else farm.dice.randrange(40, 90)
        self.level_mm = self.level_at(0.22)

    def level_at(self, share: float) -> int:
        top_mm = self.table.limit_level_mm or self.table.rows[-1][0]
        lowest_mm = max(self.table.afloat_from_mm or 0, self.table.dead_cavity_mm, self.table.origin_mm) + 150
        return max(int(top_mm * (share + self.farm.dice.uniform(-0.03, 0.03))), lowest_mm)

    def gauge(self, moment: datetime, *, with_density: bool = True) -> Gauging:
        dice = self.farm.dice
        lying = self.tank.is_horizontal
        readings: dict[str, Any] = {
            "level": {"by": "dip", "readings_mm": [self.level_mm, self.level_mm + dice.choice((0, 0, 1))]},
            "base_height_mm": [
                self.base_height_mm + dice.randint(-1, 1) * (1 if lying else 3) for _ in range(1 + lying)
            ],
            "temperature_c": round(self.temperature_c, 1),
        }
        if lying:
            readings["level"]["material"] = "aluminium"
            readings["base_height_mm"] = readings["base_height_mm"][:1] * 2
            readings["air_temperature_c"] = 12 - moment.day % 9
        else:
            readings["water_mm"] = [self.water_mm, self.water_mm]
        if self.tank.has_floating_roof:
            readings["roof_gap_mm"] = (self.table.calibration_gap_mm or 0) + dice.randint(-1, 1)
        used = ["МШС-4,0", "ТЛ-4"] if lying else ["Р20У3Г" if self.base_height_mm < 19_900 else "Р30У2Г", "ТЦ-90"]
        if with_density:
            at_c = readings["temperature_c"] if lying else 20
            density = convert_density(self.density15_kg_m3, 15, at_c, self.tank.product.group)["density_kg_m3"]
            readings["density"] = {"kg_m3": density} | ({"by": "in_tank"} if lying else {"by": "meter", "at_c": at_c})
            used.append("ПП-3" if lying else "ПЛ-2")
        instruments = list(Instrument.objects.filter(site=self.farm.site, model_name__in=used))
        return sign_gauging(self.operator, self.tank, moment, readings, instruments=instruments)

    def pump(self, kind: str, share: float, start: datetime, *, tested: bool = True) -> Story:
        yield start
        party = {"receipt": "supplier", "delivery": "buyer"}.get(kind)
        papers: dict[str, Any] = {"contract": self.farm.contracts[party]} if party else {}
        operation = operations.open_operation(self.operator, kind, [self.gauge(start)], **papers)
        end = start + timedelta(hours=8, minutes=self.farm.dice.randrange(0, 90, 5))
        yield end
        self.level_mm = self.level_at(share)
        if kind == "receipt":
            self.density15_kg_m3 += round(self.farm.dice.uniform(-1.5, 1.5), 1)
            self.temperature_c += self.farm.dice.uniform(-1.5, 1.5)
            if tested:
                tested_sample(self.farm, self.tank, end, self.density15_kg_m3)
            else:
                register_sample(self.farm.people["laboratory"], self.tank, end)
        closing = self.gauge(end, with_density=tested)
        operations.close_operation(self.operator, operation, [closing], pumping_ended_at=end - timedelta(minutes=150))
        if kind == "receipt" and self.tank.is_horizontal and (gross_t := operation.movements.get().gross_t):
            sent_t = round(gross_t * Decimal(str(1 + self.farm.dice.uniform(-0.001, 0.003))), 2)
            operations.change_papers(self.operator, operation, waybill_number=f"ЭА{start:%d%m}17", waybill_t=sent_t)


def _cycles(vessel: Vessel, index: int) -> Story:
    farm = vessel.farm
    yield farm.at(DAYS, 9, index * 5)
    vessel.gauge(farm.at(DAYS, 9, index * 5))
    emptying = "own_use" if vessel.tank.is_horizontal else "delivery"
    turns = itertools.cycle([("receipt", 0.88), (emptying, 0.22)])
    for days_ago in range(DAYS - 1 - index % 8, 4, -9 - index % 2 * 3):
        yield from vessel.pump(*next(turns), farm.at(days_ago, 8, 30))


def _transfer(source: Vessel, target: Vessel) -> Story:
    start = source.farm.at(3, 9)
    end = source.farm.at(3, 17)
    yield (eve := source.farm.at(4, 8, 30))
    if target.level_mm > target.level_at(0.5):
        yield from target.pump("delivery", 0.22, eve)
    yield start
    openings = [source.gauge(start), target.gauge(start)]
    note = say("Освобождение ёмкости под приём", "Making room for a receipt")
    operation = operations.open_operation(source.operator, "transfer", openings, note=note)
    yield end
    # The two tanks are twins, so what one loses in level the other gains, less the difference in their densities.
    moved_mm = source.level_mm // 2
    masses = [
        each.result.figures["density_kg_m3"]
        for each in Gauging.objects.filter(pk__in=[g.pk for g in openings]).order_by("pk")
    ]
    assert masses[0] and masses[1]
    source.level_mm -= moved_mm
    target.level_mm += round(moved_mm * masses[0] / masses[1])
    tested_sample(source.farm, target.tank, end, target.density15_kg_m3)
    closings = [source.gauge(end), target.gauge(end)]
    operations.close_operation(source.operator, operation, closings, pumping_ended_at=end - timedelta(hours=3))


def _round(vessels: list[Vessel], moment: datetime) -> Story:
    for index, vessel in enumerate(vessels):
        yield moment + timedelta(minutes=12 * index)
        vessel.gauge(moment + timedelta(minutes=12 * index))


def _shifts(farm: Farm) -> Story:
    operator = farm.people["operator"]
    for days_ago, hour in itertools.product(range(DAYS, -1, -1), (8, 20)):
        yield (moment := farm.at(days_ago, hour))
        if running := selectors.open_shift_of(farm.site):
            shifts.hand_over(operator, running, handed_to=operator, at=moment)
        shifts.open_shift(operator, farm.site, moment)


def _unfinished(vessels: dict[str, Vessel], now: datetime) -> list[Story]:
    """A receipt that awaits the laboratory, a small parcel that needs the manager's reason, and one still running."""
    now = now.replace(minute=now.minute // 5 * 5, second=0, microsecond=0)
    crude = sorted(
        (each for name, each in vessels.items() if name in ("Р-3", "Р-5", "Р-6", "Р-7")),
        key=lambda each: each.tank.name,
    )

    def turn(vessel: Vessel, hours_ago: int, *, tested: bool = True, small: bool = False) -> Story:
        yield now - timedelta(hours=hours_ago)
        share = vessel.level_mm / (vessel.table.limit_level_mm or vessel.table.rows[-1][0])
        kind, to = (
            ("delivery", share - 0.2 if small else 0.22) if share > 0.8 else ("receipt", share + 0.1 if small else 0.88)
        )
        yield from vessel.pump(kind, to, now - timedelta(hours=hours_ago), tested=tested)

    return [
        turn(crude[0], 3),
        turn(crude[1], 12, tested=False),
        turn(crude[2], 30, small=True),
        turn(crude[3], 13, tested=False),
    ]


def _run(stories: list[Story], until: datetime) -> None:
    queue = [(moment, index, story) for index, story in enumerate(stories) if (moment := next(story, None))]
    heapq.heapify(queue)
    while queue and queue[0][0] <= until:
        _moment, index, story = heapq.heappop(queue)
        if moment := next(story, None):
            heapq.heappush(queue, (moment, index, story))


def build(farm: Farm) -> None:
    vessels = {name: Vessel(farm, name) for name in farm.tanks}
    quiet = [vessels[name] for name in ("Р-1", "Р-2", "Р-4", "Р-8", "М-1", "М-2")]
    stories = [_shifts(farm), *(_cycles(vessel, index) for index, vessel in enumerate(vessels.values()))]
    stories += [_round(list(vessels.values()), farm.at(days_ago, 21)) for days_ago in (28, 14, 4)]
    stories += [_transfer(vessels["Р-1"], vessels["Р-2"]), *_unfinished(vessels, farm.now)]
    stories.append(_round(quiet, farm.now.replace(minute=0, second=0, microsecond=0) - timedelta(hours=2)))
    _run(stories, farm.now)
