"""List tables that sort, page and export with real numbers and dates."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from html import unescape
from typing import Any

import django_tables2 as tables
from django.http import HttpResponse
from django.utils.html import strip_tags
from django.utils.safestring import SafeString

from common import files, numbers
from common.spreadsheets import Sheet, write_csv, write_xlsx
from common.templatetags.ui import shown


class Table(tables.Table):
    class Meta:
        template_name = "common/table.html"
        default = numbers.DASH


class TimeColumn(tables.Column):
    """A day or a moment. The library's own columns compile a template for every cell."""

    empty_values = ()

    def render(self, value: date | None, bound_column: Any) -> str:
        return shown(value) if value else bound_column.default


class NumberColumn(tables.Column):
    def __init__(self, *args: Any, places: int | None = None, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "number"}}, **kwargs)
        self.places = places

    def render(self, value: Any) -> str:
        return numbers.show(value, self.places)

    def value(self, value: object) -> Any:
        return value


class ProseColumn(tables.Column):
    """A column of free text, with a minimum width."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"td": {"class": "prose"}}, orderable=False, **kwargs)


def _exported(row: Any, column: Any) -> Any:
    raw = column.accessor.resolve(row.record, quiet=True)
    if isinstance(raw, date) or (isinstance(raw, Decimal | float) and isinstance(column.column, NumberColumn)):
        return raw
    value = row.get_cell_value(column.name)
    if isinstance(value, SafeString):
        return " ".join(unescape(strip_tags(value)).split())
    return value if value is None or isinstance(value, int | float | Decimal | date) else str(value)


def export(table: tables.Table, title: str, kind: str) -> HttpResponse:
    columns = [column for column in table.columns.iterall() if not column.column.exclude_from_export]
    header = [str(column.header) for column in columns]
    rows: Iterator[list[Any]] = ([_exported(row, column) for column in columns] for row in table.rows)
    if kind == "csv":
        return files.download(f"{title}.csv", write_csv(header, list(rows)), files.CSV)
    return files.download(f"{title}.xlsx", write_xlsx([Sheet(title, header, list(rows))]), files.XLSX)


def from_width(breakpoint_name: str, column: tables.Column) -> tables.Column:
    """Hides the column below this Bootstrap breakpoint, so that the mass stays in sight. Exports keep it."""
    own = column.attrs.get("cell", {}).get("class", "")
    column.attrs = {"cell": {"class": f"{own} d-none d-{breakpoint_name}-table-cell".strip()}}
    return column
