"""A sheet as rows of cells, whatever file it came from."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.translation import gettext as _

Cell = str | int | float | bool | dt.datetime | dt.date | dt.time | dt.timedelta | None
Span = tuple[tuple[int, int], tuple[int, int]]

_INVISIBLE = dict.fromkeys([*range(9), *range(14, 32), 0x7F, 0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])


@dataclass
class Grid:
    """`rows[0]` is row 1 of the sheet. Text is trimmed, an empty cell is None, and rows end at their last value."""

    name: str
    rows: list[list[Cell]]
    separator: str = ""
    hidden: bool = False
    merged: Sequence[Span] = field(default_factory=list)

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else None


@dataclass(frozen=True)
class Skipped:
    """A row that gave no data. `reason` is translated; `row` is 0 for a whole sheet."""

    sheet: str
    row: int
    text: str
    reason: str

    def __str__(self) -> str:
        return f"{place(self.sheet, self.row)}: {self.reason}" + (f" ({self.text})" if self.text else "")


def tidy_row(cells: Sequence[Cell]) -> list[Cell]:
    row = [_tidy_text(cell) if isinstance(cell, str) else cell for cell in cells]
    while row and row[-1] is None:
        row.pop()
    return row


def _tidy_text(text: str) -> str | None:
    return (text if text.isprintable() else text.translate(_INVISIBLE)).strip() or None


def parse_text(cell: Cell) -> str:
    """The cell as its owner sees it: serial number 7 is "7", not "7.0", and "007" keeps its zeros."""
    if cell is None:
        return ""
    if isinstance(cell, float):
        return format(Decimal(f"{cell:.15g}"), "f")
    if isinstance(cell, dt.datetime):
        return cell.strftime("%d.%m.%Y %H:%M")
    if isinstance(cell, dt.date):
        return cell.strftime("%d.%m.%Y")
    text = str(cell)
    # write_csv puts an apostrophe before text that a spreadsheet would run.
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


def excerpt(cell: Cell, length: int = 40) -> str:
    text = " ".join(parse_text(cell)[: length * 4].split())
    return text if len(text) <= length else text[: length - 1] + "…"


def row_text(cells: Sequence[Cell]) -> str:
    return excerpt(" | ".join(excerpt(cell, 120) for cell in cells[:40] if cell is not None), 120)


def column_letter(index: int) -> str:
    """0 is A, 26 is AA."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def place(sheet: str, row: int = 0, column: str = "") -> str:
    parts = [
        _("sheet “%s”") % sheet if sheet else "",
        _("row %s") % row if row else "",
        _("column %s") % column if column else "",
    ]
    text = ", ".join(filter(None, parts))
    return text[:1].upper() + text[1:]


def is_column_numbers(cells: Sequence[Cell]) -> bool:
    """Whether the row is the 1, 2, 3… that printed forms put under their headings."""
    texts = [parse_text(cell) for cell in cells if cell is not None]
    return len(texts) >= 2 and all(text == str(number) for number, text in enumerate(texts, 1))
