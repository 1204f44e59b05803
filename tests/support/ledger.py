"""Gaugings and operations for tests.

On the usual test tank, at 20 °C and 850 kg/m³, a level of N mm is N m³ and 0.85·N t.
"""

from datetime import UTC, datetime, timedelta

from inventory.gaugings import selectors, services, shifts
from inventory.gaugings.models import Gauging
from inventory.operations import services as operations
from tests.support.labs import approved_sample

START = datetime(2025, 3, 10, 8, tzinfo=UTC)


def hour(number):
    return START + timedelta(hours=number)


def dip(level_mm, *, density=850, **others):
    readings = {"level": {"by": "dip", "readings_mm": [level_mm, level_mm]}, "temperature_c": 20, **others}
    return readings | ({"density": {"by": "meter", "kg_m3": density, "at_c": 20}} if density else {})


def gauge(depot, tank, taken_at, level_mm, *, instruments=(), sample=None, **others):
    if not selectors.open_shift_of(depot.site):
        shifts.open_shift(depot.operator, depot.site, taken_at)
    readings = dip(level_mm, **others)
    signed = services.sign_gauging(depot.operator, tank, taken_at, readings, instruments=instruments, sample=sample)
    return Gauging.objects.get(pk=signed.pk)


def sample(depot, tank, taken_at, **values):
    """Ballast of 0.35 % in all."""
    usual = {"water_mass_pct": "0.3", "impurities_pct": "0.03", "salts_pct": "0.02"}
    return approved_sample(depot, tank, taken_at, **usual | values)


def move(depot, tank, from_mm, to_mm, start=START, *, hours=6, kind=None, tested=True, **papers):
    """A closed receipt or delivery on gaugings of its own. Returns its movement."""
    opening = gauge(depot, tank, start, from_mm)
    closing = gauge(depot, tank, start + timedelta(hours=hours), to_mm)
    if tested:
        sample(depot, tank, (closing if to_mm > from_mm else opening).taken_at)
    kind = kind or ("receipt" if to_mm > from_mm else "delivery")
    if kind in ("receipt", "delivery"):
        papers.setdefault("contract", depot.contract)
    return operations.open_operation(depot.operator, kind, [opening], closings=[closing], **papers).movements.get()
