"""Gaugings' figures as the JSON text that is stored, made from the arrays with no object for each gauging."""

from typing import Any

import numpy as np
import orjson

from metrology import errors
from metrology.figures import REPORTED, SQUARES, squares_of
from metrology.results import Outcome, nullable

# The text, the level, the gross mass, and what the gauging waits for.
Stored = tuple[str, float | None, float | None, Any]
NO_FIGURES: Stored = "{}", None, None, None

_KEYS = [f'"{name}":' for name in (*REPORTED, *SQUARES)]
_KEYS[len(REPORTED)] = '"budget":{' + _KEYS[len(REPORTED)]
_OPENING = "{" + _KEYS[0]
_AFTER_EACH_NUMBER = tuple(map(str.encode, [*(f",{key}" for key in _KEYS[1:]), "}}\n" + _OPENING]))


def as_stored(outcome: Outcome) -> list[Stored]:
    """Each text reads as that row of `outcome.results`, for gaugings with no ballast."""
    figures, squares = outcome.figures, squares_of(outcome.figures)
    table = np.column_stack([*(figures[name] for name in REPORTED), *errors.shares_pct(squares).values()])
    numbers = orjson.dumps(table.ravel(), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1] + b","
    lines = numbers.replace(b",", b"%b") % (_AFTER_EACH_NUMBER * len(table))
    texts = (_OPENING + lines.decode()).split("\n")[:-1]
    for row in np.flatnonzero(~(sum(squares.values()) > 0)).tolist():
        texts[row] = texts[row].rpartition("{")[0] + "null}"
    for row, needs in outcome.waiting.items():
        texts[row] = f'{texts[row][:-1]},"waiting_for":{orjson.dumps(needs).decode()}}}'
    waiting = map(outcome.waiting.get, range(len(texts)))
    return list(zip(texts, nullable(figures["level_mm"]), nullable(figures["gross_t"]), waiting, strict=True))
