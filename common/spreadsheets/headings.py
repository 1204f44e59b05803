"""Finding a list's header, which may stand under titles and take several rows."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from django.utils.functional import Promise
from django.utils.translation import gettext as _

from .cells import Cell, Grid, column_letter, place
from .errors import SpreadsheetError
from .numbers import is_number

SEARCHED_ROWS = 60
DEEPEST_HEADER = 4


@dataclass(frozen=True)
class Column:
    """What an import wants from one column.

    `headings` are its usual names, the first of them for messages; `key` matches too. A required column must be in
    the file and filled in every record. With `unit`, a heading in another unit of the same quantity is converted.
    `parse` replaces the reading by `kind`, and raises CellError.
    """

    key: str
    headings: Sequence[str | Promise]
    kind: Literal["text", "number", "integer", "date", "time", "datetime"] = "text"
    required: bool = False
    unit: str = ""
    parse: Callable[[Cell], object] | None = None

    @property
    def label(self) -> str:
        return str(self.headings[0]) if self.headings else self.key


@dataclass(frozen=True)
class Header:
    rows: range
    headings: list[str]
    positions: dict[str, int]
    rivals: dict[str, tuple[int, int]]
    score: tuple[int, ...]


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFKC", text[:300].replace("№", " no ")).casefold().replace("ё", "е")
    return tuple(re.findall(r"[^\W_]+|%", re.sub(r"(?<=\w)-\s*\n\s*", "", text)))


def stacked_headings(grid: Grid, rows: range) -> list[list[str]]:
    """Each column's headings from top to bottom, a group's name being given to every column under it."""
    width = max(len(grid.rows[row]) for row in rows)
    stacks: list[list[str]] = [[] for _column in range(width)]
    for row in rows:
        spans = [(left, right) for (top, left), (_bottom, right) in grid.merged if top == row]
        group: Cell = None
        for column in range(width):
            cell = grid.cell(row, column)
            has_children = any(grid.cell(below, column) is not None for below in range(row + 1, rows.stop))
            starts_group_above = any(grid.cell(above, column) is not None for above in range(rows.start, row))
            if cell is not None or starts_group_above:
                group = cell if has_children else None
            elif any(left < column <= right for left, right in spans) if grid.merged else has_children:
                cell = group
            if cell is not None:
                stacks[column].append(str(cell))
    return stacks


def _likeness(name: tuple[str, ...], stack: list[str]) -> tuple[int, int, int]:
    """Whole heading, then one tier of it, then all the words somewhere in it; a longer name says more."""
    heading = words(" ".join(stack))
    if not name or not set(name) <= set(heading):
        return 0, 0, 0
    if name == heading:
        return 2, len(name), 0
    tiers = [words(tier) for tier in stack]
    if name in tiers:
        return 1, len(name), 2
    if any(tier[: len(name)] == name for tier in tiers):
        return 1, len(name), 1
    return (1, len(name), 0) if len(name) > 1 else (0, 0, 0)


def _match(grid: Grid, rows: range, names: dict[str, list[tuple[str, ...]]]) -> Header:
    stacks = stacked_headings(grid, rows)
    candidates = [
        (likeness, key, position)
        for key, spellings in names.items()
        for position, stack in enumerate(stacks)
        if stack and (likeness := max(_likeness(name, stack) for name in spellings))[0]
    ]
    positions: dict[str, int] = {}
    best: dict[str, tuple[int, int, int]] = {}
    ties = []
    for likeness, key, position in sorted(candidates, key=lambda candidate: candidate[0], reverse=True):
        if key not in positions and position not in positions.values():
            positions[key] = position
            best[key] = likeness
        elif best.get(key) == likeness:
            ties.append((key, position))
    rivals = {key: (positions[key], position) for key, position in ties if position not in positions.values()}
    score = (len(positions), -len(rivals), sum(likeness[1] for likeness in best.values()), -len(rows))
    return Header(rows, [" ".join(" ".join(stack).split()) for stack in stacks], positions, rivals, score)


def find_header(grid: Grid, columns: Sequence[Column]) -> Header | None:
    """The rows that name the most columns, or None if none is named."""
    names = {column.key: [words(str(name)) for name in (*column.headings, column.key)] for column in columns}
    first_words = {name[0] for spellings in names.values() for name in spellings if name}
    filled = [index for index, row in enumerate(grid.rows) if row][:SEARCHED_ROWS]
    worded = {index for index in filled if all(_is_wording(cell) for cell in grid.rows[index])}
    headers = [
        _match(grid, range(start, stop), names)
        for start in filled
        if any(first_words.intersection(words(str(cell))) for cell in grid.rows[start])
        for stop in range(start + 1, start + DEEPEST_HEADER + 1)
        if stop == start + 1 or worded.issuperset(range(start, stop))
    ]
    header = max(headers, key=lambda found: found.score, default=None)
    return header if header and header.positions else None


def _is_wording(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not is_number(cell) and not re.match(r"\d+[-./:]\d", cell))


def refuse_rivals(grid: Grid, header: Header, columns: Sequence[Column]) -> None:
    for column in columns:
        if rivals := header.rivals.get(column.key):
            raise SpreadsheetError(
                _("%(place)s: columns %(first)s and %(second)s both look like “%(name)s”. Rename or delete one.")
                % {
                    "place": place(grid.name, header.rows.start + 1),
                    "first": column_letter(rivals[0]),
                    "second": column_letter(rivals[1]),
                    "name": column.label,
                }
            )
