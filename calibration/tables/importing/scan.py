"""A walk down one sheet that gives every row to a block, or says why not."""

import re
from collections import Counter
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from common.spreadsheets import Cell, Grid, Skipped, column_letter
from common.spreadsheets.cells import place, row_text
from common.spreadsheets.numbers import is_number

from .blocks import Block, Entry, grid_block, headed_blocks, rough
from .headings import DEAD_CAVITY, LEVEL, VOLUME, heading_of, unit_for
from .rows import MAX_TABLE_ROWS, TableError

_BLANK = re.compile(r"[-–—_.…=+:─═ ]+")
_LABEL = re.compile(
    r"пояс|лист|стр|итог|всего|резервуар|табл|номер|№|дата|год|course|ring|page|sheet|total|tank|table|date|:$",
    re.IGNORECASE,
)


@dataclass
class Scan:
    grid: Grid
    active: list[Block] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _headed: set[int] = field(default_factory=set)
    _header_width: int = 0
    _strays: Counter[int] = field(default_factory=Counter)
    _under_dead_cavity: bool = False
    _entries: int = 0

    def run(self) -> "Scan":
        self.blocks += self.active
        for row, cells in enumerate(self.grid.rows):
            if cells:
                self._take(row, cells)
        if self.blocks and (columns := [column for column, count in sorted(self._strays.items()) if count > 2]):
            self.warnings.append(
                _("%s: these numbers have no level and volume headings above them, and were not read.")
                % place(self.grid.name, 0, ", ".join(map(column_letter, columns[:20])))
            )
        return self

    def _skip(self, row: int, cells: list[Cell], reason: str) -> None:
        self.skipped.append(Skipped(self.grid.name, row + 1, row_text(cells), reason))

    def _take(self, row: int, cells: list[Cell]) -> None:
        has_words = any(isinstance(cell, str) and not is_number(cell) for cell in cells)
        if self._is_numbering(row, cells):
            self._skip(row, cells, _("column numbers"))
            return
        opened: list[Block] = []
        if has_words and self._continues_header(cells):
            return
        if has_words or cells[0] is None:
            tens = grid_block(self.grid, row)
            opened = [tens] if tens else headed_blocks(self.grid, row) if has_words else []
        if opened:
            if self._entries:
                self._skip(row, cells, _("heading of a further part"))
            self._open(opened, cells)
        elif has_words:
            self._close_for_another_table(cells)
        used = {column for block in self.active if block not in opened for column in self._feed(block, row)}
        if used and self.grid.separator == "," and 0 < self._header_width < len(cells) and is_number(cells[-1]):
            raise TableError(
                _("%s has more cells than there are headings. With decimal commas, separate columns by semicolons.")
                % place(self.grid.name, row + 1)
            )
        if opened:
            return
        rest = {column: cell for column, cell in enumerate(cells) if cell is not None and column not in used}
        if has_words and not used:
            text = row_text(cells)
            self._under_dead_cavity = bool(DEAD_CAVITY.search(text)) or (
                self._under_dead_cavity and not re.search("табл|table|пояс|course", text, re.IGNORECASE)
            )
            self._skip(row, cells, _("title, note or signature"))
            return
        self._strays.update(
            column for column, cell in rest.items() if is_number(cell) and not (used and column in self._headed)
        )
        ours = {column for block in self.active for column in block.columns}
        aside: list[Cell] = [cell for column, cell in rest.items() if column in ours and not _is_blank(cell)]
        if not used:
            self._skip(row, cells, _("numbers outside the table"))
        elif aside:
            self._skip(row, aside, _("text beside the table’s rows"))

    def _is_numbering(self, row: int, cells: list[Cell]) -> bool:
        if not any(cell in (1, "1") for cell in cells):
            return False
        numbers = sorted(rough(cell) or 0 for cell in cells if is_number(cell))
        if not self.active or len(numbers) < 2 or numbers != list(range(1, len(numbers) + 1)):
            return False
        if len(numbers) > 2:
            return True
        # «1 | 2» may also be 2 litres at 1 cm: it is, when level 2 is next to it.
        column = self.active[0].level_column
        other_level = 3 - (rough(self.grid.cell(row, column)) or 0)
        near = [line for line in (row - 1, row + 1) if 0 <= line < len(self.grid.rows)]
        return all(rough(self.grid.cell(line, column)) != other_level for line in near)

    def _continues_header(self, cells: list[Cell]) -> bool:
        """Take units from a second line of headings."""
        if any(map(is_number, cells)) or not self.active or any(block.entries for block in self.active):
            return False
        headings = [heading_of(cell) for cell in cells]
        if sum(cell is not None for cell in cells) < 2 and not any(found and not found.named for found in headings):
            return False
        if {LEVEL, VOLUME} <= {found.role for found in headings if found and found.named}:
            return False
        texts = {column: str(cell) for column, cell in enumerate(cells) if cell is not None}
        taken = False
        for block in self.active:
            level = unit_for(LEVEL, texts.get(block.level_column, ""))
            volume = unit_for(VOLUME, texts.get(min(block.volume_columns), ""))
            if level not in ("", block.level_unit or level) or volume not in ("", block.volume_unit or volume):
                block.doubt = _("%s: the lines of the heading name different units.") % place(
                    self.grid.name, 0, column_letter(block.level_column)
                )
            block.level_unit = block.level_unit or level
            block.volume_unit = block.volume_unit or volume
            taken = taken or bool(level or volume)
        if taken:
            self._headed |= set(texts)
        return taken

    def _open(self, opened: list[Block], cells: list[Cell]) -> None:
        columns = {column for block in opened for column in block.columns}
        beside = any(map(is_number, cells)) and len(opened[0].volume_columns) == 1
        self.active = [block for block in self.active if beside and not block.columns & columns] + opened
        self.blocks += opened
        self._headed = (self._headed if beside else set()) | {i for i, cell in enumerate(cells) if cell is not None}
        self._header_width = max(self._header_width, len(cells))
        for block in opened:
            block.dead_cavity = self._under_dead_cavity

    def _close_for_another_table(self, cells: list[Cell]) -> None:
        """A level heading in another unit, with no volume heading to pair it, starts a table that is not ours."""
        if sum(cell is not None for cell in cells) < 2 or any(map(is_number, cells)):
            return
        for block in list(self.active):
            heading = heading_of(cells[block.level_column]) if block.level_column < len(cells) else None
            if block.entries and heading and heading.role == LEVEL and heading.unit not in ("", block.level_unit):
                self.active.remove(block)

    def _feed(self, block: Block, row: int) -> set[int]:
        """Give the block its cells of the row, and return their columns."""
        level = self.grid.cell(row, block.level_column)
        level = None if _is_blank(level) else level
        used: set[int] = set()
        for column, offset in block.volume_columns.items():
            volume = self.grid.cell(row, column)
            volume = None if _is_blank(volume) else volume
            if _is_data(level, volume) and (volume is not None or len(block.volume_columns) == 1):
                block.entries.append(Entry(row + 1, level, volume, offset))
                used |= {block.level_column, column}
                self._entries += 1
        if self._entries > MAX_TABLE_ROWS:
            raise TableError(_("A table may have at most %s rows.") % MAX_TABLE_ROWS)
        return used


def _is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and bool(_BLANK.fullmatch(cell)))


def _is_data(level: Cell, volume: Cell) -> bool:
    """One number is enough, so that a mistyped cell is reported; but «Лист | 2» and «2 | пояс» are labels."""
    if is_number(level) == is_number(volume):
        return is_number(level)
    other = volume if is_number(level) else level
    if not isinstance(other, str):
        return True
    describes_tank = len(other) > 4 and not other.startswith("#") and heading_of(other)
    return not (_LABEL.search(other) or describes_tank or len(other) > 25)
