"""The parts a table is printed in: a level column with its volume column, or a grid of tens and units."""

import re
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext as _

from common.spreadsheets import Cell, CellError, Grid, NumberStyle, column_letter, parse_number
from common.spreadsheets.cells import place
from common.spreadsheets.numbers import is_number
from common.spreadsheets.units import factor, quantity_of

from .headings import LEVEL, OTHER, VOLUME, Heading, heading_of, stated_units, unit_for
from .rows import TableError

_ANY_MARK = NumberStyle(".,")


@dataclass(frozen=True)
class Entry:
    line: int
    level: Cell
    volume: Cell
    offset: Decimal = Decimal(0)


@dataclass(eq=False)
class Block:
    """`volume_columns` maps a column to what it adds to the row's level; the level is first multiplied by `scale`."""

    grid: Grid
    level_column: int
    volume_columns: dict[int, Decimal]
    level_unit: str = ""
    volume_unit: str = ""
    scale: Decimal = Decimal(1)
    doubt: str = ""
    dead_cavity: bool = False
    entries: list[Entry] = field(default_factory=list)

    @property
    def columns(self) -> set[int]:
        return {self.level_column, *self.volume_columns}


def rough(cell: Cell) -> Decimal | None:
    """A cell's value, good enough to tell the layout by."""
    try:
        return parse_number(cell, _ANY_MARK)
    except CellError:
        return None


def headed_blocks(grid: Grid, row: int) -> list[Block]:
    """The blocks that this row heads, if it pairs a level with a volume."""
    cells = grid.rows[row]
    found = {
        column: heading
        for column, cell in enumerate(cells)
        if (heading := heading_of(cell)) and heading.role != OTHER and not _is_caption_of_value(cells, column)
    }
    if not _alternate(found):
        found = _without_extras(found)
    columns = list(found)
    if {heading.role for heading in found.values()} != {LEVEL, VOLUME}:
        return []
    doubt = ""
    if not _alternate(found):
        doubt = _(
            "%(place)s: it is not clear which level goes with which volume among columns %(columns)s. "
            "Leave one volume column for each level column."
        ) % {"place": place(grid.name, row + 1), "columns": ", ".join(map(column_letter, columns[:20]))}
    pairs = [pair for pair in pairwise(columns) if found[pair[0]].role != found[pair[1]].role]
    blocks = []
    for pair in pairs[::2]:
        level, volume = pair if found[pair[0]].role == LEVEL else pair[::-1]
        blocks.append(Block(grid, level, {volume: Decimal(0)}, found[level].unit, found[volume].unit, doubt=doubt))
    return blocks


def _is_caption_of_value(cells: list[Cell], column: int) -> bool:
    """«Высота, мм | 11920 | Объём, м3 | 5000» describes the tank; a heading has another heading beside it."""
    after = cells[column + 1] if column + 1 < len(cells) else None
    return is_number(after) and not (column and heading_of(cells[column - 1]))


def _alternate(found: dict[int, Heading]) -> bool:
    return len(found) % 2 == 0 and all(left.role != right.role for left, right in pairwise(found.values()))


def _without_extras(found: dict[int, Heading]) -> dict[int, Heading]:
    """Drop bare units beside named columns, and a volume repeated in a second unit."""
    named = {heading.role for heading in found.values() if heading.named}
    kept: dict[int, Heading] = {}
    last = None
    for column, heading in found.items():
        repeats = last and last.role == heading.role == VOLUME and {last.unit, heading.unit} == {"m3", "l"}
        if not repeats and (heading.named or heading.role not in named):
            kept[column] = last = heading
    return kept


def grid_block(grid: Grid, row: int) -> Block | None:
    """The block under a row such as «Уровень, см | 0 | 1 | … | 9»."""
    cells = grid.rows[row]
    first = next((column for column, cell in enumerate(cells) if is_number(cell)), 0)
    if not first or len(cells) - first < 5:
        return None
    offsets: list[Decimal] = []
    while (offset := rough(grid.cell(row, first + len(offsets)))) is not None:
        offsets.append(offset)
    steps = {after - before for before, after in pairwise(offsets)}
    if len(offsets) < 5 or len(steps) != 1 or (step := steps.pop()) <= 0 or offsets[0] not in (0, step):
        return None
    below = range(row + 1, min(row + 8, len(grid.rows)))
    labels = [label for line in below if (label := rough(grid.cell(line, first - 1))) is not None]
    if not labels:
        return None
    texts = [str(cell) for line in grid.rows[max(row - 3, 0) : row + 2] for cell in line if isinstance(cell, str)]
    texts = [text for text in texts if (heading := heading_of(text)) is None or heading.role != OTHER]
    stated = [unit for text in texts if not is_number(text) for unit in stated_units(text)]
    lengths = sorted({unit for unit in stated if quantity_of(unit) == LEVEL}, key=lambda unit: factor(unit, "mm"))
    volumes = {unit for unit in stated if quantity_of(unit) in (VOLUME, "foreign")}
    block = Block(grid, first - 1, dict(enumerate(offsets, first)), lengths[0] if lengths else "")
    block.volume_unit = volumes.pop() if len(volumes) == 1 else ""
    if len(labels) > 1:
        label_step = Counter(abs(after - before) for before, after in pairwise(labels)).most_common(1)[0][0]
        row_span = step * len(offsets)
        in_tens = any(re.search("десятк|tens", text, re.IGNORECASE) for text in texts)
        scale = factor(lengths[1], lengths[0]) if len(lengths) == 2 else Decimal(10 if in_tens else 1)
        if label_step * scale == row_span:
            block.scale = scale
        elif len(lengths) > 1 or (label_step != row_span and step not in (label_step * 10, label_step * 5)):
            block.doubt = _(
                "%s: the grid’s row labels do not continue its column labels. "
                "Label the rows with whole levels, such as 0, 10, 20."
            ) % place(grid.name, row + 1)
    return block


def unheaded_blocks(grid: Grid) -> list[Block]:
    """With no headings, the level is the column that goes in equal steps, and the volume rises beside it."""
    lines = [index for index, cells in enumerate(grid.rows[:3000]) if sum(map(is_number, cells)) >= 2]
    if len(lines) < 2:
        return []
    width = max(len(grid.rows[line]) for line in lines)
    values = {
        column: numbers
        for column in range(width)
        if len(numbers := [value for line in lines if (value := rough(grid.cell(line, column))) is not None]) > 1
    }
    even = {column for column, numbers in values.items() if _goes_evenly(numbers)}
    if len(values) == 2:
        left, right = values
        whole = all(value % 1 == 0 for value in values[right]) and any(value % 1 for value in values[left])
        pairs = [(right, left) if right in even and (left not in even or whole) else (left, right)]
    else:
        pairs = [(left, right) for left, right in pairwise(values) if left in even and right not in even]
        if len(pairs) * 3 < len(values) or not all(_goes_one_way(values[volume]) for _level, volume in pairs):
            raise TableError(_("The columns have no headings. Add a row such as “Level, cm” and “Volume, m3”."))
    above = next((line for line in reversed(range(lines[0])) if grid.rows[line]), None)
    blocks = []
    for level, volume in pairs:
        units = []
        for role, column in ((LEVEL, level), (VOLUME, volume)):
            cell = None if above is None or len(grid.rows[above]) < 2 else grid.cell(above, column)
            if (heading := heading_of(cell)) and heading.role != role:
                return []
            units.append(unit_for(role, str(cell or "")))
        blocks.append(Block(grid, level, {volume: Decimal(0)}, units[0], units[1]))
    return blocks


def _goes_evenly(values: list[Decimal]) -> bool:
    step, count = Counter(after - before for before, after in pairwise(values)).most_common(1)[0]
    return bool(step) and count >= 0.9 * (len(values) - 1) and len(step.normalize().as_tuple().digits) <= 2


def _goes_one_way(values: list[Decimal]) -> bool:
    signs = Counter(after.compare(before) for before, after in pairwise(values))
    return max(signs[Decimal(1)], signs[Decimal(-1)]) >= 0.8 * (len(values) - 1)
