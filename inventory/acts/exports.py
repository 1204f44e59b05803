"""An act as a spreadsheet, to print and with a row to an operation, and as a `calc` input."""

import json
import textwrap
from typing import Any

from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from common import files, pdf
from common.spreadsheets import Sheet, write_csv, write_xlsx
from inventory.acts.downloads import Withdrawal, marked_name, withdrawal_of
from inventory.acts.form_rows import correction_rows, instruments_of, rows_of
from inventory.acts.models import Act, ActLine
from inventory.acts.printing import file_name, remarks_of, title_of
from inventory.operations.words import mass_in_words

KINDS = ("xlsx", "csv")
ENDS = ("до", "после")
FORM_HEADER = ("Операция", "Показатель", "Значение или до", "После")
FORM_WIDTHS = (11, 44, 30, 18)
# At the end of a row, so that a program that reads the other columns by position finds them in place.
LAST_COLUMNS = ("table_origin_mm", "settling_min")
CORRECTION_COLUMNS = [f"{mass}: {part}, т" for mass in ("Брутто", "Нетто") for part in ("было", "стало", "разница")]


def _table(act: Act, lines: list[ActLine]) -> tuple[list[Any], list[list[Any]]]:
    header: list[Any] = ["Операция"]
    body: list[list[Any]] = [[line.facts["operation"]] for line in lines]
    rows = rows_of(act, lines)
    for row in (each for each in rows if each.key not in LAST_COLUMNS):
        header += [(row.label, end) for end in ENDS] if len(row.cells[0]) == len(ENDS) else [row.label]
        for cells, more in zip(body, row.cells, strict=True):
            cells += more
    if act.corrects_id:
        header += CORRECTION_COLUMNS
        for cells, more in zip(body, correction_rows(act, lines), strict=False):
            cells += more[1:]
    last = [row for row in rows if row.key in LAST_COLUMNS]
    header += [*(row.label for row in last), "Средства измерений"]
    for index, (cells, line) in enumerate(zip(body, lines, strict=True)):
        cells += [*(row.cells[index][0] for row in last), "; ".join(instruments_of([line]))]
    return header, body


def _form(act: Act, lines: list[ActLine]) -> list[list[object]]:
    """One operation under another, so that any number of them fits the width of a sheet."""
    rows = list(rows_of(act, lines))
    body = []
    corrections = list(correction_rows(act, lines)) if act.corrects_id else []
    for index, line in enumerate(lines):
        own = [[row.label, *row.cells[index]] for row in rows]
        if corrections:
            own += [[label, value] for label, value in zip(CORRECTION_COLUMNS, corrections[index][1:], strict=True)]
        body += [[line.facts["operation"], *cells, None][:4] for cells in own]
    return body


def _wrapped(lines: list[str]) -> str:
    return "\n".join(part for line in lines for part in textwrap.wrap(line, sum(FORM_WIDTHS) - 10))


def _about(act: Act) -> dict[str, Any]:
    head = act.head
    return {
        "Акт": act.number,
        "Дата акта": act.issued_on,
        "Договор": head["contract"],
        "Грузоотправитель": head["consignor"],
        "Грузополучатель": head["consignee"],
        "Продукт": head["product"],
    }


def _workbook(act: Act, lines: list[ActLine], withdrawal: Withdrawal | None) -> bytes:
    header, body = _table(act, lines)
    totals = {"Операция": "Итого", _("Gross mass, t"): act.gross_t, _("Mass of ballast, t"): act.ballast_t}
    totals |= {_("Net mass, t"): act.net_t}
    title = [f"{title_of(act)} от {act.issued_on:%d.%m.%Y}", act.head["site"]]
    title += [f"{label}: {value}" for label, value in list(_about(act).items())[2:]]
    title = [withdrawal.notice, *title] if withdrawal else title
    footer = [f"Масса нетто прописью: {mass_in_words(act.net_t)}"]
    if used := instruments_of(lines):
        footer.append(f"Средства измерений: {'; '.join(used)}")
    footer += remarks_of(lines)
    rows = [*body, [totals.get(heading) for heading in header]]
    form = _form(act, lines) + [["Итого", label, mass, None] for label, mass in list(totals.items())[1:]]
    return write_xlsx(
        [
            Sheet("Акт", FORM_HEADER, form, _wrapped(title), widths=FORM_WIDTHS, footer=_wrapped(footer)),
            Sheet("Операции", header, rows, "\n".join(title), landscape=True, footer="\n".join(footer)),
        ]
    )


def spreadsheet(act: Act, kind: str) -> HttpResponse:
    """In Russian, as the act is. Each row of the CSV names its act, so that files can be joined and loaded."""
    lines = list(act.lines.defer("case"))
    withdrawal = withdrawal_of(act)
    name = marked_name(file_name(act, kind), withdrawal)
    with pdf.in_russian(), timezone.override(act.site.zone):
        if kind == "xlsx":
            return files.download(name, _workbook(act, lines, withdrawal), files.XLSX)
        (header, body) = _table(act, lines)
        about = _about(act)
        state = withdrawal.notice if withdrawal else "Действует"
        content = write_csv([*about, *header, "Состояние акта"], [[*about.values(), *row, state] for row in body])
    return files.download(name, content, files.CSV)


def calc_input(act: Act) -> HttpResponse:
    content = json.dumps([line.versioned_case for line in act.lines.all()], ensure_ascii=False).encode()
    return files.download(marked_name(file_name(act, "json"), withdrawal_of(act)), content, files.JSON)
