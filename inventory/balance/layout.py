"""The tables of the stock and balance pages."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from farm.registry import Link
from inventory.balance import stock
from inventory.balance.entries import Entry, Side
from inventory.balance.lines import Balance, Line
from inventory.balance.reports import Cell, Report, Shown, plain
from inventory.balance.stock import Stock, StockLine
from inventory.tonnes import Mass, total

COLUMNS = {
    "taken_on": gettext_lazy("Taken on the books"),
    "received": gettext_lazy("Product received"),
    "delivered": gettext_lazy("Product delivered"),
    "own_use": gettext_lazy("Own use"),
    "losses": gettext_lazy("Losses"),
    "transferred": gettext_lazy("Transfers"),
    "revalued": gettext_lazy("Revaluation"),
    "adjusted": gettext_lazy("Stocktaking adjustment"),
}
_OCCASIONAL = ("taken_on", "transferred", "revalued", "adjusted")


def _book_cell(book_t: Mass) -> Shown:
    return Cell(book_t, tone="danger", note=_("below zero")) if book_t is not None and book_t < 0 else book_t


def _or_provisional(cells: list[Shown], best: list[Mass] | None) -> list[Shown]:
    """Each unknown mass with its best known figure."""
    return [
        (cell if isinstance(cell, Cell) else Cell(cell))._replace(provisional=best_t) if plain(cell) is None else cell
        for cell, best_t in zip(cells, best or [None] * len(cells), strict=True)
    ]


def outside_name(in_transit: bool) -> str:
    return _("In transit between tanks") if in_transit else _("Pipework")


def _running(side: Side | None) -> str:
    return _("%(operation)s is running") % {"operation": side} if side else ""


class _BalanceRows:
    def __init__(self, query: Mapping[str, str | int]) -> None:
        self.page = f"{reverse('balance:balance')}?{urlencode(query)}"
        self.documents = f"{reverse('balance:documents')}?{urlencode(query)}"

    def masses(self, line: Line, scope: str) -> list[Shown]:
        flows = [
            mass_t if mass_t == 0 else Cell(mass_t, f"{self.documents}{scope}&column={column}")
            for column, mass_t in line.flows.items()
        ]
        measured = Cell(line.measured_t, line.reading.url) if line.reading else line.measured_t
        book_t = line.book_t if line.in_transit else _book_cell(line.book_t)
        best = [*line.provisional.masses, line.provisional.difference_t] if line.provisional else None
        return _or_provisional([line.opening_t, *flows, book_t, measured, line.difference_t], best)

    def product(self, line: Line) -> list[Shown]:
        scope = f"&product={line.product and line.product.pk}"
        return [Cell(str(line.product), self.page + scope), *self.masses(line, scope)]

    def tank(self, line: Line) -> list[Shown]:
        scope = f"&product={line.product and line.product.pk}"
        name = Cell(outside_name(line.in_transit))
        if line.tank:
            name = Cell(line.tank.name, f"{self.page}&tank={line.tank.pk}", note=_running(line.running))
            scope += f"&tank={line.tank.pk}"
        return [name, str(line.product), *self.masses(line, scope)]


def provisional_note(sums: Line | StockLine, left_out: Sequence[Line | StockLine], omission: str) -> str:
    if not sums.provisional:
        return ""
    note = _("≈ marks a provisional figure: it takes the last known density and ballast in place of those awaited.")
    if names := dict.fromkeys(str(line.tank or outside_name(line.in_transit)) for line in left_out):
        note += " " + omission % {"tanks": ", ".join(names)}
    return note


def balance_reports(balance: Balance, query: Mapping[str, str | int]) -> list[Report]:
    """`query` names the period and the filters in links."""
    rows = _BalanceRows(query)
    header = [_("Opening stock"), *map(str, COLUMNS.values()), _("Book stock"), _("Measured stock"), _("Difference")]
    optional = [1 + list(COLUMNS).index(column) for column in _OCCASIONAL]
    totals = [[_("Total"), *rows.masses(balance.total, "")]]
    unit = _("net, t") if balance.net else _("gross, t")
    by_product = list(map(rows.product, balance.by_product))
    by_tank = list(map(rows.tank, balance.lines))
    reports = [
        Report("products", f"{_('By product')}, {unit}", [_("Product"), *header], by_product, totals),
        Report("tanks", f"{_('By tank')}, {unit}", [_("Tank"), _("Product"), *header], by_tank),
    ]
    omission = _("It leaves out what cannot be estimated: %(tanks)s.")
    reports[0].note = provisional_note(balance.total, [line for line in balance.lines if not line.best], omission)
    for labels, report in enumerate(reports, 1):
        report.optional = [labels + index for index in optional]
        report.appended = [labels + 1 + list(COLUMNS).index("revalued")]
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
    note = _("Both tanks are booked with what left the first, each when it is gauged. In between it is in transit.")
    return Report("transfers", f"{_('Transfers')}, {unit}", [*header, _("Difference")], rows, note=note)


def documents_report(balance: Balance, entries: list[Entry]) -> Report:
    header = [_("Document"), _("Time"), _("Tank"), _("Product"), _("Column of the balance"), _("Change of the book")]
    rows = [
        [
            Cell(entry.document, entry.url),
            entry.at,
            balance.tanks[entry.tank_id].name if entry.tank_id else outside_name(entry.in_transit),
            balance.products[entry.product_id].name,
            str(COLUMNS[entry.column]),
            entry.effect_t,
        ]
        for entry in entries
    ]
    sum_t = total(entry.effect_t for entry in entries)
    title = f"{_('Documents')}, {_('net, t') if balance.net else _('gross, t')}"
    return Report("documents", title, header, rows, [[_("Total"), "", "", "", "", sum_t]])


def provisional_reports(reports: Sequence[Report], awaited: Sequence[Link]) -> list[Report]:
    """For an export, whose own tables leave every unknown mass empty."""

    def best(cell: Shown) -> Shown:
        return cell.provisional if isinstance(cell, Cell) and cell.provisional is not None else plain(cell)

    first = reports[0]
    if all(best(cell) == plain(cell) for row in first.totals for cell in row):
        return []
    rows, totals = ([list(map(best, row)) for row in part] for part in (first.rows, first.totals))
    waiting = [[str(each.label), str(each.note)] for each in awaited]
    title = _("Provisional: %(table)s") % {"table": first.title}
    return [
        replace(first, name="provisional", title=title, rows=rows, totals=totals),
        Report("awaited", _("What is awaited"), [_("Record"), _("Waits for")], waiting),
    ]


def _stock_masses(line: StockLine) -> list[Shown]:
    cells: list[Shown] = [getattr(line, name) for name in stock.MASSES]
    if line.gauging and line.gross_t is None:
        cells[0] = Cell(None, note=_("no mass yet"))
    elif line.gauging and line.net_t is None:
        cells[1] = Cell(None, note=_("no tested sample"))
    cells[-1] = line.book_t if line.in_transit else _book_cell(line.book_t)
    best = [getattr(line.provisional, name) for name in stock.MASSES] if line.provisional else None
    return _or_provisional(cells, best)


def _stock_row(line: StockLine) -> list[Shown]:
    name: Shown = outside_name(line.in_transit)
    if line.tank:
        name = Cell(line.tank.name, line.tank.get_absolute_url(), note=_running(line.running))
    gauging = line.gauging
    gauged = [Cell(gauging.taken_at, gauging.get_absolute_url()), gauging.result.level_mm] if gauging else ["", ""]
    return [name, str(line.product), *gauged, *_stock_masses(line)]


def stock_reports(found: Stock) -> list[Report]:
    header = [_("Gross mass, t"), _("Net mass, t"), _("Cannot be pumped out, t"), _("Available, t"), _("Book stock, t")]
    totals = [[_("Total"), *_stock_masses(found.total)]]
    by_product = [[str(each.product), *_stock_masses(each)] for each in found.by_product]
    incomplete = [line for line in found.lines if not (line.provisional or line).is_complete]
    note = provisional_note(found.total, incomplete, _("A total leaves out the dashes in its column: %(tanks)s."))
    if found.never_gauged:
        names = ", ".join(map(str, found.never_gauged))
        note = " ".join(filter(None, [note, _("Not gauged by then, and not counted: %(tanks)s.") % {"tanks": names}]))
    tank_header = [_("Tank"), _("Product"), _("Gauged at"), _("Level, mm"), *header]
    return [
        Report("products", _("By product"), [_("Product"), *header], by_product, totals, note),
        Report("tanks", _("By tank"), tank_header, list(map(_stock_row, found.lines))),
    ]
