"""Work that waits for the demo's laboratory."""

from datetime import timedelta

from config.demo.farm import Farm
from config.demo.parts.lab import believable_results, conditions_of_test, waiting_sample
from farm.models import Tank
from labs import selectors, services
from labs.indicators import DENSITY

ORDER = 55


def _density15(tank: Tank, usual: float) -> float:
    results = (sample.current.results for sample in selectors.tested(tank) if sample.current)
    return next((each[DENSITY]["density15_kg_m3"] for each in results if DENSITY in each), usual)


def build(farm: Farm) -> None:
    chemist = farm.people["laboratory"]
    tanks = farm.tanks
    now = farm.now.replace(second=0, microsecond=0)

    tank = tanks["Р-7"]
    sample = waiting_sample(farm, tank, now - timedelta(hours=3, minutes=7))
    density = believable_results(farm, tank.product, _density15(tank, 858))[DENSITY]
    services.record_results(chemist, sample, {DENSITY: density}, approve=True, **conditions_of_test(farm, sample))
    tank = tanks["М-2"]
    sample = waiting_sample(farm, tank, now - timedelta(hours=2, minutes=7))
    results = believable_results(farm, tank.product, _density15(tank, 975))
    services.record_results(chemist, sample, results, **conditions_of_test(farm, sample))
    waiting_sample(farm, tanks["Р-8"], now - timedelta(minutes=47))
