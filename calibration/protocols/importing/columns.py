"""The columns of a protocol's sheets, under their names in every language."""

import re
from dataclasses import replace
from decimal import Decimal

from django.utils.text import format_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibration.instruments.importing.cells import parse_yes_no
from calibration.protocols.importing.sections import LOWER, UPPER
from calibration.protocols.layout.tables import Points, Rings, Seams, Table
from calibration.protocols.layout.values import Value
from common.languages import in_each_language
from common.spreadsheets import Cell, CellError, Column, SpreadsheetError, parse_text
from common.spreadsheets.headings import words
from common.types import Text
from metrology.verification.repeats import MOST_READINGS

PARAMETER = Value("parameter", gettext_lazy("Parameter"), "text")
READINGS = [Value(f"value_{n}", format_lazy(gettext_lazy("Value {}"), n)) for n in range(1, MOST_READINGS + 1)]
COURSE = Value("course", gettext_lazy("Course"), headings=("Пояс", "Номер пояса"))
SECTION = Value("section", gettext_lazy("Section"), "text", headings=("Сечение",))
SPOTS = (
    Value("tank_lower_c", gettext_lazy("Tank temperature, lower, °C"), headings=("Температура низ",), unit="C"),
    Value("tank_middle_c", gettext_lazy("Tank temperature, middle, °C"), headings=("Температура середина",), unit="C"),
    Value("tank_upper_c", gettext_lazy("Tank temperature, upper, °C"), headings=("Температура верх",), unit="C"),
)
_ROMAN = {"i": 1, "v": 5, "x": 10}
# What the last unit named in a heading is multiplied by, for the quantities that the shared reader does not convert.
_SCALES = {
    "pressure_mpa": {
        **dict.fromkeys(("мпа", "mpa"), "1"),
        **dict.fromkeys(("кпа", "kpa"), "0.001"),
        **dict.fromkeys(("па", "pa"), "0.000001"),
        **dict.fromkeys(("бар", "bar"), "0.1"),
        **dict.fromkeys(("кгс", "кг", "kgf", "ат", "ати"), "0.0980665"),
        **dict.fromkeys(("атм", "atm"), "0.101325"),
        "psi": "0.00689476",
    },
    "time_s": {"с": "1", "s": "1", "мин": "60", "min": "60", "ч": "3600", "h": "3600"},
}


def in_every_language(label: Text) -> list[str]:
    """The reader's own language comes first."""
    return list(dict.fromkeys([str(label), *in_each_language(lambda: label).values()]))


def sheet_values(table: Table) -> list[Value]:
    """The table's columns as a sheet has them: with the row's number, and a column for each spot temperature."""
    numbering = Value("number", table.row_heading, headings=("№", "Номер измерения"))
    if isinstance(table, Points):
        return [COURSE, SECTION, numbering, *table.columns]
    spots = SPOTS if any(column.kind == "spots" for column in table.columns) else ()
    return [numbering, *table.columns, *spots]


def sheet_columns(table: Table) -> list[Column]:
    columns = {value.key: column_of(value) for value in sheet_values(table)}
    if isinstance(table, Points):
        columns["course"] = replace(columns["course"], parse=parse_ordinal)
        columns["section"] = replace(columns["section"], parse=parse_section)
    numbered = isinstance(table, Seams | Rings)
    columns["number"] = replace(columns["number"], kind="text", parse=parse_ordinal if numbered else None)
    required = () if numbered or isinstance(table, Points) else table.telling
    return [replace(column, required=key in required) for key, column in columns.items()]


def column_of(value: Value) -> Column:
    labels = in_every_language(value.label)
    without_units = [label.rpartition(",")[0] for label in labels if value.unit and "," in label]
    column = Column(value.key, [*labels, *without_units, *value.headings], unit=value.unit)
    if value.kind in ("number", "spots"):
        return replace(column, kind="number")
    return replace(column, parse={"yes_no": parse_yes_no, "angle": angle_text}.get(value.kind))


def scale_of(key: str, heading: str) -> Decimal:
    scales = _SCALES.get(key, {})
    return Decimal(next((scales[word] for word in reversed(words(heading)) if word in scales), 1))


def angle_unit_in(heading: str) -> str:
    """The unit that a heading names. «Град» is both a degree and a gon, so it names none."""
    named = set(words(heading))
    if named & {"mmss", "dddmmss", "dms", "ммсс", "гггммсс"}:
        return "dms"
    if named & {"gon", "gons", "гон", "гоны"}:
        return "gon"
    if named & {"сек", "sec", "rad", "рад", "mil", "mils"}:
        raise SpreadsheetError(_("The unit in the heading “%(text)s” is not supported.") % {"text": heading[:60]})
    return "deg" if "°" in heading or named & {"deg", "degrees", "градусы", "градусов", "градусах"} else ""


def angle_text(cell: Cell) -> str:
    """A spreadsheet's number as it was typed: 30.2 is stored as 30.199999…"""
    return f"{cell:.10f}".rstrip("0").rstrip(".") if isinstance(cell, float) else parse_text(cell)


def parse_ordinal(cell: Cell) -> int:
    """1, 2, 3 or I, II, III."""
    text = parse_text(cell).lower()
    if whole := re.fullmatch(r"(0?[1-9][0-9]?)([.,]0*)?", text):
        return int(whole[1])
    if not re.fullmatch(r"(?=.)x{0,3}(ix|iv|v?i{0,3})", text):
        raise CellError(_("“%(text)s” is not a number such as 2 or II") % {"text": text[:30]})
    digits = [_ROMAN[letter] for letter in text]
    return sum(-digit if digit < after else digit for digit, after in zip(digits, [*digits[1:], 0], strict=True))


def parse_section(cell: Cell) -> str:
    text = parse_text(cell).lower().rstrip(".")
    if text in tuple(LOWER) or text.startswith(("ниж", "низ", "lower")):
        return "lower"
    if text in tuple(UPPER) or text.startswith(("верх", "upper")):
        return "upper"
    raise CellError(_("“%(text)s” is neither the lower section (н) nor the upper (в)") % {"text": text[:30]})
