"""List-like imports: a record for each row under a header, and an account of every other row."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from typing import Any

from django.utils.translation import gettext as _

from common.quoting import quoted

from .cells import Cell, Grid, Skipped, column_letter, excerpt, is_column_numbers, parse_text, place, row_text
from .dates import day_first_in, parse_date, parse_datetime, parse_time
from .errors import CellError, SpreadsheetError
from .headings import Column, Header, find_header, refuse_rivals
from .numbers import NumberStyle, parse_number
from .reading import Source, read_grids
from .units import as_unit, factor, quantity_of, units_in

MAX_ERRORS = 200
_NO_VALUE = {"-", "–", "—"}
_TOTAL = re.compile(r"(итого|всего|(sub|grand )?total)\b", re.IGNORECASE)
_FOOTER = re.compile(
    r"___|^(лист|стр\.?|страница|page|sheet)\s*\d|подпис|signat|^(поверитель|исполнитель|составил|проверил|сдал|принял"
    r"|начальник|главный|утверждаю|prepared|checked|approved|signed)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Record:
    """`values` has every column's key: None where the cell or the column is absent, "" if it is text."""

    sheet: str
    row: int
    values: dict[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.values[key]


@dataclass(frozen=True)
class RowError:
    sheet: str
    row: int
    column: str
    cause: str

    def __str__(self) -> str:
        return f"{place(self.sheet, self.row, self.column)}: {self.cause}"


@dataclass
class Records:
    """A row with an error gives no record. `headings` maps the keys that were found to the file's own headings."""

    records: list[Record] = field(default_factory=list)
    errors: list[RowError] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    headings: dict[str, str] = field(default_factory=dict)
    ignored_columns: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[Record]:
        return iter(self.records)


def read_records(source: Source | list[Grid], columns: Sequence[Column], *, decimal_mark: str = "") -> Records:
    """Read every visible sheet that has the required columns. Raises SpreadsheetError if none has, or has no rows."""
    found = Records()
    missing = [column for column in columns if column.required] or list(columns)
    for grid in source if isinstance(source, list) else read_grids(source):
        header = None if grid.hidden else find_header(grid, columns)
        absent = [column for column in columns if column.required and header and column.key not in header.positions]
        if header and not absent:
            refuse_rivals(grid, header, columns)
            _read_sheet(grid, header, columns, decimal_mark, found)
            continue
        missing = min(missing, absent or missing, key=len)
        reason = _("hidden sheet") if grid.hidden else _("the sheet lacks the needed columns")
        found.skipped.append(Skipped(grid.name, 0, "", reason))
    if not found.headings:
        names = ", ".join(quoted(column.label) for column in missing)
        raise SpreadsheetError(_("These columns were not found: %s. Check the headings above the data.") % names)
    if not found.records and not found.errors:
        raise SpreadsheetError(_("The file has headings but no rows of data."))
    return found


def _read_sheet(grid: Grid, header: Header, columns: Sequence[Column], decimal_mark: str, found: Records) -> None:
    header = _with_units_row(grid, header)
    style = NumberStyle.of_sheet(grid)
    present = [(column, header.positions[column.key]) for column in columns if column.key in header.positions]
    readers = [_reader(grid, header, column, position, style, decimal_mark) for column, position in present]
    found.headings |= {column.key: header.headings[position] for column, position in present}
    taken = set(header.positions.values())
    found.ignored_columns += [text for position, text in enumerate(header.headings) if text and position not in taken]
    page_top = {tuple(row) for row in grid.rows[: header.rows.stop]}
    blank = {column.key: "" if column.kind == "text" and not column.parse else None for column in columns}
    under_header = False
    for index, cells in enumerate(grid.rows):
        if not cells:
            continue
        reason = ""
        if index < header.rows.start:
            reason = _("title")
        elif tuple(cells) in page_top:
            under_header = True
            if index in header.rows:
                continue
            reason = _("repeated heading")
        elif under_header and is_column_numbers(cells) and len(cells) >= len(header.headings):
            reason = _("column numbers")
            under_header = False
        else:
            under_header = False
            values: dict[str, object] = dict(blank)
            errors = []
            typed = 0
            for (column, position), read in zip(present, readers, strict=True):
                cell = grid.cell(index, position)
                try:
                    if cell is not None and cell not in _NO_VALUE:
                        values[column.key] = read(cell)
                        typed += column.kind != "text"
                    elif column.required:
                        raise CellError(_("the cell is empty"))
                except CellError as error:
                    name = f"{column_letter(position)} {quoted(excerpt(header.headings[position]))}"
                    errors.append(RowError(grid.name, index + 1, name, str(error)))
            if grid.separator == "," and len(cells) > len(header.headings):
                cause = _("more cells than headings; a comma inside a value needs quotation marks")
                errors = [RowError(grid.name, index + 1, "", cause)]
            reason = _why_no_record(cells, typed, bool(errors))
            if not reason:
                found.errors += errors
                found.records += [] if errors else [Record(grid.name, index + 1, values)]
        if reason:
            found.skipped.append(Skipped(grid.name, index + 1, row_text(cells), reason))
        if len(found.errors) >= MAX_ERRORS:
            found.errors.append(RowError(grid.name, index + 1, "", _("too many errors; the rest was not read")))
            return


def _with_units_row(grid: Grid, header: Header) -> Header:
    """Join to the header a row of bare units under it."""
    below = grid.rows[header.rows.stop] if header.rows.stop < len(grid.rows) else []
    texts = [parse_text(cell) for cell in below if cell is not None]
    if any(re.match(r"[+-]?\d", text) for text in texts) or sum(bool(as_unit(text)) for text in texts) * 2 <= len(
        texts
    ):
        return header
    units = [parse_text(grid.cell(header.rows.stop, position)) for position in range(len(header.headings))]
    headings = [f"{heading} {unit}".strip() for heading, unit in zip(header.headings, units, strict=True)]
    return replace(header, rows=range(header.rows.start, header.rows.stop + 1), headings=headings)


def _why_no_record(cells: list[Cell], typed_values: int, has_errors: bool) -> str:
    texts = [cell for cell in cells if isinstance(cell, str)]
    first = next(cell for cell in cells if cell is not None)
    if isinstance(first, str) and _TOTAL.match(first) and (has_errors or len(first.split()) == 1):
        return _("total")
    if typed_values:
        return ""
    if has_errors and any(_FOOTER.search(text) for text in texts):
        return _("signature or page footer")
    alone = sum(cell is not None for cell in cells) == 1
    if alone and (has_errors or _FOOTER.search(str(first))):
        return _("a lone cell, taken for a heading or a note")
    return ""


def _reader(
    grid: Grid, header: Header, column: Column, position: int, sheet_style: NumberStyle, decimal_mark: str
) -> Callable[[Cell], object]:
    if column.parse:
        return column.parse
    cells = (grid.cell(row, position) for row in range(header.rows.stop, len(grid.rows)))
    if column.kind in ("date", "datetime"):
        return partial(parse_date if column.kind == "date" else parse_datetime, day_first=day_first_in(cells))
    if column.kind in ("text", "time"):
        return parse_text if column.kind == "text" else parse_time
    style = NumberStyle.with_decimal_mark(decimal_mark) if decimal_mark else NumberStyle.shown_by(cells, sheet_style)
    named = units_in(header.headings[position])
    alike = [unit for unit in named if column.unit and quantity_of(unit) == quantity_of(column.unit)]
    # A lone t, m or l may be a symbol, and a temperature a condition: «Плотность при 20 °С».
    if column.unit and not alike and set(named) - {"C", "t", "m", "l"}:
        raise SpreadsheetError(
            _("%(place)s: the unit in the heading “%(heading)s” does not suit “%(name)s”.")
            % {
                "place": place(grid.name, 0, column_letter(position)),
                "heading": excerpt(header.headings[position]),
                "name": column.label,
            }
        )
    unit = alike[-1] if alike else column.unit or (named[-1] if named else "")
    scale = factor(unit, column.unit) if alike else Decimal(1)

    def read(cell: Cell) -> Decimal | int:
        value = parse_number(cell, style, unit)
        value = value if scale == 1 else value * scale
        if column.kind == "number":
            return value
        if value != value.to_integral_value():
            raise CellError(_("“%s” is not a whole number") % excerpt(cell))
        return int(value)

    return read
