"""From a file to rows in millimetres and cubic metres."""

import math
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import combinations, pairwise

from django.utils.translation import gettext as _

from common.numbers import show
from common.spreadsheets import (
    Grid,
    Skipped,
    Source,
    column_letter,
    read_grids,
)
from common.spreadsheets.cells import place, row_text

from .blocks import Block, rough, unheaded_blocks
from .rows import ChoiceNeededError, Row, TableError, level_text, table_of
from .scan import Scan
from .values import number_styles, rows_of, settle_units

MAX_TABLE_CELLS = 300_000


@dataclass
class Reading:
    """`rows` are in the file's order, block after block. `dead_cavity_mm` is the top of a dead-cavity table."""

    rows: list[Row] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    dead_cavity_mm: Decimal | None = None


def read_table(
    source: Source | list[Grid], *, level_unit: str = "", volume_unit: str = "", decimal_mark: str = "", sheet: str = ""
) -> Reading:
    """Raises SpreadsheetError when there is no table. Faults of single rows are left for `check_rows` to name."""
    reading = Reading()
    grids = source if isinstance(source, list) else read_grids(source)
    blocks = _find_blocks(_chosen_sheets(grids, sheet, reading), reading)
    blocks = _without_millimetre_table(blocks, reading)
    for block in blocks:
        if block.doubt:
            raise TableError(block.doubt)
    settle_units(blocks, level_unit, volume_unit)
    styles = number_styles(blocks, decimal_mark)
    for block in blocks:
        rows = rows_of(block, *styles)
        reading.rows += rows
        if block.dead_cavity and not all(other.dead_cavity for other in blocks) and (table := table_of(rows)):
            reading.dead_cavity_mm = max(reading.dead_cavity_mm or Decimal(0), table[-1][0])
    _refuse_rival_sheets(reading.rows)
    _drop_unused_rows(reading)
    _judge_whole(reading)
    reading.skipped.sort(key=lambda skipped: (skipped.sheet, skipped.row))
    return reading


def _chosen_sheets(grids: list[Grid], sheet: str, reading: Reading) -> list[Grid]:
    chosen = [grid for grid in grids if (grid.name in (sheet, "") if sheet else not grid.hidden)]
    if not chosen:
        names = [grid.name for grid in grids]
        raise ChoiceNeededError(_("Choose one of the sheets: %s.") % ", ".join(names), ["sheet"], names)
    if sum(len(grid.rows) * max(map(len, grid.rows)) for grid in chosen) > MAX_TABLE_CELLS:
        message = _("A table may take up at most %s cells. Leave only the table in the file.") % MAX_TABLE_CELLS
        if len(chosen) == 1:
            raise TableError(message)
        names = [grid.name for grid in chosen]
        raise ChoiceNeededError(_("Choose one of the sheets: %s.") % ", ".join(names), ["sheet"], names)
    reason = _("another sheet was chosen") if sheet else _("hidden sheet")
    reading.skipped += [Skipped(grid.name, 0, "", reason) for grid in grids if grid not in chosen]
    return chosen


def _find_blocks(grids: list[Grid], reading: Reading) -> list[Block]:
    scans = [Scan(grid).run() for grid in grids]
    if not any(scan.blocks for scan in scans):
        scans = [Scan(grid, unheaded_blocks(grid)) for grid in grids]
        for scan in scans:
            reading.warnings += [
                _("No headings were recognised: levels were taken from column %(level)s and volumes from %(volume)s.")
                % {"level": column_letter(block.level_column), "volume": column_letter(min(block.volume_columns))}
                for block in scan.active
            ]
            scan.run()
    for scan in scans:
        if any(block.entries for block in scan.blocks):
            reading.skipped += scan.skipped
            reading.warnings += scan.warnings
        else:
            reading.skipped.append(Skipped(scan.grid.name, 0, "", _("no level and volume columns")))
            if sum(len(cells) > 1 and all(rough(cell) is not None for cell in cells) for cells in scan.grid.rows) > 2:
                reading.warnings.append(
                    _("%s: these numbers have no level and volume headings above them, and were not read.")
                    % place(scan.grid.name)
                )
    blocks = [block for scan in scans for block in scan.blocks if block.entries]
    if not blocks and any(scan.blocks for scan in scans):
        raise TableError(_("The file has headings but no rows of data."))
    if not blocks:
        raise TableError(
            _("No level and volume columns were found. Head them, for example, “Level, cm” and “Volume, m3”.")
        )
    return blocks


def _without_millimetre_table(blocks: list[Block], reading: Reading) -> list[Block]:
    """Form В.2 gives the volume of 1 to 9 mm within a course: an aid to interpolation, not rows of the table."""
    levels = {block: {value for entry in block.entries if (value := rough(entry.level))} for block in blocks}
    aids = [block for block in blocks if block.level_unit == "mm" and levels[block] and max(levels[block]) <= 10]
    aids = [block for block in aids if min(levels[block]) < 10 and len(block.volume_columns) == 1]
    main = [block for block in blocks if block not in aids]
    in_mm = sorted({level for block in main if block.level_unit == "mm" for level in levels[block]})
    if not main or (len(in_mm) > 1 and all(after - before < 10 for before, after in pairwise(in_mm[:10]))):
        return blocks
    reason = _("table of volumes per millimetre")
    for block in aids:
        reading.skipped += [
            Skipped(block.grid.name, entry.line, row_text([entry.level, entry.volume]), reason)
            for entry in block.entries
        ]
    return main


def _refuse_rival_sheets(rows: list[Row]) -> None:
    sheets: dict[str, dict[Decimal | None, Decimal | None]] = {}
    for row in rows:
        sheets.setdefault(row.sheet, {})[row.level_mm] = row.volume_m3
    for one, other in combinations(sheets.values(), 2):
        if sum(one[level] != other[level] for level in one.keys() & other.keys()) > 2:
            message = _("The sheets hold different tables. Choose one of them: %s.") % ", ".join(sheets)
            raise ChoiceNeededError(message, ["sheet"], list(sheets))


def _drop_unused_rows(reading: Reading) -> None:
    """Leave out exact repeats, and the levels of a printed form that lie beyond the volumes filled in."""
    table = table_of(reading.rows)
    if len(table) < 2:
        raise TableError(_("A table needs at least two rows with both a level and a volume."))
    kept = []
    seen = set()
    unfilled = []
    filled = dict(table)
    for row in reading.rows:
        level = row.level_mm
        reason = ""
        if level is not None and row.volume_m3 is None and not row.unread:
            if level in filled or not table[0][0] < level < table[-1][0]:
                reason = _("a level with no volume")
                unfilled += [] if level in filled else [row]
        elif level is not None and (level, row.volume_m3) in seen:
            reason = _("repeats an earlier row")
        seen.add((level, row.volume_m3))
        if reason and level is not None:
            reading.skipped.append(Skipped(row.sheet, row.line, level_text(level, row.level_unit), reason))
        else:
            kept.append(row)
    reading.rows = kept
    if unfilled:
        unit = unfilled[0].level_unit
        reading.warnings.append(
            _("Levels with no volume were left out (%(count)s), so the table runs from %(low)s to %(high)s.")
            % {"count": len(unfilled), "low": level_text(table[0][0], unit), "high": level_text(table[-1][0], unit)}
        )


def _judge_whole(reading: Reading) -> None:
    table = table_of(reading.rows)
    if len(table) > 3 and sum(after[1] < before[1] for before, after in pairwise(table)) > 0.7 * len(table):
        raise TableError(_("The volume falls as the level rises throughout. The table must be by level, not ullage."))
    (low, low_volume) = table[len(table) // 4]
    (high, high_volume) = table[len(table) * 3 // 4]
    diameter_m = math.sqrt(max(4000 * float((high_volume - low_volume) / (high - low)), 0) / math.pi)
    if table[-1][0] < 500 or not 0.4 < diameter_m < 120:
        reading.warnings.append(
            _("Check the units: the table describes a tank %(height)s m high and about %(diameter)s m across.")
            % {"height": show(table[-1][0] / 1000, 2), "diameter": show(diameter_m, 1)}
        )
