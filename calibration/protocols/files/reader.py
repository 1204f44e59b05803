"""Tells what a file is, and what each of its sheets holds."""

from django.utils.translation import gettext as _

from calibration.protocols.files import parameters
from calibration.protocols.files.columns import sheet_columns
from calibration.protocols.files.found import Found
from calibration.protocols.files.nikon import is_nikon_raw, read_nikon_raw
from calibration.protocols.files.sheets import read_table
from calibration.protocols.layout import tables_of
from calibration.protocols.layout.geometric import POINTS
from calibration.protocols.layout.tables import Table
from calibration.protocols.layout.volumetric import DOSES
from common.quoting import quoted
from common.spreadsheets import MAX_UPLOAD_BYTES, Grid, SpreadsheetError, read_grids
from common.spreadsheets.headings import Header, find_header
from common.spreadsheets.text_files import decode
from common.spreadsheets.workbooks import OLE_SIGNATURE, ZIP_SIGNATURE

_MAIN_TABLES = {"rmg108": DOSES, "mp0074": POINTS}


def read_measurements(method: str, source: bytes | str, angle_unit: str = "") -> Found:
    """`source` is a file's bytes or pasted cells. Raises SpreadsheetError when nothing in it can be read."""
    main = _MAIN_TABLES[method]
    if main is POINTS and len(source) <= MAX_UPLOAD_BYTES and is_nikon_raw(text := _text(source)):
        return read_nikon_raw(text, angle_unit)
    found, recognised = Found(), False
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


def _text(source: bytes | str) -> str:
    if isinstance(source, str):
        return source
    return "" if source.startswith((ZIP_SIGNATURE, OLE_SIGNATURE)) else decode(source)


def _recognise(grid: Grid, method: str) -> tuple[Header | None, Table | None]:
    """The header that names the most columns of one table; with no table, it is that of the parameters."""
    kinds = [(table, table.telling, sheet_columns(table)) for table in tables_of(method)]
    candidates = [
        (header, table)
        for table, telling, columns in [*kinds, (None, parameters.TELLING, parameters.parameter_columns())]
        if (header := find_header(grid, columns)) and header.positions.keys() >= set(telling)
    ]
    return max(candidates, key=lambda candidate: candidate[0].score) if candidates else (None, None)
