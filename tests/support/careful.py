"""A receipt by people who record everything that the standard asks for. A test then changes one thing."""

from datetime import date, timedelta
from decimal import Decimal

import time_machine

from farm.models import Product, Tank
from inventory.acts import readiness
from inventory.gaugings import services as gaugings
from inventory.operations import services as operations
from inventory.operations.models import Movement
from tests.support.instruments import add_instrument
from tests.support.labs import approved_sample
from tests.support.ledger import hour

VERIFIED = {"verified_on": date(2025, 1, 10), "valid_until": date(2026, 1, 9)}
RANGES = {"tape": (0, 20000), "thermometer": (-30, 100), "hydrometer": (800, 1020), "density_meter": (800, 1020)}


def twice(value):
    return [value, value]


class CarefulReceipt:
    """Crude from 2000 to 10000 mm at 1 m³ a millimetre, gauged three hours after pumping stopped.

    Each keyword is a dictionary of changes to one record; None takes a value out.
    """

    product = {"name": "Crude 1", "group": "crude", "grade": "crude_1"}
    tank_values = {"kind": "rvs", "nominal_m3": 12000}
    rows = [[0, 0], [12000, 12000]]
    table_error_pct = Decimal("0.1")
    levels_mm = (2000, 10000)
    usual_readings = {"temperature_c": 20, "water_mm": [0], "density": {"by": "meter", "kg_m3": 850, "at_c": 20}}
    ballast = {
        "water_mass_pct": twice(0.3),
        "impurities_pct": twice(0.03),
        "salts_mg_dm3": twice(50),
    }

    def __init__(self, depot, **changes):
        self.depot, self.changes = depot, changes
        product = depot.save(Product, **self.changed("product", self.product))
        self.tank = depot.save(Tank, **self.changed("tank", {"name": "Т-1", "product": product, **self.tank_values}))
        table = self.changed("table", {"rows": self.rows, "error_pct": self.table_error_pct})
        self.table = depot.add_table(self.tank, table.pop("rows"), **table)
        self.instruments = {kind: self.add(kind) for kind in ("tape", "thermometer", "density_meter")}
        if before := changes.pop("before", None):
            before(self)
        self.sample = self.add_sample()
        first_mm, second_mm = changes.pop("levels", self.levels_mm)
        self.opening = self.gauge(hour(0), first_mm, "opening")
        self.closing = self.gauge(hour(changes.pop("hours", 6)), second_mm, "closing")
        papers = self.changed("operation", {"contract": depot.contract, "pumping_ended_at": hour(3)})
        kind = "receipt" if second_mm > first_mm else "delivery"
        self.operation = operations.open_operation(
            depot.operator, kind, [self.opening], closings=[self.closing], **papers
        )
        if after := changes.pop("after", None):
            after(self)
        assert not changes, f"Unknown changes: {list(changes)}"

    def changed(self, name, usual):
        return {key: value for key, value in (usual | self.changes.pop(name, {})).items() if value is not None}

    def add(self, kind):
        low, high = RANGES[kind]
        return add_instrument(self.depot, kind, **self.changed(kind, {**VERIFIED, "range_from": low, "range_to": high}))

    def add_sample(self):
        values = self.changed("sample", {"taken_at": hour(6)})
        return self.test(values.pop("taken_at"), values)

    def test(self, taken_at, values):
        with time_machine.travel(hour(12)):
            return approved_sample(self.depot, self.tank, taken_at, **self.changed("ballast", self.ballast) | values)

    def readings(self, level_mm):
        base_height_mm = twice(self.table.base_height_mm)
        return {
            "level": {"by": "dip", "readings_mm": twice(level_mm)},
            "base_height_mm": base_height_mm,
        } | self.usual_readings

    def gauge(self, taken_at, level_mm, name=""):
        readings = self.changed(name, self.readings(level_mm))
        without = readings.pop("without", None)
        named = [each for kind, each in self.instruments.items() if kind != without]
        return gaugings.sign_gauging(
            self.depot.operator, self.tank, taken_at, readings, instruments=named, open_shift=True
        )

    def correct_closing(self, drop=None, **values):
        readings = {key: value for key, value in self.closing.readings.items() if key != drop}
        self.closing = gaugings.correct_gauging(self.depot.operator, self.closing, readings, "A slip", **values)

    def deliver(self, start, to_mm=2000):
        """From what the receipt left, on gaugings of its own."""
        ends = [self.gauge(start, self.levels_mm[1]), self.gauge(start + timedelta(hours=5), to_mm)]
        self.operation = operations.open_operation(
            self.depot.operator, "delivery", ends[:1], closings=ends[1:], contract=self.depot.contract
        )

    @property
    def movement(self):
        return readiness.with_inputs(Movement.objects.filter(operation=self.operation)).get()

    @property
    def readiness(self):
        return readiness.readiness_of(self.movement)


class CarefulMazutReceipt(CarefulReceipt):
    """From 400 to 2800 mm of a lying tank of 100 m³, with the density from the laboratory."""

    product = {"name": "Mazut 100", "group": "fuel_oil", "grade": "100"}
    tank_values = {"kind": "rgs", "nominal_m3": 100}
    rows = [[0, 0], [3000, 100]]
    table_error_pct = Decimal("0.2")
    levels_mm = (400, 2800)
    usual_readings = {"temperature_c": 60, "air_temperature_c": 5}
    ballast = {"water_mass_pct": twice(0.3), "impurities_pct": twice(0.03)}

    def add_sample(self):
        tested = {"density": (twice(950), 50), "pressure_kpa": 101, "humidity_pct": 50}
        tested["instrument"] = self.instruments.pop("density_meter")
        self.test(hour(0), tested)
        values = self.changed("sample", {"taken_at": hour(6), **tested})
        return self.test(values.pop("taken_at"), values)
