"""A month that is worked out by hand, and stocktakings for tests. A level of N mm is 0.85·N t."""

from datetime import UTC, date, datetime
from decimal import Decimal

from farm.services import save_tank
from inventory.balance import book
from inventory.balance.periods import Period
from inventory.operations import services as operations
from inventory.stocktaking import norms, services
from inventory.stocktaking.models import LossNorm, Pipe
from tests.support.ledger import gauge, move, sample

COMMISSION = {"chair": "Manager, M. Chair", "members": "Accountant, A. Member\nB. Member"}


def march(day, hour=0, minute=0):
    return datetime(2025, 3, day, hour, minute, tzinfo=UTC)


APRIL = datetime(2025, 4, 1, tzinfo=UTC)


def month(depot, number=3, **options):
    return book.balance(depot.site, *Period(depot.site, "month", date(2025, number, 1)).span, **options)


def figures(line):
    """As text, so that a kilogram of difference shows; the columns that hold nothing are left out."""
    masses = {"opening": line.opening_t, **line.flows, "book": line.book_t, "measured": line.measured_t}
    return {name: mass and f"{mass.normalize():f}" for name, mass in masses.items() if mass != 0}


def transfer(depot, source, source_mm, target, target_mm, start, source_end, target_end=None):
    openings = [gauge(depot, source, start, source_mm[0]), gauge(depot, target, start, target_mm[0])]
    closings = [gauge(depot, source, source_end, source_mm[1])]
    closings.append(gauge(depot, target, target_end or source_end, target_mm[1]))
    return operations.open_operation(depot.operator, "transfer", openings, closings=closings)


def work_through_march(depot):
    a, b = depot.add_tank("A"), depot.add_tank("B")
    for tank, level_mm in ((a, 4000), (b, 2000)):
        gauge(depot, tank, datetime(2025, 2, 28, 12, tzinfo=UTC), level_mm)
        sample(depot, tank, datetime(2025, 2, 28, 12, tzinfo=UTC))
    move(depot, a, 4000, 10000, datetime(2025, 2, 28, 20, tzinfo=UTC), hours=8)  # 5100 t, ends in March
    move(depot, a, 9990, 5000, march(10, 8))  # 4241.5 t
    sample(depot, b, march(15, 14))
    transfer(depot, a, (5000, 4000), b, (2000, 2996), march(15, 8), march(15, 14))  # 850 t left, 846.6 t came
    move(depot, b, 2996, 2896, march(20, 8), kind="own_use")  # 85 t
    drained = [gauge(depot, b, march(21, 8), 2916, water_mm=[20, 20]), gauge(depot, b, march(21, 9), 2894)]
    operations.open_operation(depot.operator, "drain", drained[:1], closings=drained[1:])  # 1.7 t of oil
    operations.write_off(depot.accountant, a, march(25, 10), Decimal("2.5"), "Spill", net_t=Decimal("2.491"))
    gauge(depot, a, march(31, 22), 3970)  # 3374.5 t
    gauge(depot, b, march(31, 22), 2894)  # 2459.9 t
    return a, b


def new_table(depot, tank, share, day):
    """From that day of March, a level of N mm is N times `share` m³."""
    return depot.add_table(tank, [[0, 0], [12000, round(12000 * share, 3)]], valid_from=date(2025, 3, day))


def change_product(depot, tank, product, since):
    return save_tank(depot.admin, depot.site, tank, {"product": product, "product_since": since, "confirmed": True})


def add_norm(depot, basis, kg_per_t, **values):
    usual = {"product": depot.crude, "basis": basis, "kg_per_t": Decimal(kg_per_t), "valid_from": date(2025, 3, 1)}
    return norms.save_norm(depot.accountant, depot.site, LossNorm(), usual | values)


def add_pipe(depot, stocktaking, **values):
    """4.3 t."""
    usual = {"name": "Header", "product": depot.crude, "capacity_m3": Decimal(10), "filled_pct": Decimal(50)}
    return services.save_pipe(depot.accountant, stocktaking, Pipe(), usual | {"density_kg_m3": Decimal(860)} | values)


def draft(depot, moment):
    return services.start_stocktaking(depot.accountant, depot.site, moment=moment, **COMMISSION)


def close(depot, moment):
    return services.approve_stocktaking(depot.accountant, draft(depot, moment))
