"""Tells what a file is, and what each of its sheets holds."""

from django.utils.translation import gettext as _

from calibration.protocols.importing import parameters
from calibration.protocols.importing.columns import sheet_columns
from calibration.protocols.importing.found import Found
from calibration.protocols.importing.sheets import read_table
from calibration.protocols.layout.tables import Table
from calibration.protocols.methods import METHODS
from common.quoting import quoted
from common.spreadsheets import Grid, SpreadsheetError, read_grids
from common.spreadsheets.headings import Header, find_header


def read_measurements(method: str, source: bytes | str, angle_unit: str = "") -> Found:
    """`source` is a file's bytes or pasted cells. Raises SpreadsheetError when nothing in it can be read."""
    main = METHODS[method].main_table
    if from_instrument := METHODS[method].read_instrument_file(source, angle_unit):
        return from_instrument
    found = Found()
    recognised = False
    for grid in read_grids(source):
        header, table = (None, None) if grid.hidden else _recognise(grid, method)
        recognised = recognised or header is not None
        if header is None:
            found.skipped.append(_("Sheet “%(name)s” is hidden or is no part of the protocol") % {"name": grid.name})
        elif not any(grid.rows[header.rows.stop :]):
            continue
        elif table:
            read_table(grid, table, angle_unit, found)
        else:
            parameters.read_parameters(grid, method, found)
    if not recognised:
        names = ", ".join(quoted(column.label) for column in main.columns if column.key in main.telling)
        message = _("No sheet has the columns %(names)s. Check the headings, or use the protocol's workbook.")
        raise SpreadsheetError(message % {"names": names})
    if not (found.values or found.tables or found.errors):
        raise SpreadsheetError(_("The file has headings but no measurements."))
    return found


def _recognise(grid: Grid, method: str) -> tuple[Header | None, Table | None]:
    """The header that names the most columns of one table; with no table, it is that of the parameters."""
    kinds = [(table, table.telling, sheet_columns(table)) for table in METHODS[method].tables]
    candidates = [
        (header, table)
        for table, telling, columns in [*kinds, (None, parameters.TELLING, parameters.parameter_columns())]
        if (header := find_header(grid, columns)) and header.positions.keys() >= set(telling)
    ]
    return max(candidates, key=lambda candidate: candidate[0].score) if candidates else (None, None)
