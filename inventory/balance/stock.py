"""Stock at a moment: gross, net, and the part that cannot be pumped out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import approved_of, volume_at
from common.numbers import exact
from farm.models import Product, Site, Tank
from inventory.balance import ballast, book
from inventory.balance.entries import Side
from inventory.balance.estimates import Estimates
from inventory.balance.lines import Balance
from inventory.balance.measured import Reading
from inventory.balance.records import Records
from inventory.gaugings.models import Gauging, GaugingResult
from inventory.gaugings.selectors import latest_gaugings
from inventory.tonnes import ZERO, Mass, minus, share_of, to_kilogram, total

MASSES = ("gross_t", "net_t", "unpumpable_t", "available_t", "book_t")
_SUMMED = [name for name in MASSES if name != "available_t"]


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
    in_transit: bool = False
    # The same line by the best known masses, if any of its own is unknown.
    provisional: "StockLine | None" = None

    @property
    def available_t(self) -> Mass:
        return minus(self.gross_t, self.unpumpable_t)

    @property
    def is_complete(self) -> bool:
        return all(getattr(self, name) is not None for name in _SUMMED)


def sum_of(lines: Sequence[StockLine], product: Product | None = None) -> StockLine:
    """Its provisional figures leave out the masses that have no estimate."""
    found = StockLine(product=product)
    for name in _SUMMED:
        setattr(found, name, total(getattr(line, name) for line in lines))
    if any(line.provisional for line in lines):
        found.provisional = StockLine(product=product)
        for name in _SUMMED:
            known = [mass_t for line in lines if (mass_t := getattr(line.provisional or line, name)) is not None]
            setattr(found.provisional, name, total(known) if known else None)
    return found


@dataclass
class Stock:
    moment: datetime
    lines: list[StockLine]
    by_product: list[StockLine]
    total: StockLine
    never_gauged: list[Tank]
    books: Balance = field(repr=False)


def unpumpable_t(gross_t: Mass, result: GaugingResult, table: CalibrationTable | None) -> Mass:
    """The share of the mass that lies between the free water and the top of the dead cavity."""
    if not gross_t or not table:
        return gross_t
    dead_m3 = exact(volume_at(table, table.dead_cavity_mm))
    water_m3 = exact(result.figures.get("water_volume_m3") or 0)
    # Under a pontoon the corrected volume waits for the density too.
    product_m3 = exact(result.figures.get("corrected_volume_m3") or result.figures.get("table_volume_m3") or 0)
    below_m3 = max(dead_m3 - water_m3, ZERO)
    return gross_t if below_m3 >= product_m3 else to_kilogram(gross_t * below_m3 / product_m3)


def _in_transit(line: StockLine, books: Balance, net_t: Mass, readings: dict[int, Reading]) -> None:
    """Less what a gauging taken during the transfer already shows in the other tank."""
    counted = {each.reading.tank_id: each.reading for each in books.lines if each.reading}
    tanks = {each.last.tank_id for each in books.under_way if line.product and each.last.product_id == line.product.pk}
    shown_t = total(minus(readings[pk].gross_t, counted[pk].gross_t) for pk in tanks & counted.keys())
    line.gross_t = minus(line.book_t, shown_t)
    line.net_t = share_of(line.gross_t, net_t, line.book_t) if shown_t != 0 else net_t


def _lines(books: Balance, gaugings: dict[int, Gauging], estimates: Estimates | None) -> list[StockLine]:
    """Each tank by its last gauging, also while an operation runs in it."""
    site = books.records.site
    readings = {pk: books.records.seals.as_read(Reading.of(each)) for pk, each in gaugings.items()}
    readings = estimates.readings(readings) if estimates else readings
    net_t = ballast.net_of([(each.gauging_id, each.gross_t) for each in readings.values()])
    net_t = estimates.net_masses(net_t) if estimates else net_t
    tables: dict[int | None, CalibrationTable] = {table.pk: table for table in approved_of(site)}
    # A result keeps a table that was corrected since, until it is recalculated.
    tables |= CalibrationTable.objects.in_bulk({each.result.table_id for each in gaugings.values()} - {None, *tables})
    outside_net_t = {}
    if any(not line.tank for line in books.lines):
        net_lines = book.work_out(books.records, net=True, estimates=estimates).lines
        outside_net_t = {(line.product, line.in_transit): line.book_t for line in net_lines if not line.tank}
    lines = []
    for account in books.lines:
        line = StockLine(account.tank, account.product, book_t=account.book_t, running=account.running)
        if account.in_transit:
            line.in_transit = True
            _in_transit(line, books, outside_net_t.get((account.product, True)), readings)
        elif not account.tank:
            line.gross_t = line.unpumpable_t = account.book_t
            line.net_t = outside_net_t.get((account.product, False))
        elif account.reading:
            line.gauging = gauging = gaugings[account.tank.pk]
            line.gross_t = readings[account.tank.pk].gross_t
            line.net_t = net_t[gauging.pk, line.gross_t]
            line.unpumpable_t = unpumpable_t(line.gross_t, gauging.result, tables.get(gauging.result.table_id))
        lines.append(line)
    return lines


def _add_provisional(records: Records, gaugings: dict[int, Gauging], lines: list[StockLine]) -> None:
    estimates = Estimates(records)
    estimated = _lines(book.work_out(records, estimates=estimates), gaugings, estimates)
    by_account = {(line.tank, line.product, line.in_transit): line for line in estimated}
    for line in lines:
        if not line.is_complete:
            line.provisional = by_account.get((line.tank, line.product, line.in_transit), StockLine())


def stock(site: Site, moment: datetime) -> Stock:
    books = book.balance(site, moment, moment)
    gaugings = latest_gaugings(site, moment)
    lines = _lines(books, gaugings, None)
    if not books.is_closed and not all(line.is_complete for line in lines):
        _add_provisional(books.records, gaugings, lines)
    products = [each.product for each in books.by_product]
    by_product = [sum_of([line for line in lines if line.product is product], product) for product in products]
    never_gauged = [tank for tank in books.tanks.values() if tank.in_service and tank.pk not in gaugings]
    return Stock(moment, lines, by_product, sum_of(lines), never_gauged, books)
