"""A protocol's tables from a sheet, however many of its columns the sheet has."""

from decimal import Decimal

from django.utils.translation import gettext as _

from calibration.protocols.angles import UnknownUnit, parse_angle
from calibration.protocols.importing.columns import SPOTS, angle_unit_in, scale_of, sheet_columns
from calibration.protocols.importing.found import Found
from calibration.protocols.importing.nikon import refuse_other_unit
from calibration.protocols.layout.tables import Points, Rings, Seams, Table
from calibration.protocols.layout.values import is_blank
from common.numbers import json_number
from common.quoting import quoted
from common.spreadsheets import Grid, Record, Records, RowError, SpreadsheetError, read_records
from metrology.messages import Json


def read_table(grid: Grid, table: Table, angle_unit: str, found: Found) -> None:
    records = read_records([grid], sheet_columns(table))
    if isinstance(table, Points):
        rows = _points(records, table, angle_unit)
    elif isinstance(table, Seams | Rings):
        rows = _numbered(records, table)
    else:
        rows = [_row(record, records, table) for record in records]
    account_for(records, found)
    if is_blank(rows):
        return
    if table.key in found.tables and table.key != "doses":
        raise SpreadsheetError(_("Two sheets hold “%(table)s”. Leave one.") % {"table": table.title})
    found.tables.setdefault(table.key, []).extend(rows)


def account_for(records: Records, found: Found) -> None:
    found.errors += map(str, records.errors)
    found.skipped += map(str, records.skipped)
    found.skipped += [_("Column “%(name)s” was not used") % {"name": name[:60]} for name in records.ignored_columns]


def refuse_cell(records: Records, record: Record, key: str, cause: str | Exception) -> None:
    heading = quoted(records.headings[key][:40]) if key in records.headings else ""
    records.errors.append(RowError(record.sheet, record.row, heading, str(cause)))


def _row(record: Record, records: Records, table: Table) -> Json:
    row = {}
    for column in table.columns:
        value = record[column.key]
        if isinstance(value, Decimal):
            value = json_number(value * scale_of(column.key, records.headings[column.key]))
        spots = [record[spot.key] for spot in SPOTS] if column.kind == "spots" else []
        if not is_blank(spots):
            if value is not None:
                refuse_cell(records, record, column.key, _("give the mean or the temperatures by level, not both"))
            value = [json_number(spot) for spot in spots if spot is not None]
        row[column.key] = value
    return row


def _numbered(records: Records, table: Table) -> list[Json]:
    """Each row goes where its own number says; with no column of numbers, in the order of the sheet."""
    rows: dict[int, Json] = {}
    for position, record in enumerate(records, 1):
        number = record["number"] if "number" in records.headings else position
        if is_blank(row := _row(record, records, table)):
            continue
        if number is None or number in rows or number > table.most_rows:
            cause = _("each row needs a number of its own, from 1 to %(limit)s") % {"limit": table.most_rows}
            refuse_cell(records, record, "number", cause)
        else:
            rows[number] = row
    return [rows.get(number + 1, {}) for number in range(max(rows, default=0))]


def _points(records: Records, table: Table, chosen_unit: str) -> list[Json]:
    """A course and a section hold for the rows below them, as merged cells read."""
    units = {key: angle_unit_in(records.headings[key]) for key in ("horizontal", "zenith")}
    for unit in units.values():
        refuse_other_unit(unit, chosen_unit)
    rows = []
    course = None
    section = None
    for record in records:
        if record["course"] not in (None, course):
            course = record["course"]
            section = None
        section = record["section"] or section
        if is_blank(row := _row(record, records, table)):
            continue
        if not (course and section):
            raise SpreadsheetError(str(RowError(record.sheet, record.row, "", _("no course or no section is given"))))
        for key, value in row.items():
            try:
                if value is None:
                    raise ValueError(_("the cell is empty"))
                if key in units:
                    row[key] = parse_angle(value, units[key] or chosen_unit)
            except UnknownUnit:
                raise SpreadsheetError(_("The file does not say what its angles are in. Choose their unit.")) from None
            except ValueError as error:
                refuse_cell(records, record, key, error)
        rows.append({"course": course, "section": section, **row})
    return rows
