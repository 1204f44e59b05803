"""XLSX, XLS and ODS, opened in a process of their own.

The parser allocates the whole rectangle between a sheet's corners and aborts when it cannot, so a tiny file with one
far-away cell would otherwise take the server down with it.
"""

import io
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

from django.utils.translation import gettext as _

from . import limits
from .cells import Grid, excerpt, tidy_row
from .errors import SpreadsheetError
from .text_files import not_a_spreadsheet

ZIP_SIGNATURE = b"PK\x03\x04"
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"


def read_workbook(data: bytes) -> list[Grid]:
    if data.startswith(ZIP_SIGNATURE):
        _check_archive(data)
    bounds = (
        limits.MAX_WORKBOOK_MEMORY_BYTES,
        limits.MAX_SHEETS,
        limits.MAX_ROWS,
        limits.MAX_COLUMNS,
        limits.MAX_CELLS,
    )
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py")), *map(str, bounds)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=limits.MAX_WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise limits.too_many_cells() from None
    if done.returncode:
        raise limits.too_many_cells() if b"memory" in done.stderr.lower() else _damaged()
    outcome = pickle.loads(done.stdout)
    if outcome == "too large":
        raise limits.too_many_cells()
    if outcome == "password":
        raise SpreadsheetError(_("The workbook is protected by a password. Save a copy without one."))
    if outcome == "damaged":
        raise _damaged()
    return [
        Grid(excerpt(name.replace("\0", ""), 100), [tidy_row(row) for row in rows], "", hidden, merged)
        for name, rows, hidden, merged in outcome
    ]


def _damaged() -> SpreadsheetError:
    return SpreadsheetError(_("The workbook is damaged, or is not a spreadsheet. Open it and save it again as XLSX."))


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise _damaged() from None
    if sum(member.file_size for member in members) > limits.MAX_UNPACKED_BYTES:
        raise SpreadsheetError(
            _("The workbook unpacks to more than %s MB. Split it, or remove pictures and unused sheets.")
            % (limits.MAX_UNPACKED_BYTES // limits.MEGABYTE)
        )
    if not any(member.filename.lower().startswith(("xl", "content.xml")) for member in members):
        raise not_a_spreadsheet()
