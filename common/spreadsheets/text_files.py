"""CSV, TXT and pasted cells: the encoding, the separator, the rows."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from django.utils.translation import gettext as _

from . import limits
from .cells import Cell, Grid, tidy_row
from .errors import SpreadsheetError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMON_LETTERS = "оеаинтсрвлкмдпуяыьб"
_SAMPLE_CHARACTERS = 200_000
_LONGEST_LINE = 200_000
_BARE_COMMA = re.compile(r"(?<!\d),(?! )|,(?![\d ])|\d\.\d+,\d|\d,\d+\.\d|,\d+,")
_TWO_NUMBERS = re.compile(r"\s*\d[\d.,]*(\s+\d[\d.,]*)+\s*")
_SPACES = re.compile(r" {2,}")


def not_a_spreadsheet() -> SpreadsheetError:
    return SpreadsheetError(_("This is not a spreadsheet. Save the data as XLSX, XLS, ODS, CSV or TXT."))


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "")
    sample = data[:4096]
    if not encoding and sample.count(0) > len(sample) // 8:
        encoding = "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        mostly_utf8 = len(re.findall(rb"[\xd0\xd1][\x80-\xbf]", data[:_SAMPLE_CHARACTERS])) * 3 > sum(
            byte > 127 for byte in data[:_SAMPLE_CHARACTERS]
        )
        if encoding or mostly_utf8:
            raise SpreadsheetError(
                _("The text is damaged or mixes encodings near line %s. Save the file again as UTF-8.")
                % (data.count(b"\n", 0, error.start) + 1)
            ) from None
    return data.decode(max(("cp1251", "cp866"), key=lambda name: _russianness(data, name)), errors="replace")


def _russianness(data: bytes, encoding: str) -> int:
    # Byte A0 is a no-break space in CP1251 and «а» in CP866: between digits it is no letter.
    text = re.sub(rb"(?<=\d)\xa0(?=\d)", b"", data[:_SAMPLE_CHARACTERS]).decode(encoding, errors="replace").lower()
    return sum(map(text.count, _COMMON_LETTERS)) + 2 * len(re.findall("─{3}|═{3}|│", text))


def read_text(text: str) -> Grid:
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    text = re.sub("[│║¦]", "|", text)
    sample = text[:_SAMPLE_CHARACTERS]
    if re.search(r"[\x00-\x08]", sample) or re.match(r"\s*(%PDF|\{\\rtf|<[?!a-zA-Z])", sample):
        raise not_a_spreadsheet()
    if declared := re.match(r'"?sep=(.)"?[;,\t]*(?=\n)', text, re.IGNORECASE):
        separator = declared[1]
        text = text[declared.end() :]
    else:
        separator = _separator(sample)
    if text.count(separator) > 2 * limits.MAX_CELLS and separator != " ":
        raise limits.too_many_cells()
    rows: list[list[Cell]] = []
    cells = 0
    for fields in _split(text.rstrip("\n"), separator):
        rows.append(row := tidy_row(fields))
        cells += len(row)
        if len(rows) > limits.MAX_ROWS or len(row) > limits.MAX_COLUMNS or cells > limits.MAX_CELLS:
            raise limits.too_many_cells()
    return Grid("", rows, separator)


def _is_comma_table(lines: list[str], rival: str) -> bool:
    """Whether commas part both the header and the rows under it, and `rival` is only text in some of their cells."""

    def parting_commas(line: str) -> int:
        """A comma and a space may be punctuation, so those count only where they far outnumber `rival`."""
        return line.count(",") if _BARE_COMMA.search(line) or line.count(", ") > line.count(rival) + 1 else 0

    commas = [parting_commas(line) for line in lines]
    if not (widths := Counter(filter(None, commas))):
        return False
    usual = widths.most_common(1)[0][0]
    header = next(index for index, count in enumerate(commas) if count >= usual)
    rows = lines[header + 1 :]
    if sum(map(bool, commas[header + 1 :])) <= len(rows) / 2:
        return False
    return rival not in lines[header] or sum(rival in row for row in rows) < len(rows) / 2


def _separator(sample: str) -> str:
    unquoted = re.sub(r'"[^"]*"', "x", sample)
    all_lines = [line for line in islice(unquoted.split("\n"), 2000) if line.strip()]
    lines = [line for line in all_lines if re.search(r"\d", line)] or all_lines
    shares = {mark: sum(mark in line for line in lines) / max(len(lines), 1) for mark in "\t;|,"}
    # A comma comes last: it is also in headings and in numbers.
    # Between marks that every row has, the headings decide.
    best = max("\t;|", key=lambda mark: (shares[mark], sum(mark in line for line in all_lines)))
    if shares[best] and _is_comma_table(all_lines, best):
        return ","
    if shares[best] >= 0.5 or shares[best] >= shares[","] > 0:
        return best
    spaced = sum(bool(_TWO_NUMBERS.fullmatch(line)) and ", " not in line for line in lines)
    if spaced > len(lines) / 2:
        return " "
    if shares[best] and not _BARE_COMMA.search(unquoted) and shares[","] < 2 * shares[best]:
        return best
    if shares[","]:
        widths = Counter(line.count(",") for line in lines)
        if widths.most_common(1)[0][0] or not shares[best]:
            return ","
    return best if shares[best] else " " if any(_SPACES.search(line.strip()) for line in lines) else ";"


def _lines(text: str) -> Iterator[str]:
    for line in re.finditer("^.*$", text, re.MULTILINE):
        if line.end() - line.start() > _LONGEST_LINE:
            raise limits.too_many_cells()
        yield line[0] + "\n"


def _split(text: str, separator: str) -> Iterator[list[str]]:
    if separator == " ":
        yield from _split_at_spaces(text)
        return
    # With a sentinel row, a quote left open shows itself instead of swallowing the rest of the file.
    reader = csv.reader(chain(_lines(text), ["\x01"]), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            if fields == ["\x01"]:
                return
            if fields and fields[-1].endswith("\n\x01"):
                break
            yield fields
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise SpreadsheetError(_("Line %s: a quotation mark is not closed, or a cell is too long.") % line)


def _split_at_spaces(text: str) -> Iterator[list[str]]:
    """Aligned columns part at two spaces, so that «1 003,452» stays whole; otherwise every space parts them."""
    lines = [line.strip() for line in text[:_SAMPLE_CHARACTERS].split("\n") if _TWO_NUMBERS.fullmatch(line)]
    aligned = not lines or all(_SPACES.search(line) for line in lines)
    for line in map(str.strip, _lines(text)):
        if aligned or (_SPACES.search(line) and not _TWO_NUMBERS.fullmatch(line)):
            yield _SPACES.split(line)
        else:
            yield re.split(r"(?<!,) +", line)
