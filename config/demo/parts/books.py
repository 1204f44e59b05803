"""Generated norms, a closed period, a stocktaking that waits for approval, and a fall that nobody has explained."""

from datetime import datetime, timedelta
from decimal import Decimal

from config.demo.farm import Farm
from config.demo.words import say
from inventory.balance.tasks import announce_found_by
from inventory.gaugings.selectors import latest_gauging
from inventory.gaugings.services import sign_gauging
from inventory.stocktaking import norms, services
from inventory.stocktaking.models import LossNorm, Pipe, Stocktaking

ORDER = 70
Basis = LossNorm.Basis
Season = LossNorm.Season
# Product, tank type, basis, and kg/t in the cold and the warm half of the year. They are nobody's official values.
NORMS = [
    ("crude", "", Basis.STORAGE, "0.06", "0.11"),
    ("crude", "rvsp", Basis.STORAGE, "0.02", "0.04"),
    ("crude", "rvspk", Basis.STORAGE, "0.02", "0.03"),
    ("crude", "", Basis.RECEIPT, "0.03", "0.05"),
    ("diesel", "", Basis.STORAGE, "0.01", "0.02"),
    ("mazut", "rgs", Basis.RECEIPT, "0.04", "0.04"),
]
PIPES = [
    (say("Приёмный коллектор", "Inlet header"), "crude", "48.6", "865.4"),
    (say("Мазутопровод к котельной", "Mazut line to the boiler house"), "mazut", "1.9", "933.0"),
]
SOURCE = say("Сгенерировано для демонстрации", "Generated for the demo")


def _add_norms(farm: Farm) -> None:
    for product, kind, basis, *values in NORMS:
        for season, value in zip((Season.AUTUMN_WINTER, Season.SPRING_SUMMER), values, strict=True):
            norm = {"product": farm.products[product], "tank_kind": kind, "basis": basis, "season": season}
            norm |= {"kg_per_t": Decimal(value), "valid_from": farm.day(400).replace(month=1, day=1), "source": SOURCE}
            norms.save_norm(farm.people["accountant"], farm.site, LossNorm(), norm)


def _start(farm: Farm, days_ago: int) -> Stocktaking:
    """Just after a round of all the tanks."""

    def line(role: str) -> str:
        return f"{farm.people[role].position}, {farm.people[role].full_name}"

    return services.start_stocktaking(
        farm.people["accountant"],
        farm.site,
        moment=farm.at(days_ago, 23),
        order=f"№ {60 - days_ago}, {farm.day(days_ago + 3):%d.%m.%Y}",
        chair=line("manager"),
        members=f"{line('accountant')}\n{line('metrologist')}",
        custodian=line("operator"),
    )


def _find_lower(farm: Farm, name: str, by_mm: int, before: datetime) -> None:
    """Gauges the tank again soon after its last gauging."""
    last = latest_gauging(farm.tanks[name], before)
    assert last and last.result.level_mm
    readings = last.readings | {"level": {"by": "dip", "readings_mm": [last.result.level_mm - by_mm] * 2}}
    moment = last.taken_at + min(timedelta(minutes=50), (before - last.taken_at) / 2)
    sign_gauging(farm.people["operator"], last.tank, moment, readings, instruments=list(last.instruments.all()))


def build(farm: Farm) -> None:
    accountant = farm.people["accountant"]
    _add_norms(farm)
    # Within the error of a gauging, yet enough for a shortage on each sheet.
    _find_lower(farm, "Р-4", 5, farm.at(28, 23))
    _find_lower(farm, "Р-4", 11, farm.at(4, 23))
    first = _start(farm, 28)
    for name, product, capacity_m3, density_kg_m3 in PIPES:
        pipe = {"name": name, "product": farm.products[product], "is_opening": True}
        pipe |= {"capacity_m3": Decimal(capacity_m3), "density_kg_m3": Decimal(density_kg_m3)}
        services.save_pipe(accountant, first, Pipe(), pipe)
    services.approve_stocktaking(accountant, first, approved_at=farm.at(27, 11))
    _start(farm, 4)
    _find_lower(farm, "Р-8", 70, farm.now)
    announce_found_by(farm.now + timedelta(hours=1))
