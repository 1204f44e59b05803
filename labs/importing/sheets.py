"""A spreadsheet as records of samples, each with its results by slot."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.translation import gettext as _

from common.spreadsheets import (
    AmbiguousNumberError,
    Cell,
    CellError,
    Column,
    NumberStyle,
    Records,
    Skipped,
    SpreadsheetError,
    parse_number,
    parse_text,
    read_grids,
    read_records,
)
from labs import indicators
from labs.density import conditions
from labs.importing.columns import ABOUT_SAMPLE, Options, Slot, slot_of
from labs.importing.header import FlatSheet, flatten
from labs.models import Indicator
from labs.results import notation
from labs.results.stored import CORRECTION

# An import is one transaction, during which nobody else at the site can write.
MOST_ROWS = 1000
_UNITS_IN_CELLS = {"mass_pct": "%", "volume_pct": "%", "%": "%", "mg_dm3": "mg/dm3", "kg_m3": "kg/m3", "°C": "C"}


@dataclass
class ParsedFile(Records):
    slots: dict[str, Slot] = field(default_factory=dict)


def _instrument(cell: Cell) -> str:
    text = parse_text(cell).lower()
    if "приведен" in text.replace("ё", "е") or "already" in text:
        return indicators.STATED
    if "ареом" in text or "hydrom" in text:
        # Not the digits of a serial number.
        if len(graduations := set(re.findall(r"(?<!\d)(15|20)(?!\d)", re.sub(r"№\s*\d+", "", text)))) == 1:
            return f"hydrometer_{graduations.pop()}"
    elif "плотномер" in text or "meter" in text:
        return "meter"
    raise CellError(_("write “meter”, “hydrometer 15” or “hydrometer 20”"))


def _parser(slot: Slot, style: NumberStyle) -> Callable[[Cell], object]:
    def result(cell: Cell) -> str:
        try:
            unit = _UNITS_IN_CELLS.get(slot.unit, "C" if slot.part.startswith("at_") else "") if slot.scale == 1 else ""
            number = parse_number(cell, style, unit)
            return f"{number if slot.scale == 1 else (number * slot.scale).normalize():f}"
        except CellError as error:
            if isinstance(error, AmbiguousNumberError) or not isinstance(cell, str) or slot.part == CORRECTION:
                raise
        try:
            return notation.read(parse_text(cell)).text
        except notation.NotAResult as fault:
            raise CellError(str(fault)) from None

    def air(cell: Cell) -> Decimal | CellError:
        """The fault is kept as the value, as it does not stop the import."""
        try:
            bare = re.sub(r"(?i)\s*(кпа|kpa)\s*$", "", cell) if isinstance(cell, str) and slot.scale == 1 else cell
            return parse_number(bare, style, slot.unit) * slot.scale
        except CellError as fault:
            return fault

    texts = {"by": _instrument, "method": parse_text, "instrument": parse_text}
    return {**texts, "pressure_kpa": air, "humidity_pct": air}.get(slot.part, result)


def _result_columns(sheet: FlatSheet, known: list[Indicator], options: Options, slots: dict[str, Slot]) -> list[Column]:
    grid = sheet.grid
    headings = sheet.headings
    first_row = sheet.first_row
    columns: dict[str, Column] = {}
    sheet_style = NumberStyle.of_sheet(grid)
    for position, heading in enumerate(headings):
        if not (slot := slot_of(heading, known, options)):
            continue
        if twin := columns.get(slot.key):
            if slot.part in conditions.FIELDS:
                continue
            message = _("Columns “%(first)s” and “%(second)s” hold the same. Number the determinations 1 and 2.")
            raise SpreadsheetError(message % {"first": twin.label, "second": heading})
        style = NumberStyle.shown_by(
            (grid.cell(row, position) for row in range(first_row, len(grid.rows))), sheet_style
        )
        if options.decimal_mark:
            style = NumberStyle.with_decimal_mark(options.decimal_mark)
        columns[slot.key] = Column(slot.key, (heading,), parse=_parser(slot, style))
        slots[slot.key] = slot
    if not columns:
        raise SpreadsheetError(_("No column of results was found. Compare the headings with the blank form."))
    return list(columns.values())


def read_results(content: bytes, known: list[Indicator], options: Options) -> ParsedFile:
    """Raises SpreadsheetError for a file that cannot be read as a whole."""
    grids = read_grids(content)
    parsed = ParsedFile()
    sheets = [flatten(grid) for grid in grids]
    if not any(sheets):
        read_records(grids, ABOUT_SAMPLE)  # Raises, naming what is missing.
    for grid, sheet in zip(grids, sheets, strict=True):
        if not sheet:
            parsed.skipped.append(Skipped(grid.name, 0, "", _("no samples on this sheet")))
            continue
        found = read_records([sheet.grid], [*ABOUT_SAMPLE, *_result_columns(sheet, known, options, parsed.slots)])
        parsed.records += found.records
        parsed.errors += found.errors
        parsed.skipped += sheet.skipped + found.skipped
        parsed.headings |= found.headings
        parsed.ignored_columns += found.ignored_columns
        if len(parsed.records) > MOST_ROWS:
            raise SpreadsheetError(_("A file holds at most %(limit)s samples. Split it.") % {"limit": MOST_ROWS})
    if not parsed.records and not parsed.errors:
        raise SpreadsheetError(_("The file has headings but no rows of data."))
    return parsed
