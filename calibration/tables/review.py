"""A draft's rows as they were read, with what the metrologist decided about them."""

import copy
import math
import statistics
from dataclasses import asdict, dataclass, field, fields, replace
from decimal import Decimal
from functools import cached_property
from itertools import islice, pairwise
from typing import TypedDict

from django.conf import settings
from django.utils import translation

from calibration.tables.importing import ChoiceNeededError, Issue, Row, check_rows, read_table, table_of
from calibration.tables.importing.rows import digits
from calibration.tables.models import CalibrationTable
from common.importing import preview
from common.numbers import json_number
from common.spreadsheets import Grid, Skipped
from common.spreadsheets.cells import row_text
from metrology.messages import Json

SKIPPED_KEPT = 1000
OPENING_ROWS = 8


def decimal_of(value: float | Decimal | None, places: int) -> Decimal | None:
    return None if value is None else Decimal(digits(round(Decimal(str(value)), places)))


class Decision(TypedDict):
    """`was` and `now` are [level_mm, volume_m3]; None where the row was added or removed."""

    action: str
    was: list[float | None] | None
    now: list[float | None] | None
    by: str


class Notes(TypedDict, total=False):
    """What the reader said of a file: the `question` that stopped it, or else the other three."""

    question: str
    skipped: list[Json]
    skipped_count: int
    warnings: list[str]


@dataclass
class Review:
    """A row keeps its index for good: a removed one becomes None, and an added one goes last.

    `notes` are by language.
    """

    rows: list[Row | None] = field(default_factory=list)
    confirmed: list[int] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    notes: dict[str, Notes] = field(default_factory=dict)
    options: dict[str, str] = field(default_factory=dict)
    needs: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    opening: list[str] = field(default_factory=list)
    dead_cavity_mm: int = 0

    @classmethod
    def of(cls, table: CalibrationTable) -> "Review":
        stored = {name: copy.deepcopy(value) for name, value in table.review.items() if name != "rows"}
        rows = [
            row and Row(decimal_of(row[0], 3), decimal_of(row[1], 6), *row[2:])
            for row in table.review.get("rows", table.rows)
        ]
        return cls(rows, **stored)

    @classmethod
    def from_grids(cls, grids: list[Grid], options: dict[str, str]) -> "Review":
        review = cls(options=options, sheets=[grid.name for grid in grids if grid.name])
        review.opening = [row_text(cells) for cells in islice(filter(None, grids[0].rows), OPENING_ROWS)]
        # The reader's own language goes first, so that a refusal is in it.
        for language in sorted(dict(settings.LANGUAGES), key=lambda code: code != translation.get_language()):
            with translation.override(language):
                review.notes[language] = review._read(grids)
        return review

    def _read(self, grids: list[Grid]) -> Notes:
        try:
            reading = read_table(grids, **self.options)
        except ChoiceNeededError as choice:
            self.needs = list(choice.options)
            return {"question": str(choice)}
        self.rows = list(reading.rows)
        self.dead_cavity_mm = round(reading.dead_cavity_mm or 0)
        return {
            "skipped": [asdict(skipped) for skipped in reading.skipped[:SKIPPED_KEPT]],
            "skipped_count": len(reading.skipped),
            "warnings": reading.warnings,
        }

    @property
    def said(self) -> Notes:
        return self.notes.get(translation.get_language() or "") or next(iter(self.notes.values()), Notes())

    @property
    def skipped(self) -> preview.Skipped:
        rows = [Skipped(**each) for each in self.said.get("skipped", [])]
        return preview.Skipped(rows, self.said.get("skipped_count", 0))

    @cached_property
    def issues(self) -> list[Issue]:
        """Those still open. Read it only after the last change to the rows."""
        kept = {index: row for index, row in enumerate(self.rows) if row}
        indexes = list(kept)
        found = (replace(issue, index=indexes[issue.index]) for issue in check_rows(list(kept.values())))
        return [issue for issue in found if issue.blocking or issue.index not in self.confirmed]

    def write_to(self, table: CalibrationTable) -> None:
        pairs = table_of(row for row in self.rows if row)
        table.rows = [[json_number(level), json_number(volume)] for level, volume in pairs]
        table.review = {each.name: getattr(self, each.name) for each in fields(self)} | {
            "rows": [row and _stored(row) for row in self.rows]
        }
        table.row_count = len(pairs)
        table.open_issues = len(self.issues)
        table.top_level_mm, table.capacity_m3 = table.rows[-1] if pairs else (None, None)
        table.implied_diameter_mm = None if table.tank.is_horizontal else _implied_diameter_mm(table.rows)


def _stored(row: Row) -> list[float | str | None]:
    values = [json_number(row.level_mm), json_number(row.volume_m3)]
    return [*values, row.level_unit, row.volume_unit, row.sheet, row.line, row.unread]


def _implied_diameter_mm(rows: list[list[float]]) -> int | None:
    """Of a circle with the table's usual cross-section."""
    areas_m2 = [1000 * (after[1] - before[1]) / (after[0] - before[0]) for before, after in pairwise(rows)]
    area_m2 = statistics.median(areas_m2 or [0])
    return round(2000 * math.sqrt(area_m2 / math.pi)) if 0 < area_m2 < 1e6 else None
