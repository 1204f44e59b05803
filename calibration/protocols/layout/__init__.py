"""One description of each protocol, from which its form, its workbook and the names in its messages are made."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from calibration.protocols.layout.tables import Part, Table
from metrology.messages import Json


@dataclass(frozen=True)
class Place:
    """A value's name for people, and the part, the page and the field of the form that hold it."""

    label: str
    part: str = ""
    page: int = 1
    field: str = ""


def cell_name(table: Table, row: int, column: str) -> str:
    return f"{table.name}-{row}-{column}"


def locate(parts: Iterable[Part], measurements: Json, path: str) -> Place:
    """`path` is that of a refusal, such as `doses[4].pulses`."""
    steps = [int(step) if step.isdecimal() else step for step in re.findall(r"\w+", path)]
    for part in parts:
        if (table := part.table) and _leads_to(steps, table.key):
            spot = table.locate(measurements, steps[table.key.count(".") + 1 :])
            field = "" if spot.row is None else cell_name(table, spot.row, spot.column)
            return Place(spot.label, part.key, spot.page, field)
        for value in part.values:
            if _leads_to(steps, value.key):
                return Place(str(value.label), part.key, field=value.name)
    return Place(path)


def _leads_to(steps: list[str | int], key: str) -> bool:
    """The path ends inside the key's value, or at an object that holds it."""
    return bool(steps) and all(step == name for step, name in zip(steps, key.split("."), strict=False))
