"""Stock at a moment: gross, net, and the part that cannot be pumped out."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import approved_of, volume_at
from common.numbers import exact
from farm.models import Product, Site, Tank
from inventory.balance import book, measured
from inventory.balance.entries import Side
from inventory.gaugings.models import Gauging, GaugingResult
from inventory.gaugings.selectors import latest_gaugings
from inventory.tonnes import ZERO, Mass, minus, to_kilogram, total

MASSES = ("gross_t", "net_t", "unpumpable_t", "available_t", "book_t")


@dataclass
class StockLine:
    tank: Tank | None = None
    product: Product | None = None
    gross_t: Mass = ZERO
    net_t: Mass = ZERO
    unpumpable_t: Mass = ZERO
    book_t: Mass = ZERO
    gauging: Gauging | None = None
    running: Side | None = None

    @property
    def available_t(self) -> Mass:
        return minus(self.gross_t, self.unpumpable_t)


def sum_of(lines: Sequence[StockLine], product: Product | None = None) -> StockLine:
    sums = {name: total(getattr(line, name) for line in lines) for name in MASSES if name != "available_t"}
    return StockLine(product=product, **sums)  # type: ignore[arg-type]


@dataclass
class Stock:
    moment: datetime
    lines: list[StockLine]
    by_product: list[StockLine]
    total: StockLine
    never_gauged: list[Tank]


def unpumpable_t(result: GaugingResult, table: CalibrationTable | None) -> Mass:
    """The share of the mass that lies between the free water and the top of the dead cavity."""
    if not result.gross_t or not table:
        return result.gross_t
    dead_m3 = exact(volume_at(table, table.dead_cavity_mm))
    product_m3 = exact(result.figures["corrected_volume_m3"])
    below_m3 = max(dead_m3 - exact(result.figures.get("water_volume_m3") or 0), ZERO)
    return result.gross_t if below_m3 >= product_m3 else to_kilogram(result.gross_t * below_m3 / product_m3)


def stock(site: Site, moment: datetime) -> Stock:
    books = book.balance(site, moment, moment)
    gaugings = latest_gaugings(site, moment)
    net_t = measured.net_masses(site, [each.pk for each in gaugings.values()])
    tables: dict[int | None, CalibrationTable] = {table.pk: table for table in approved_of(site)}
    # A result keeps a table that was corrected since, until it is recalculated.
    tables |= CalibrationTable.objects.in_bulk({each.result.table_id for each in gaugings.values()} - {None, *tables})
    pipework_net_t = {}
    if any(not line.tank for line in books.lines):
        net_lines = book.balance(site, moment, moment, net=True).lines
        pipework_net_t = {line.product: line.book_t for line in net_lines if not line.tank}
    lines = []
    for account in books.lines:
        line = StockLine(account.tank, account.product, book_t=account.book_t, running=account.running)
        if not account.tank:
            line.gross_t = line.unpumpable_t = account.book_t
            line.net_t = pipework_net_t.get(account.product)
        elif account.reading:
            line.gauging = gauging = gaugings[account.tank.pk]
            line.gross_t, line.net_t = gauging.result.gross_t, net_t[gauging.pk]
            line.unpumpable_t = unpumpable_t(gauging.result, tables.get(gauging.result.table_id))
        lines.append(line)
    products = [each.product for each in books.by_product]
    by_product = [sum_of([line for line in lines if line.product is product], product) for product in products]
    never_gauged = [tank for tank in books.tanks.values() if tank.in_service and tank.pk not in gaugings]
    return Stock(moment, lines, by_product, sum_of(lines), never_gauged)
