"""A table's row, which remembers where it stood in the file and in what units."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils.formats import get_format
from django.utils.translation import gettext_lazy as _

from common.spreadsheets import SpreadsheetError
from common.spreadsheets.units import factor

LEVEL_UNITS = {"mm": _("mm"), "cm": _("cm"), "m": _("m")}
VOLUME_UNITS = {"m3": _("m³"), "l": _("l")}
MAX_TABLE_ROWS = 30_000
MAX_LEVEL_MM = 50_000
MAX_VOLUME_M3 = 500_000


class TableError(SpreadsheetError):
    """No table can be made of the file."""


class ChoiceNeededError(TableError):
    """The file can be read in more than one way. `options` names the arguments of `read_table` that settle it."""

    def __init__(self, message: str, options: Sequence[str], sheets: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.options = options
        self.sheets = sheets


@dataclass(frozen=True)
class Row:
    """A value is None where its cell could not be read; `unread` then holds what the cell said."""

    level_mm: Decimal | None
    volume_m3: Decimal | None
    level_unit: str = "mm"
    volume_unit: str = "m3"
    sheet: str = ""
    line: int = 0
    unread: str = ""


def table_of(rows: Iterable[Row]) -> list[tuple[Decimal, Decimal]]:
    """(level_mm, volume_m3) in ascending order, each level once. Final only for rows with no blocking issue."""
    pairs = ((row.level_mm, row.volume_m3) for row in rows)
    return sorted({level: volume for level, volume in pairs if level is not None and volume is not None}.items())


def digits(value: Decimal, least_decimals: int = 0) -> str:
    whole, _point, fraction = format(value + 0, "f").partition(".")
    return f"{whole}.{fraction.rstrip('0').ljust(least_decimals, '0')}".rstrip(".")


def level_text(level_mm: Decimal, unit: str) -> str:
    return f"{_localized(digits(level_mm * factor('mm', unit)))} {LEVEL_UNITS[unit]}"


def volume_text(volume_m3: Decimal, unit: str) -> str:
    return f"{_localized(digits(volume_m3 * factor('m3', unit), 3 if unit == 'm3' else 0))} {VOLUME_UNITS[unit]}"


def _localized(number: str) -> str:
    return number.replace(".", get_format("DECIMAL_SEPARATOR"))
