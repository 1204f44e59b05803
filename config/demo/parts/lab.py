"""The demo's laboratory: its set-up, and believable results for the samples of the history."""

from datetime import datetime, timedelta
from typing import Any

from calibration.instruments.models import Instrument
from config.demo.farm import Farm
from config.demo.words import say
from farm.models import Product, Tank
from labs import services
from labs.models import Indicator, Limit, Method, Sample
from metrology.density import density_at, glass_factor

ORDER = 25
TESTS_TAKE = timedelta(hours=2, minutes=30)
# From the hydrometer's made-up certificate.
HYDROMETER_CORRECTION_KG_M3 = -0.2


def build(farm: Farm) -> None:
    chemist = farm.people["laboratory"]
    site = farm.site
    names = {"code": "flash_point", "name": "Температура вспышки", "name_en": "Flash point", "unit": "°C"}
    flash_point = services.save_indicator(chemist, site, Indicator(), names)
    since = {"valid_from": farm.day(400)}
    method = {"indicator": flash_point, "name": "ГОСТ 4333", "decimals": 0, **since}
    services.save_rule(chemist, site, Method(), method | {"precision": [{"up_to": None, "r": 5, "R": 16}]})
    limit = {"indicator": flash_point, "grade": "100", "minimum": 110, "source": "ГОСТ 10585"}
    services.save_rule(chemist, site, Limit(), limit | since)
    contract = f"{say('Договор', 'Contract')} № {farm.contracts['buyer'].number}"
    sulphur = Indicator.objects.get(site=site, code="sulphur")
    limit = {"indicator": sulphur, "product": farm.products["crude"], "maximum": "1.8", "source": contract}
    services.save_rule(chemist, site, Limit(), limit | since)
    _before_the_history(farm)


def _before_the_history(farm: Farm) -> None:
    """A re-test, and a result outside its limit."""
    sample = tested_sample(farm, farm.tanks["Р-5"], farm.at(50, 10), 862, water=["0.60", "0.66"])
    reason = say(
        "Вода выше нормы: испытана арбитражная проба", "Water was over the limit: the retained sample was tested"
    )
    again = {"water": ["0.42", "0.45"]}
    services.record_results(
        farm.people["laboratory"], sample, again, approve=True, reason=reason, approved_at=farm.at(49, 9)
    )
    tested_sample(farm, farm.tanks["Р-6"], farm.at(48, 11), 862, salts=["118.0", "121.4"])


def believable_results(farm: Farm, product: Product, density15_kg_m3: float) -> dict[str, Any]:
    dice = farm.dice

    def pair(low: float, high: float, step: float, decimals: int) -> list[str]:
        first = round(dice.uniform(low, high) / step) * step
        return [f"{value:.{decimals}f}" for value in (first, first + dice.choice((-1, 0, 1)) * step)]

    at_c = round(dice.uniform(49.5, 50.5) if product.is_mazut else dice.uniform(18, 23), 1)
    by = "meter" if product.is_mazut else "hydrometer_20"
    reading = float(density_at(density15_kg_m3, at_c, product.group) / (1 if by == "meter" else glass_factor(at_c, 20)))
    correction = 0 if by == "meter" else HYDROMETER_CORRECTION_KG_M3
    reading -= correction
    spread = dice.choice((0, 0.1, 0.2))
    density = {"determinations": [f"{reading - spread:.1f}", f"{reading + spread:.1f}"], "at_c": at_c, "by": by}
    density["correction_kg_m3"] = correction
    if product.group == Product.Group.CRUDE:
        ballast = {"water": pair(0.09, 0.3, 0.03, 2), "impurities": pair(0.008, 0.024, 0.0007, 4)}
        return {"density": density, **ballast, "salts": pair(28, 70, 0.9, 1), "sulphur": pair(1.42, 1.62, 0.01, 2)}
    if product.is_mazut:
        ballast = {"water": pair(0.3, 0.7, 0.05, 2), "impurities": pair(0.12, 0.3, 0.004, 3)}
        further = {"sulphur": pair(2.3, 2.8, 0.02, 2), "pour_point": pair(15, 22, 1, 0)}
        return {"density": density, **ballast, **further, "flash_point": pair(128, 150, 2, 0)}
    return {"density": density, "water": ["менее 0,03"] * 2, "impurities": ["отсутствие"] * 2}


def conditions_of_test(farm: Farm, sample: Sample) -> dict[str, Any]:
    """For the density in `believable_results`. The weather follows the day of the month."""
    kind = Instrument.Kind.DENSITY_METER if sample.product.is_mazut else Instrument.Kind.HYDROMETER
    instrument = Instrument.objects.filter(site=farm.site, kind=kind).earliest("pk")
    day = sample.taken_at.day
    air = {"pressure_kpa": 99.4 + day * 7 % 31 / 10, "humidity_pct": 42 + day * 5 % 23}
    return {"instrument": instrument, **(air if sample.product.is_mazut else {})}


def waiting_sample(farm: Farm, tank: Tank, taken_at: datetime) -> Sample:
    return services.register_sample(
        farm.people["laboratory"],
        tank,
        taken_at,
        taken_by=farm.people["operator"].full_name,
        registered_at=min(taken_at + timedelta(minutes=20), farm.now),
    )


def approve_results(farm: Farm, sample: Sample, density15_kg_m3: float, **instead: Any) -> Sample:
    results = believable_results(farm, sample.product, density15_kg_m3) | instead
    approved_at = min(sample.taken_at + TESTS_TAKE, farm.now)
    measured = conditions_of_test(farm, sample)
    services.record_results(
        farm.people["laboratory"], sample, results, approve=True, approved_at=approved_at, **measured
    )
    return sample


def tested_sample(farm: Farm, tank: Tank, taken_at: datetime, density15_kg_m3: float, **instead: Any) -> Sample:
    """Within every limit, unless a result is given, as in `water=["0.60", "0.63"]`."""
    return approve_results(farm, waiting_sample(farm, tank, taken_at), density15_kg_m3, **instead)
