"""One description of each protocol, from which its form, its workbook and the names in its messages are made."""

import re
from dataclasses import dataclass

from calibration.protocols.layout import geometric, volumetric
from calibration.protocols.layout.tables import Part, Table
from calibration.protocols.layout.values import Value
from metrology.messages import Json

PARTS: dict[str, tuple[Part, ...]] = {"rmg108": volumetric.PARTS, "mp0074": geometric.PARTS}


@dataclass(frozen=True)
class Place:
    """A value's name for people, and the part, the page and the field of the form that hold it."""

    label: str
    part: str = ""
    page: int = 1
    field: str = ""


def values_of(method: str) -> list[Value]:
    return [value for part in PARTS[method] for value in part.values]


def tables_of(method: str) -> list[Table]:
    return [part.table for part in PARTS[method] if part.table]


def cell_name(table: Table, row: int, column: str) -> str:
    return f"{table.name}-{row}-{column}"


def locate(method: str, measurements: Json, path: str) -> Place:
    """`path` is that of a refusal, such as `doses[4].pulses`."""
    steps = [int(step) if step.isdecimal() else step for step in re.findall(r"\w+", path)]
    for part in PARTS[method]:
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
