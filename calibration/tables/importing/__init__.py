"""Reads a calibration table as people keep it, and finds its typing errors. Needs no database."""

from .checks import Issue, check_rows
from .reader import Reading, read_table
from .rows import LEVEL_UNITS, VOLUME_UNITS, ChoiceNeededError, Row, TableError, level_text, table_of, volume_text

__all__ = [
    "LEVEL_UNITS",
    "VOLUME_UNITS",
    "ChoiceNeededError",
    "Issue",
    "Reading",
    "Row",
    "TableError",
    "check_rows",
    "level_text",
    "read_table",
    "table_of",
    "volume_text",
]
