"""The workbook's sheet of single values and repeated readings: a row for each, found by its name."""

from django.utils.translation import gettext as _

from calibration.instruments.importing.cells import parse_yes_no
from calibration.protocols.angles import parse_angle
from calibration.protocols.importing.columns import PARAMETER, READINGS, angle_text, in_every_language
from calibration.protocols.importing.found import Found
from calibration.protocols.importing.sheets import account_for, refuse_cell
from calibration.protocols.layout.values import Value
from calibration.protocols.methods import METHODS
from common.numbers import json_number
from common.spreadsheets import Cell, CellError, Column, Grid, NumberStyle, parse_number, parse_text, read_records
from common.spreadsheets.headings import words

TELLING = (PARAMETER.key, READINGS[0].key)


def parameter_columns() -> list[Column]:
    readings = [Column(value.key, in_every_language(value.label), parse=lambda cell: cell) for value in READINGS]
    return [Column(PARAMETER.key, in_every_language(PARAMETER.label)), *readings]


def read_parameters(grid: Grid, method: str, found: Found) -> None:
    known = {
        words(name): value for value in METHODS[method].values for name in (value.key, *in_every_language(value.label))
    }
    records = read_records([grid], parameter_columns())
    style = NumberStyle.of_sheet(grid)
    for record in records:
        cells = {column.key: record[column.key] for column in READINGS if record[column.key] is not None}
        value = known.get(words(record[PARAMETER.key]))
        if not cells:
            continue
        if value is None or value.key in found.values:
            cause = _("“%(text)s” is not a parameter of this protocol, or is given twice")
            refuse_cell(records, record, PARAMETER.key, cause % {"text": record[PARAMETER.key][:60]})
            continue
        parsed: list[bool | float | str | None] = []
        for key, cell in cells.items():
            try:
                if parsed and not value.readings:
                    raise CellError(_("this parameter has one value"))
                parsed.append(_parse(value, cell, style))
            except (CellError, ValueError) as error:
                refuse_cell(records, record, key, error)
        found.values[value.key] = parsed if value.readings else next(iter(parsed), None)
    account_for(records, found)


def _parse(value: Value, cell: Cell, style: NumberStyle) -> bool | float | str | None:
    if value.kind == "yes_no":
        return parse_yes_no(cell)
    if value.kind == "angle":
        return parse_angle(angle_text(cell), "deg")
    if value.kind != "choice":
        return json_number(parse_number(cell, style))
    for key, label in value.choices.items():
        if words(parse_text(cell)) in map(words, (key, *in_every_language(label))):
            return key
    raise CellError(_("choose one of: %(options)s") % {"options": ", ".join(map(str, value.choices.values()))})
