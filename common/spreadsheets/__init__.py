"""One reader for every import and one writer for every export. See docs/file-formats.md."""

from .cells import Cell, Grid, Skipped, column_letter, is_column_numbers, parse_text
from .dates import parse_date, parse_datetime, parse_time
from .errors import AmbiguousNumberError, CellError, SpreadsheetError
from .headings import Column
from .limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES, MAX_UPLOAD_BYTES
from .numbers import NumberStyle, parse_number
from .reading import ACCEPTED_EXTENSIONS, Source, read_grids
from .records import Record, Records, RowError, read_records
from .writing import Sheet, write_csv, write_xlsx

__all__ = [
    "ACCEPTED_EXTENSIONS",
    "MAX_CELLS",
    "MAX_COLUMNS",
    "MAX_ROWS",
    "MAX_UNPACKED_BYTES",
    "MAX_UPLOAD_BYTES",
    "AmbiguousNumberError",
    "Cell",
    "CellError",
    "Column",
    "Grid",
    "NumberStyle",
    "Record",
    "Records",
    "RowError",
    "Sheet",
    "Skipped",
    "Source",
    "SpreadsheetError",
    "column_letter",
    "is_column_numbers",
    "parse_date",
    "parse_datetime",
    "parse_number",
    "parse_text",
    "parse_time",
    "read_grids",
    "read_records",
    "write_csv",
    "write_xlsx",
]
