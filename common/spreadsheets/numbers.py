"""Numbers as people type them. A mark that can be read two ways is settled by the rest of the file, or refused."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from .cells import Cell, Grid, excerpt
from .errors import AmbiguousNumberError, CellError
from .units import as_unit

LARGEST = Decimal("1e15")
_LONGEST_TEXT = 60
_LOOK_ALIKES = str.maketrans("−–\u00a0\u2007\u2009\u202f０１２３４５６７８９．，", "--    0123456789.,")
_NUMBER = re.compile(
    r"(?P<sign>[+-]?)(?:(?P<grouped>[1-9]\d{0,2}(?P<group>[ ,.'’])\d{3}(?:(?P=group)\d{3})*)(?![eE])|(?P<whole>\d*))"
    r"(?:(?P<mark>[.,])(?P<fraction>\d*))?(?P<exponent>[eE][+-]?\d{1,3})?",
    re.ASCII,
)
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_UNIT_AFTER = re.compile(r"(.*?\d)\s*([^\d\s.,+-].*)")


@dataclass(frozen=True)
class NumberStyle:
    """Which marks are known to be decimal and which to group thousands. It matters only for 1,234 and 1.234."""

    decimal: str = "."
    grouping: str = ""

    @classmethod
    def with_decimal_mark(cls, mark: str) -> "NumberStyle":
        return cls(mark, "." if mark == "," else ",")

    @classmethod
    def shown_by(cls, cells: Iterable[Cell], otherwise: "NumberStyle | None" = None) -> "NumberStyle":
        """The style that the cells prove: 0,125 and 12,5 show a decimal comma, and 1,234.5 a grouping one."""
        decimal = set()
        grouping = set()
        for cell in cells:
            if isinstance(cell, str) and ("," in cell or "." in cell):
                text = split_unit(cell)[0]
                if not _TWO_READINGS.fullmatch(text) and (match := _match(text)):
                    decimal.add(match["mark"] if match["fraction"] else "")
                    grouping.add(match["group"])
        decimal &= {".", ","}
        grouping &= {".", ","}
        if not decimal and not grouping:
            return otherwise or cls()
        decimal |= {"." if mark == "," else "," for mark in grouping}
        return cls("".join(sorted(decimal - grouping)), "".join(sorted(grouping - decimal)))

    @classmethod
    def of_sheet(cls, grid: Grid) -> "NumberStyle":
        # Spreadsheets separate by semicolons where the comma is the decimal mark.
        usual = cls(".,") if grid.separator == ";" else cls()
        return cls.shown_by((cell for row in grid.rows[:2000] for cell in row), usual)


def split_unit(text: str) -> tuple[str, str]:
    """«12,5 м³» gives ("12,5", "m3"); text with no unit at its end gives (text, "")."""
    if len(text) > _LONGEST_TEXT:
        return text, ""
    text = (text if text.isascii() else text.translate(_LOOK_ALIKES)).strip()
    if (match := _UNIT_AFTER.fullmatch(text)) and (unit := as_unit(match[2])):
        return match[1], unit
    return text, ""


def _match(text: str) -> re.Match[str] | None:
    match = _NUMBER.fullmatch(text) if len(text) <= _LONGEST_TEXT else None
    if not match or not (match["grouped"] or match["whole"] or match["fraction"]):
        return None
    return None if match["mark"] and match["mark"] == match["group"] else match


def is_number(cell: Cell) -> bool:
    """Whether the cell is written as a number, however it is to be read."""
    if isinstance(cell, str):
        return _match(split_unit(cell)[0]) is not None
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def parse_number(cell: Cell, style: NumberStyle | None = None, unit: str = "") -> Decimal:
    """The cell's exact value. The cell may repeat `unit` after the number, but name no other."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        # Spreadsheets show 15 digits; what lies past them is the binary noise of a formula.
        value = Decimal(f"{cell:.15g}")
    elif isinstance(cell, str):
        value = _from_text(cell, style or NumberStyle(), unit)
    elif cell is None:
        raise CellError(_("the cell is empty"))
    else:
        raise CellError(_("“%s” is not a number; the spreadsheet may have turned it into a date") % excerpt(cell))
    if not value.is_finite() or abs(value) >= LARGEST:
        raise CellError(_("“%s” is too large a number") % excerpt(cell))
    return value


def _from_text(cell: str, style: NumberStyle, unit: str) -> Decimal:
    text, own_unit = split_unit(cell)
    if own_unit and own_unit != unit:
        raise CellError(_("“%s” is not in the unit of its column") % excerpt(cell))
    if two := _TWO_READINGS.fullmatch(text):
        as_fraction = text.replace(",", ".")
        as_thousands = text.replace(two[1], "")
        if two[1] in style.decimal:
            return Decimal(as_fraction)
        if two[1] in style.grouping:
            return Decimal(as_thousands)
        raise AmbiguousNumberError(
            _("“%(text)s” may be a fraction or %(thousands)s; write %(text)s0 or %(thousands)s")
            % {"text": text, "thousands": as_thousands}
        )
    if not (match := _match(text)):
        raise CellError(_("“%s” is not a number") % excerpt(cell))
    whole = match["grouped"].replace(match["group"], "") if match["grouped"] else match["whole"]
    return Decimal(f"{match['sign']}{whole or 0}.{match['fraction'] or ''}{match['exponent'] or ''}")
