"""Bringing a sheet's header, whatever its tiers, to one row."""

from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from common.spreadsheets import Grid, Skipped, parse_text
from common.spreadsheets.cells import row_text
from common.spreadsheets.headings import DEEPEST_HEADER, find_header, stacked_headings
from labs.importing.columns import TAKEN, TANK


@dataclass(frozen=True)
class FlatSheet:
    # Every row keeps its number; titles and other tiers are emptied.
    grid: Grid
    headings: list[str]
    first_row: int
    skipped: list[Skipped]


def flatten(grid: Grid) -> FlatSheet | None:
    """None for a sheet that has no tank and date of sampling, or nothing under them."""
    header = None if grid.hidden else find_header(grid, [TANK, TAKEN])
    if not header or len(header.positions) < 2:
        return None

    def is_tier(row: int) -> bool:
        """Words, units or the numbers of two determinations, with nothing in the columns of the tank and date."""
        texts = [parse_text(cell) for cell in grid.rows[row] if cell is not None]
        beside = all(grid.cell(row, position) is None for position in header.positions.values())
        return beside and len(texts) > 1 and all(text in ("1", "2") or not text[:1].isdigit() for text in texts)

    start = header.rows.start
    stop = header.rows.stop
    while stop < min(len(grid.rows), start + DEEPEST_HEADER) and is_tier(stop):
        stop += 1
    if start and is_tier(start - 1):
        start -= 1
    if not any(grid.rows[stop:]):
        return None
    headings = [" ".join(" ".join(stack).split()) for stack in stacked_headings(grid, range(start, stop))]
    page_top = {tuple(cells) for cells in grid.rows[:stop]}
    rows = []
    skipped = []
    for index, cells in enumerate(grid.rows):
        on_top = tuple(cells) in page_top
        rows.append([] if on_top else cells)
        if cells and on_top and not start <= index < stop:
            reason = _("title") if index < start else _("repeated heading")
            skipped.append(Skipped(grid.name, index + 1, row_text(cells), reason))
    rows[stop - 1] = [heading or None for heading in headings]
    return FlatSheet(replace(grid, rows=rows, merged=()), headings, stop, skipped)
