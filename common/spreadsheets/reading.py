"""The one door for imports. A file's kind is told by its content, since names are often wrong."""

from typing import Protocol

from django.utils.translation import gettext as _

from . import limits
from .cells import Grid
from .errors import SpreadsheetError
from .text_files import decode, read_text
from .workbooks import OLE_SIGNATURE, ZIP_SIGNATURE, read_workbook

ACCEPTED_EXTENSIONS = ".csv,.txt,.tsv,.xlsx,.xlsm,.xls,.ods"


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


Source = bytes | str | Readable


def read_grids(source: Source) -> list[Grid]:
    """The sheets that hold anything, from a file's bytes, an open binary file, or pasted cells (str).

    A lone sheet has no name, so that messages about it name only the row.
    """
    data = source if isinstance(source, bytes | str) else source.read(limits.MAX_UPLOAD_BYTES + 1)
    if len(data) > limits.MAX_UPLOAD_BYTES:
        raise SpreadsheetError(
            _("The file is larger than %s MB. Split it into parts.") % (limits.MAX_UPLOAD_BYTES // limits.MEGABYTE)
        )
    if isinstance(data, str):
        grids = [read_text(data)]
    elif data.startswith((ZIP_SIGNATURE, OLE_SIGNATURE)):
        grids = read_workbook(data)
    else:
        grids = [read_text(decode(data))]
    grids = [grid for grid in grids if any(grid.rows)]
    if not grids:
        raise SpreadsheetError(_("The file is empty."))
    if len(grids) == 1:
        grids[0].name = ""
        grids[0].hidden = False
    return grids
