"""The tables of the stock and balance pages."""

from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.numbers import show
from common.templatetags.ui import shown
from farm.registry import Link
from inventory.balance import book, stock
from inventory.balance.book import Balance, Line
from inventory.balance.entries import Entry, Side
from inventory.balance.reports import Cell, Report
from inventory.balance.stock import Stock, StockLine
from inventory.tonnes import Mass, total

COLUMNS = {
    "taken_on": gettext_lazy("Taken on the books"),
    "received": gettext_lazy("Product received"),
    "delivered": gettext_lazy("Product delivered"),
    "own_use": gettext_lazy("Own use"),
    "losses": gettext_lazy("Losses"),
    "transferred": gettext_lazy("Transfers"),
    "adjusted": gettext_lazy("Stocktaking adjustment"),
}
_OCCASIONAL = ("taken_on", "transferred", "adjusted")


def _book_cell(book_t: Mass) -> Any:
    return Cell(book_t, tone="danger", note=_("below zero")) if book_t is not None and book_t < 0 else book_t


def _running(side: Side | None) -> str:
    return _("%(operation)s is running") % {"operation": side} if side else ""


class _BalanceRows:
    def __init__(self, query: dict[str, Any]) -> None:
        self.page = f"{reverse('balance:balance')}?{urlencode(query)}"
        self.documents = f"{reverse('balance:documents')}?{urlencode(query)}"

    def masses(self, line: Line, scope: str | None) -> list[Any]:
        flows = [
            mass_t if mass_t == 0 or scope is None else Cell(mass_t, f"{self.documents}{scope}&column={column}")
            for column, mass_t in line.flows.items()
        ]
        measured = Cell(line.measured_t, line.reading.url) if line.reading else line.measured_t
        return [line.opening_t, *flows, _book_cell(line.book_t), measured, line.difference_t]

    def product(self, line: Line) -> list[Any]:
        scope = f"&product={line.product and line.product.pk}"
        return [Cell(str(line.product), self.page + scope), *self.masses(line, scope)]

    def tank(self, line: Line) -> list[Any]:
        scope = f"&product={line.product and line.product.pk}"
        name = Cell(_("Pipework"))
        if line.tank:
            name = Cell(line.tank.name, f"{self.page}&tank={line.tank.pk}", note=_running(line.running))
            scope += f"&tank={line.tank.pk}"
        return [name, str(line.product), *self.masses(line, scope)]


def balance_reports(balance: Balance, query: dict[str, Any]) -> list[Report]:
    """`query` names the period and the filters in links."""
    rows = _BalanceRows(query)
    header = [_("Opening stock"), *map(str, COLUMNS.values()), _("Book stock"), _("Measured stock"), _("Difference")]
    optional = [1 + list(COLUMNS).index(column) for column in _OCCASIONAL]
    totals = [[_("Total"), *rows.masses(balance.total, "")]]
    unit = _("net, t") if balance.net else _("gross, t")
    by_product, by_tank = list(map(rows.product, balance.by_product)), list(map(rows.tank, balance.lines))
    reports = [
        Report("products", f"{_('By product')}, {unit}", [_("Product"), *header], by_product, totals),
        Report("tanks", f"{_('By tank')}, {unit}", [_("Tank"), _("Product"), *header], by_tank),
    ]
    complete = [line for line in balance.lines if line.difference_t is not None]
    if 0 < len(complete) < len(balance.lines):
        reports[0].asides = [[_("Without the tanks that wait"), *rows.masses(book.sum_of(complete), None)]]
    for labels, report in enumerate(reports, 1):
        report.optional = [labels + index for index in optional]
    return [*reports, _transfers(balance, unit)] if balance.transfers else reports


def _transfers(balance: Balance, unit: str) -> Report:
    header = [_("Document"), _("Time"), _("From tank"), _("Into tank"), _("Left the tank"), _("Reached the tank")]
    rows = [
        [
            Cell(str(each.source), each.source.get_absolute_url()),
            each.at,
            *(balance.tanks[side.tank_id].name for side in (each.source, each.target)),
            *(each.left_t, each.reached_t, each.difference_t),
        ]
        for each in balance.transfers
    ]
    note = _("Both tanks are booked with what left the first, so a transfer leaves the site's book as it was.")
    return Report("transfers", f"{_('Transfers')}, {unit}", [*header, _("Difference")], rows, note=note)


def documents_report(balance: Balance, entries: list[Entry]) -> Report:
    header = [_("Document"), _("Time"), _("Tank"), _("Product"), _("Column of the balance"), _("Change of the book")]
    rows = [
        [
            Cell(entry.document, entry.url),
            entry.at,
            balance.tanks[entry.tank_id].name if entry.tank_id else _("Pipework"),
            balance.products[entry.product_id].name,
            str(COLUMNS[entry.column]),
            entry.effect_t,
        ]
        for entry in entries
    ]
    sum_t = total(entry.effect_t for entry in entries)
    title = f"{_('Documents')}, {_('net, t') if balance.net else _('gross, t')}"
    return Report("documents", title, header, rows, [[_("Total"), "", "", "", "", sum_t]])


def awaited(balance: Balance) -> Iterator[Link]:
    """Why each unknown figure is unknown, with the page on which to supply it."""
    for entry in balance.unknown:
        lacks_ballast = balance.net and entry.source.gross_t is not None  # type: ignore[union-attr]
        note = _("no net mass") if lacks_ballast else _("no mass yet")
        yield Link(f"{balance.tanks[entry.tank_id or 0]}: {entry.document}", entry.url, note, "warning")
    for line in balance.lines:
        if line.reading and line.measured_t is None:
            values = {"tank": line.tank, "time": shown(line.reading.taken_at)}
            note = _("no mass yet") if line.reading.gross_t is None else _("no tested sample")
            yield Link(_("%(tank)s: gauging of %(time)s") % values, line.reading.url, note, "warning")


def _stock_masses(line: StockLine) -> list[Any]:
    net: Any = line.net_t
    if line.gauging and line.gross_t is not None and net is None:
        net = Cell(None, note=_("no tested sample"))
    gross: Any = Cell(None, note=_("no mass yet")) if line.gauging and line.gross_t is None else line.gross_t
    return [gross, net, line.unpumpable_t, line.available_t, _book_cell(line.book_t)]


def _stock_sums(sums: StockLine, lines: list[StockLine]) -> Iterator[Any]:
    for name, cell in zip(stock.MASSES, _stock_masses(sums), strict=True):
        known = [mass_t for line in lines if (mass_t := getattr(line, name)) is not None]
        is_partial = cell is None and known
        yield Cell(None, note=_("known so far: %(mass)s") % {"mass": show(sum(known), 3)}) if is_partial else cell


def _stock_row(line: StockLine) -> list[Any]:
    name: Any = _("Pipework")
    if line.tank:
        name = Cell(line.tank.name, line.tank.get_absolute_url(), note=_running(line.running))
    gauging = line.gauging
    gauged = [Cell(gauging.taken_at, gauging.get_absolute_url()), gauging.result.level_mm] if gauging else ["", ""]
    return [name, str(line.product), *gauged, *_stock_masses(line)]


def stock_reports(found: Stock) -> list[Report]:
    header = [_("Gross mass, t"), _("Net mass, t"), _("Cannot be pumped out, t"), _("Available, t"), _("Book stock, t")]
    totals = [[_("Total"), *_stock_sums(found.total, found.lines)]]
    by_product = [
        [str(each.product), *_stock_sums(each, [line for line in found.lines if line.product is each.product])]
        for each in found.by_product
    ]
    note = ""
    if found.never_gauged:
        note = _("Not gauged by then, and not counted: %(tanks)s.") % {"tanks": ", ".join(map(str, found.never_gauged))}
    tank_header = [_("Tank"), _("Product"), _("Gauged at"), _("Level, mm"), *header]
    return [
        Report("products", _("By product"), [_("Product"), *header], by_product, totals, note),
        Report("tanks", _("By tank"), tank_header, list(map(_stock_row, found.lines))),
    ]
