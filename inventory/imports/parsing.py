"""From a file to rows that each know their tank and time."""

import re
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.numbers import show
from common.quoting import quoted
from common.spreadsheets import (
    Cell,
    Column,
    Grid,
    Record,
    Records,
    RowError,
    Skipped,
    SpreadsheetError,
    read_grids,
    read_records,
)
from common.spreadsheets.names import Names
from common.spreadsheets.refusals import RowRefused, row_error
from farm.models import Product, Site, Tank
from inventory.gaugings.models import Gauging, GaugingResult
from inventory.imports.columns import COLUMNS, label_of

MOST_ROWS = 50_000
LARGEST_NUMBER = 10**6
LONGEST_TEXT = {"operator": 120, "note": 2000}
# Our own export puts it in place of a mass that waits for the laboratory.
AWAITED = "…"
_NAMED = re.compile(r"\b(?:резервуар|tank)\s*(?:№|no\.|:)?\s*([^\s(),;]*\d[^\s(),;]*)", re.IGNORECASE)


@dataclass
class Row:
    record: Record
    tank: Tank
    product: Product
    taken_at: datetime
    # Unsaved, for a row that the ledger does not have yet.
    gauging: Gauging | None = None
    result: GaugingResult | None = None
    our_t: Decimal | None = None

    def __getitem__(self, key: str) -> Any:
        return self.record[key]


@dataclass
class Journal:
    rows: list[Row] = field(default_factory=list)
    errors: list[RowError] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)
    # By sheet, then by key: the file's own headings.
    headings: dict[str, dict[str, str]] = field(default_factory=dict)

    def refuse(self, record: Record, cause: str, key: str = "") -> None:
        self.errors.append(row_error(record, cause, self.headings[record.sheet].get(key)))

    def skip(self, record: Record, reason: str) -> None:
        self.skipped.append(Skipped(record.sheet, record.row, "", reason))


def _moment(record: Record, site: Site, has_time_column: bool) -> datetime:
    moment = record["date"]
    clock = record["time"]
    if clock is None and has_time_column and moment.time() == time():
        raise RowRefused(_("the time is missing"), "time")
    if isinstance(clock, timedelta):
        moment = datetime.combine(moment.date(), time()) + clock
    elif clock is not None:
        if moment.time() not in (time(), clock):
            raise RowRefused(_("the date's cell holds another time"), "time")
        moment = datetime.combine(moment.date(), clock)
    if not moment.tzinfo:
        moment = moment.replace(tzinfo=site.zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise RowRefused(_("the clocks were changed at this hour; add the offset, as in 02:30+04:00"), "time")
    # A workbook keeps a time as a fraction of a day, which may fall just short of the second.
    return (moment + timedelta(milliseconds=500)).replace(microsecond=0).astimezone(UTC)


def _check_sizes(record: Record) -> None:
    for key, value in record.values.items():
        if isinstance(value, Decimal) and abs(value) >= LARGEST_NUMBER:
            raise RowRefused(_("the number is too large"), key)
        if isinstance(value, Decimal) and value < 0 and key.endswith(("_t", "_pct")):
            raise RowRefused(_("the number cannot be negative"), key)
    for key, limit in LONGEST_TEXT.items():
        if len(record[key]) > limit:
            raise RowRefused(_("the text is longer than %(limit)s characters") % {"limit": limit}, key)


def _tank_of_sheet(grid: Grid, found: Records, tanks: Names, chosen: Tank | None) -> Tank | None:
    """The one that its title or its name gives, else the one chosen. The two must not disagree."""
    above = grid.rows[: found.records[0].row - 1] if found.records else []
    titles = [cell for cells in above for cell in cells if isinstance(cell, str)]
    names = [match[1].rstrip(".") for text in [*titles, grid.name] for match in _NAMED.finditer(text)]
    named = {tanks.find(name) for name in [*names, grid.name]} - {None}
    named |= {tank for name, tank in tanks.exact.items() for title in titles if f" {name} (" in title}
    # A title that names no tank of ours is some other tank's, unless it also names one that is.
    pointed = {each.name for each in named | {chosen} if each} | set([] if named else names)
    if len(pointed) > 1 and "tank" not in found.headings:
        listed = ", ".join(sorted(pointed))
        text = _("The sheet's title, its name and your choice point to different tanks: %(tanks)s. Make them agree.")
        raise SpreadsheetError(text % {"tanks": listed})
    return chosen or (named.pop() if len(named) == 1 else None)


def _where(grid: Grid) -> str:
    return f"{quoted(grid.name)}: " if grid.name else ""


def _check_sheet(grid: Grid, found: Records, tank: Tank | None) -> None:
    where = _where(grid)
    later = [each for each in found.skipped if found.records and each.row > found.records[0].row]
    if "tank" not in found.headings and (other := next((each for each in later if _NAMED.match(each.text)), None)):
        text = _("Row %(row)s seems to begin another tank. Give each tank a sheet, or add the column “%(name)s”.")
        raise SpreadsheetError(where + text % {"row": other.row, "name": label_of("tank")})
    if not tank and "tank" not in found.headings:
        text = _("The file does not say which tank this is. Choose the tank, or add the column “%(name)s”.")
        raise SpreadsheetError(where + text % {"name": label_of("tank")})
    if "time" not in found.headings and found.records and all(each["date"].time() == time() for each in found):
        text = _("The file gives no time of day. Add the column “%(name)s”.")
        raise SpreadsheetError(where + text % {"name": label_of("time")})


def _without_fillers(cells: list[Cell]) -> list[Cell]:
    """A row that is ruled out with dashes is an empty one."""
    if all(cell in (None, "-", "–", "—") for cell in cells):
        return []
    return [None if cell == AWAITED else cell for cell in cells]


def _read_sheets(content: bytes, decimal_mark: str, journal: Journal) -> list[tuple[Grid, Records]]:
    """Each by itself, because each has its own tank and headings."""
    sheets = []
    refusals = []
    for grid in read_grids(content):
        grid = replace(grid, rows=[_without_fillers(cells) for cells in grid.rows])
        try:
            sheets.append((grid, read_records([grid], COLUMNS, decimal_mark=decimal_mark)))
        except SpreadsheetError as error:
            # A sheet of notes is passed over, but never one that holds gaugings.
            if _has_gaugings(grid):
                raise SpreadsheetError(f"{_where(grid)}{error}") from None
            refusals.append(error)
            journal.skipped.append(Skipped(grid.name, 0, "", _("hidden sheet") if grid.hidden else str(error)))
    if not sheets:
        raise refusals[0]
    return sheets


def _has_gaugings(grid: Grid) -> bool:
    telling = [Column(each.key, each.headings) for each in COLUMNS if each.key in ("date", "level_mm")]
    try:
        return len(read_records([grid], telling).headings) == len(telling)
    except SpreadsheetError:
        return False


def read_journal(content: bytes, site: Site, chosen: Tank | None = None, decimal_mark: str = "") -> Journal:
    """Raises SpreadsheetError for a fault of the whole file. Rows come by tank, in time order."""
    journal = Journal()
    tanks = Names(Tank.objects.filter(site=site).select_related("product", "site"))
    products = Names(Product.objects.filter(site=site))
    sheets = _read_sheets(content, decimal_mark, journal)
    if sum(len(found.records) for _grid, found in sheets) > MOST_ROWS:
        raise SpreadsheetError(_("A file holds at most %(limit)s rows. Split it by year.") % {"limit": show(MOST_ROWS)})
    for grid, found in sheets:
        usual = _tank_of_sheet(grid, found, tanks, chosen)
        _check_sheet(grid, found, usual)
        journal.headings[grid.name] = found.headings
        journal.errors += found.errors
        journal.skipped += found.skipped
        journal.ignored_columns += found.ignored_columns
        for record in found:
            try:
                _check_sizes(record)
                if not (tank := tanks.find(record["tank"]) if record["tank"] else usual):
                    unknown = _("the site has no tank “%(name)s”") % {"name": record["tank"][:40]}
                    raise RowRefused(unknown if record["tank"] else _("the tank is not named"), "tank")
                if not (product := products.find(record["product"]) if record["product"] else tank.product):
                    raise RowRefused(
                        _("the site has no product “%(name)s”") % {"name": record["product"][:40]}, "product"
                    )
                journal.rows.append(Row(record, tank, product, _moment(record, site, "time" in found.headings)))
            except RowRefused as refused:
                journal.refuse(record, refused.cause, refused.key)
    journal.rows.sort(key=lambda row: (row.tank.pk, row.taken_at))
    return journal
