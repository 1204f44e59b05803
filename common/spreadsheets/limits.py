"""How much one import may hold."""

from django.utils.translation import gettext as _

from .errors import SpreadsheetError

MEGABYTE = 1024 * 1024
MAX_UPLOAD_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 120 * MEGABYTE
MAX_ROWS = 100_000
MAX_COLUMNS = 1_000
MAX_CELLS = 2_500_000
MAX_SHEETS = 200
MAX_WORKBOOK_MEMORY_BYTES = 500 * MEGABYTE
MAX_WORKBOOK_SECONDS = 60


def too_many_cells() -> SpreadsheetError:
    return SpreadsheetError(
        _(
            "The file is too large: the limits are %(rows)s rows, %(columns)s columns, %(cells)s cells and "
            "%(sheets)s sheets. Split it, or delete stray cells far below or to the right of the data."
        )
        % {"rows": MAX_ROWS, "columns": MAX_COLUMNS, "cells": MAX_CELLS, "sheets": MAX_SHEETS}
    )
