"""Work that waits for the demo's laboratory, a re-test and a result outside its limit."""

from datetime import timedelta

from config.demo.farm import Farm
from config.demo.parts.lab import believable_results, tested_sample, waiting_sample
from config.demo.words import say
from farm.models import Tank
from labs import selectors, services
from labs.indicators import DENSITY

ORDER = 55


def _density15(tank: Tank, usual: float) -> float:
    results = (sample.current.results for sample in selectors.tested(tank) if sample.current)
    return next((each[DENSITY]["density15_kg_m3"] for each in results if DENSITY in each), usual)


def build(farm: Farm) -> None:
    chemist, tanks = farm.people["laboratory"], farm.tanks
    now = farm.now.replace(second=0, microsecond=0)

    tank = tanks["Р-5"]
    sample = tested_sample(farm, tank, farm.at(50, 10, 7), _density15(tank, 862), water=["0.60", "0.66"])
    reason = say(
        "Вода выше нормы: испытана арбитражная проба", "Water was over the limit: the retained sample was tested"
    )
    services.record_results(
        chemist, sample, {"water": ["0.42", "0.45"]}, approve=True, reason=reason, approved_at=farm.at(49, 9)
    )
    tank = tanks["Р-6"]
    tested_sample(farm, tank, farm.at(48, 11, 7), _density15(tank, 866), salts=["118.0", "121.4"])

    tank = tanks["Р-7"]
    sample = waiting_sample(farm, tank, now - timedelta(hours=3, minutes=7))
    density = believable_results(farm, tank.product, _density15(tank, 858))[DENSITY]
    services.record_results(chemist, sample, {DENSITY: density}, approve=True)
    tank = tanks["М-2"]
    sample = waiting_sample(farm, tank, now - timedelta(hours=2, minutes=7))
    services.record_results(chemist, sample, believable_results(farm, tank.product, _density15(tank, 975)))
    waiting_sample(farm, tanks["Р-8"], now - timedelta(minutes=47))
