"""A script, run by `workbooks`: a workbook on standard input, its sheets pickled on standard output."""

import contextlib
import io
import pickle
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def cap_memory(size_bytes: int) -> None:
    if sys.platform == "win32":
        import ctypes
        import struct

        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = ctypes.c_void_p
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        # JOBOBJECT_EXTENDED_LIMIT_INFORMATION (class 9) with JOB_OBJECT_LIMIT_PROCESS_MEMORY (0x100).
        limit = struct.pack("qqINNINII6Q4N", 0, 0, 0x100, *[0] * 12, size_bytes, 0, 0, 0)
        kernel.SetInformationJobObject(job, 9, limit, len(limit))
        kernel.AssignProcessToJobObject(job, ctypes.c_void_p(-1))
    else:
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (size_bytes, size_bytes))


def read(data: bytes, max_sheets: int, max_rows: int, max_columns: int, max_cells: int) -> object:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    if len(workbook.sheet_names) > max_sheets:
        return "too large"
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        height, width = (sheet.end[0] + 1, sheet.end[1] + 1) if sheet.end else (0, 0)
        max_rows -= height
        max_cells -= height * width
        if max_rows < 0 or max_cells < 0 or width > max_columns:
            return "too large"
        rows = sheet.to_python(skip_empty_area=False) if height else []
        sheets.append((about.name, rows, about.visible != SheetVisibleEnum.Visible, sheet.merged_cell_ranges or []))
    if zipfile.is_zipfile(io.BytesIO(data)):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            show_as_excel_does(archive, {name: rows for name, rows, *_ in sheets})
    return sheets


def show_as_excel_does(archive: zipfile.ZipFile, sheets: dict[str, list[list[Any]]]) -> None:
    """Restore what the parser drops: #N/A is not an empty cell, 0.05% is not 0.0005, and 00123 is not 123."""
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
        return
    formats = telling_formats(archive)
    targets = {link.get("Id"): link.get("Target", "") for link in elements(archive, "xl/_rels/workbook.xml.rels")}
    for sheet in elements(archive, "xl/workbook.xml", "sheet"):
        target = next((targets.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
        path = target[1:] if target.startswith("/") else f"xl/{target}"
        rows = sheets.get(sheet.get("name", ""))
        if not rows or path not in archive.namelist():
            continue
        telling = "|".join(['t="e"', *(f's="{style}"' for style in formats)]).encode()
        pattern = rb"<(?:\w+:)?c( [^<>]*?(?:%b)[^<>]*)(?<!/)>" % telling
        for match in re.finditer(pattern, archive.read(path)):
            attributes = dict(re.findall(r'(\w+)="([^"]*)"', match[1].decode()))
            if not (address := re.fullmatch(r"([A-Z]+)(\d+)", attributes.get("r", ""))):
                continue
            row = int(address[2]) - 1
            column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(address[1][::-1])) - 1
            if row >= len(rows) or column >= len(rows[row]):
                continue
            value = rows[row][column]
            code = formats.get(attributes.get("s", ""), "")
            if attributes.get("t") == "e":
                rows[row][column] = "#ERROR"
            elif type(value) in (int, float) and code == "%":
                rows[row][column] = f"{value * 100:.10f}%"
            elif type(value) in (int, float) and code and value == int(value):
                rows[row][column] = str(int(value)).zfill(len(code))


def telling_formats(archive: zipfile.ZipFile) -> dict[str, str]:
    """By style number: "%" for a percentage, "00000" for leading zeros."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    codes = {"9": "%", "10": "%"}
    for number_format in elements(archive, "xl/styles.xml", "numFmt"):
        code = re.sub(r'"[^"]*"|\\.', "", number_format.get("formatCode", ""))
        if "%" in code or re.fullmatch("00+", code):
            codes[number_format.get("numFmtId", "")] = "%" if "%" in code else code
    styles = next(elements(archive, "xl/styles.xml", "cellXfs"), ())
    used = [style.get("numFmtId", "") for style in styles]
    return {str(index): codes[format_id] for index, format_id in enumerate(used) if format_id in codes}


def elements(archive: zipfile.ZipFile, path: str, tag: str = "*") -> Iterator[ElementTree.Element]:
    return ElementTree.fromstring(archive.read(path)).iterfind(f".//{{*}}{tag}")


def main() -> None:
    memory_bytes, *bounds = map(int, sys.argv[1:])
    cap_memory(memory_bytes)
    outcome: object
    try:
        outcome = read(sys.stdin.buffer.read(), *bounds)
    except MemoryError:
        outcome = "too large"
    except PasswordError:
        outcome = "password"
    except Exception as error:
        outcome = "too large" if "limit" in str(error).lower() else "damaged"
    pickler = pickle.Pickler(sys.stdout.buffer)
    pickler.fast = True  # No memo of millions of cells.
    pickler.dump(outcome)


if __name__ == "__main__":
    main()
