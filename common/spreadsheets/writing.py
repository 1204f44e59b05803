"""Exports in which numbers are numbers, dates are dates, and text is never a formula."""

import csv
import datetime as dt
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

import xlsxwriter
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.translation import gettext as _
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from .errors import SpreadsheetError

_WIDEST_COLUMN = 60
_EXCEL_ROWS = 1_048_576
_A4 = 9
_HEADING = {"bold": True, "text_wrap": True, "align": "center", "valign": "vcenter", "border": 1, "bg_color": "#EEF1F5"}


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook.

    A heading is text, or a tuple of tiers from the top: neighbours ("Level", "before") and ("Level", "after") share
    a merged "Level". Each line of `title` and `footer` takes a row. `widths` are in characters; by default they fit.
    """

    name: str | Promise
    header: Sequence[object]
    rows: Iterable[Sequence[object]]
    title: str | Promise = ""
    landscape: bool = False
    widths: Sequence[float] = ()
    column_numbers: bool = False
    footer: str | Promise = ""


def write_xlsx(sheets: Sequence[Sheet]) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        taken: set[str] = set()
        for sheet in sheets:
            _write_sheet(workbook, workbook.add_worksheet(_sheet_name(str(sheet.name), taken)), sheet)
    return output.getvalue()


def write_csv(header: Sequence[object], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with a byte-order mark, semicolons, decimal commas and dd.mm.yyyy: what Russian Excel and 1С expect."""
    output = io.StringIO()
    writer = csv.writer(output, delimiter=";")
    writer.writerow(_csv_text(" ".join(_tiers(heading))) for heading in header)
    writer.writerows([_csv_text(value) for value in row] for row in rows)
    return output.getvalue().encode("utf-8-sig", errors="replace")


def _plain(value: object) -> str | float | Decimal | dt.date | dt.time | None:
    """Numbers come out finite, and times naive."""
    if hasattr(value, "dtype") and hasattr(value, "item"):
        value = value.item()
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, dt.datetime):
        return timezone.make_naive(value) if timezone.is_aware(value) else value
    if isinstance(value, int | float | Decimal):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, dt.date | dt.time) else str(value)


def _csv_text(value: object) -> str:
    value = _plain(value)
    if value is None:
        return ""
    if isinstance(value, str):
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
    if isinstance(value, dt.datetime | dt.time):
        time = value.strftime("%H:%M:%S" if value.second else "%H:%M")
        return value.strftime("%d.%m.%Y ") + time if isinstance(value, dt.datetime) else time
    if isinstance(value, dt.date):
        return value.strftime("%d.%m.%Y")
    return format(Decimal(f"{value:.15g}") if isinstance(value, float) else Decimal(value), "f").replace(".", ",")


def _number_format(value: object) -> str:
    if isinstance(value, dt.datetime):
        return "dd.mm.yyyy hh:mm"
    if isinstance(value, dt.date | dt.time):
        return "dd.mm.yyyy" if isinstance(value, dt.date) else "hh:mm"
    if isinstance(value, Decimal):
        return ("0." + "0" * min(-int(value.as_tuple().exponent), 15)).rstrip(".")
    return "@" if isinstance(value, str) and len(value) < 255 else "General"


def _tiers(heading: object) -> tuple[str, ...]:
    return tuple(map(str, heading)) if isinstance(heading, tuple | list) else (str(heading),)


def _sheet_name(wanted: str, taken: set[str]) -> str:
    name = base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", wanted)[:31].strip(" '") or "1"
    while name.lower() in taken:
        name = f"{base[:25]} ({len(taken) + 1})" if name == base else name[1:]
    taken.add(name.lower())
    return name


def _write_sheet(workbook: xlsxwriter.Workbook, page: Worksheet, sheet: Sheet) -> None:
    headings = [_tiers(heading) for heading in sheet.header]
    titles = str(sheet.title).splitlines()
    for row, line in enumerate(titles):
        page.write_string(row, 0, line, workbook.add_format({"bold": row == 0, "font_size": 11 if row else 13}))
    top = len(titles) + bool(titles)
    row = first = _write_header(page, headings, top, workbook.add_format(_HEADING), sheet.column_numbers)
    widths = {
        column: min(max(8, len(tiers[-1]) / 2, *map(len, " ".join(tiers).split())), 24)
        for column, tiers in enumerate(headings)
    }

    @cache
    def cell_format(code: str, wraps: bool) -> Format:
        return workbook.add_format({"num_format": code, "text_wrap": wraps, "border": 1, "border_color": "#B8BEC6"})

    for cells in sheet.rows:
        if row >= _EXCEL_ROWS:
            raise SpreadsheetError(_("There are more rows than a sheet can hold. Choose a shorter period, or CSV."))
        for column, value in enumerate(map(_plain, cells)):
            style = cell_format(_number_format(value), isinstance(value, str) and len(value) > _WIDEST_COLUMN)
            if value is None or value == "":
                page.write_blank(row, column, None, style)
            elif isinstance(value, str):
                _write_text(page, row, column, value, style)
            elif isinstance(value, dt.date | dt.time):
                page.write_datetime(row, column, value, style)
            else:
                page.write_number(row, column, float(value), style)
            if row < first + 500:
                widths[column] = max(widths.get(column, 8), min(len(_csv_text(value)), _WIDEST_COLUMN))
        row += 1
    for offset, line in enumerate(str(sheet.footer).splitlines(), 1):
        page.write_string(row + offset, 0, line)
    widths = {column: width + 2 for column, width in widths.items()} | dict(enumerate(sheet.widths))
    for column, width in widths.items():
        page.set_column(column, column, width)
    _fit_header(page, headings, top, widths)
    if headings:
        page.freeze_panes(first, 0)
        page.repeat_rows(top, first - 1)
    if sheet.landscape:
        page.set_landscape()
    page.set_paper(_A4)
    page.fit_to_pages(1, 0)


def _write_text(page: Worksheet, row: int, column: int, text: str, style: Format) -> None:
    # The writer copies text of this shape into the file as markup.
    page.write_string(row, column, text + " " if text.startswith("<r>") else text, style)


def _spans(headings: list[tuple[str, ...]]) -> Iterable[tuple[int, int, int, int, str]]:
    """Top tier, left column, bottom tier, right column and text of each heading's cell."""
    depth = max(map(len, headings), default=0)
    for tier in range(depth):
        left = 0
        while left < len(headings):
            tiers = headings[left]
            right = left
            if tier < len(tiers) - 1:
                while right + 1 < len(headings) and headings[right + 1][:-1][: tier + 1] == tiers[: tier + 1]:
                    right += 1
            if tier < len(tiers):
                yield tier, left, depth - 1 if tier == len(tiers) - 1 else tier, right, tiers[tier]
            left = right + 1


def _write_header(
    page: Worksheet, headings: list[tuple[str, ...]], top: int, style: Format, column_numbers: bool
) -> int:
    for upper, left, lower, right, text in _spans(headings):
        if (upper, left) != (lower, right):
            page.merge_range(top + upper, left, top + lower, right, "", style)
        _write_text(page, top + upper, left, text, style)
    row = top + max(map(len, headings), default=0)
    if column_numbers:
        page.write_row(row, 0, range(1, len(headings) + 1), style)
    return row + column_numbers


def _fit_header(page: Worksheet, headings: list[tuple[str, ...]], top: int, widths: dict[int, float]) -> None:
    """Spreadsheets do not grow a row to fit merged cells."""
    lines: dict[int, float] = {}
    for upper, left, lower, right, text in _spans(headings):
        needed = math.ceil(1.3 * len(text) / max(sum(widths[column] for column in range(left, right + 1)), 1))
        for tier in range(upper, lower + 1):
            lines[tier] = max(lines.get(tier, 1), needed / (lower - upper + 1))
    for tier, count in lines.items():
        page.set_row(top + tier, 15 * count + 3)
