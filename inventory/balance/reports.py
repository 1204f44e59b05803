"""A computed table that goes to a page, a workbook or a CSV file alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from html import escape
from typing import NamedTuple

from django.http import HttpResponse
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import get_language

from common import files, numbers
from common.spreadsheets import Sheet, write_csv, write_xlsx
from common.templatetags.ui import shown

EXPORTS = ("xlsx", "csv")


Value = Decimal | int | str | date | None


class Cell(NamedTuple):
    """Wraps a value that needs more than showing. A `note` goes under it on the page.

    The page shows `provisional` in place of an unknown value. An export leaves that cell empty.
    """

    value: Value
    url: str = ""
    tone: str = ""
    note: str = ""
    provisional: Decimal | None = None


Shown = Cell | Value


def plain(cell: Shown) -> Value:
    return cell.value if isinstance(cell, Cell) else cell


def _html(cell: Shown, language: str | None) -> str:
    value, url, tone, note, provisional = cell if isinstance(cell, Cell) else Cell(cell)
    if provisional is not None:
        css = "number provisional"
        text = f"≈\u00a0{numbers.show(provisional, language=language)}"
    elif value is None or isinstance(value, Decimal | int):
        css = "number zero" if value == 0 else "number"
        text = "0" if value == 0 else numbers.show(value, language=language)
    else:
        css = "moment" if isinstance(value, date) else ""
        text = escape(str(shown(value) if value else ""))
    if tone:
        text = f'<span class="tag tag-{tone}">{text}</span>'
    if url:
        text = f'<a href="{escape(url)}">{text}</a>'
    if note:
        text += f"<small>{escape(note)}</small>"
    return f'<td class="{css}">{text}</td>'


@dataclass
class Report:
    """`totals` follow the rows, and have the same columns."""

    name: str
    title: str
    header: list[str]
    rows: Sequence[Sequence[Shown]]
    totals: Sequence[Sequence[Shown]] = ()
    note: str = ""
    # Columns that the page leaves out while they hold only zeros.
    optional: Sequence[int] = ()
    # Columns that an export has only when they hold something, and then last, so that the others keep their places.
    appended: Sequence[int] = ()

    def _is_zero(self, column: int) -> bool:
        return all(plain(row[column]) in (0, "") for row in [*self.rows, *self.totals])

    def _exported_columns(self) -> list[int]:
        fixed = [index for index in range(len(self.header)) if index not in self.appended]
        return fixed + [index for index in self.appended if not self._is_zero(index)]

    def exported_header(self) -> list[str]:
        return [self.header[index] for index in self._exported_columns()]

    def values(self) -> list[list[Value]]:
        columns = self._exported_columns()
        return [[plain(row[index]) for index in columns] for row in [*self.rows, *self.totals]]

    def shown_columns(self) -> list[int]:
        return [index for index in range(len(self.header)) if index not in self.optional or not self._is_zero(index)]

    def html(self) -> SafeString:
        """Built here because a template takes several times as long over a farm's thousand cells."""
        language = get_language()
        everything = [*self.rows, *self.totals]
        columns = self.shown_columns()

        def heading(index: int) -> str:
            is_number = any(isinstance(plain(row[index]), Decimal | int | None) for row in everything[:3])
            return f'<th scope="col" class="{"number" * is_number}">{escape(self.header[index])}</th>'

        def section(rows: Sequence[Sequence[Shown]]) -> str:
            return "".join(f"<tr>{''.join(_html(row[index], language) for index in columns)}</tr>" for row in rows)

        head = f"<thead><tr>{''.join(map(heading, columns))}</tr></thead>"
        return mark_safe(f"{head}<tbody>{section(self.rows)}</tbody><tfoot>{section(self.totals)}</tfoot>")


def export(title: str, reports: Sequence[Report], kind: str, name: str | None = None) -> HttpResponse:
    """A workbook holds them all; a CSV file the one named, or the first."""
    if kind == "csv":
        report = next((each for each in reports if each.name == name), reports[0])
        return files.download(
            f"{title}. {report.title}.csv", write_csv(report.exported_header(), report.values()), files.CSV
        )
    sheets = [
        Sheet(
            each.title,
            each.exported_header(),
            each.values(),
            f"{title}\n{each.title}",
            landscape=True,
            footer=each.note,
        )
        for each in reports
    ]
    return files.download(f"{title}.xlsx", write_xlsx(sheets), files.XLSX)
