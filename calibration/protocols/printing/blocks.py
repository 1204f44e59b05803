"""The pieces that print/document.typ lays out. Prescribed forms are in Russian only."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from django.utils.translation import gettext

from calibration.protocols.layout.values import as_list
from calibration.protocols.printing.printed import PrintedProtocol
from common.numbers import show
from metrology.messages import Json, render

IN_MILLIMETRES = "В миллиметрах"
NEW_PAGE = {"kind": "new_page"}
DATED = {"kind": "dated"}

Cell = str | float | None
# A heading, alone or with the number of columns and rows that it spans.
Heading = str | tuple[str, int, int]


def headline(text: str, subtitle: str) -> Json:
    return {"kind": "headline", "text": text, "subtitle": subtitle}


def line(text: str) -> Json:
    """Our own words and figures, with subscripts."""
    return {"kind": "line", "text": text}


def text(heading: str, lines: Iterable[str]) -> list[Json]:
    kept = [each for each in lines if each]
    return [{"kind": "text", "heading": heading, "lines": kept}] if kept else []


def facts(*pairs: tuple[str, str]) -> Json:
    return {"kind": "facts", "pairs": pairs}


def table(
    caption: str,
    head: Sequence[Heading],
    rows: Sequence[Sequence[Cell]],
    *,
    widths: Sequence[float] = (),
    note: str = "",
    size: float = 9,
) -> Json:
    """A number in `rows` is printed as it was typed, and None as a dash."""
    return {
        "kind": "table",
        "caption": caption,
        "note": note,
        "head": [(cell, 1, 1) if isinstance(cell, str) else cell for cell in head],
        "rows": [[cell if isinstance(cell, str) else show(cell) for cell in row] for row in rows],
        "widths": list(widths) or [1] * len(rows[0]),
        "size": size,
    }


def padded(values: object, count: int) -> list[Any]:
    """At least `count` cells, for a draft that lacks some."""
    cells = as_list(values)
    return cells + [None] * (count - len(cells))


def numbered(count: int, first: int = 1) -> list[str]:
    return [str(number) for number in range(first, first + count)]


def readings(caption: str, corner: str, heading: str, rows: Json, fewest: int, note: str = IN_MILLIMETRES) -> Json:
    """Named rows of repeated readings, under their numbers."""
    count = max(fewest, *(len(as_list(values)) for values in rows.values()))
    head: list[Heading] = [(corner, 1, 2), (heading, count, 1), *numbered(count)]
    cells = [[name, *padded(values, count)] for name, values in rows.items()]
    return table(caption, head, cells, widths=[max(count / 2, 2), *[1] * count], note=note, size=9 if count < 11 else 6)


def side_by_side(rows: Sequence[Sequence[Cell]], blocks: int) -> list[list[Cell]]:
    """The rows cut into blocks that stand next to each other and are read downwards."""
    height = -(-len(rows) // blocks)
    filled = [*rows, *[[""] * len(rows[0])] * (height * blocks - len(rows))]
    return [[cell for block in range(blocks) for cell in filled[block * height + index]] for index in range(height)]


def day(value: date | None) -> str:
    return f"{value:%d.%m.%Y}" if value else "________________"


def worded(item: Mapping[str, Any]) -> str:
    return render(item, gettext, ",")


def signature(role: str, name: str) -> Json:
    return {"kind": "signature", "role": role, "name": name}


def verifier(protocol: PrintedProtocol) -> Json:
    return signature(f"Поверитель\n{protocol.verifier_position}".strip(), protocol.verifier)
