"""A draft may lack anything, but what it holds must be of the right kind, so that its form and prints can show it."""

from collections.abc import Iterable

from calibration.protocols.layout.tables import Points, Rings, Seams, Table
from calibration.protocols.layout.values import Value, as_list, put
from metrology.messages import N_, Json
from metrology.reading import Fields, array, invalid, number
from metrology.verification.geometric.protocol import MOST_COURSES, MOST_POINTS, SECTIONS, section_label
from metrology.verification.repeats import MOST_READINGS


def check_shape(items: Iterable[Value | Table], measurements: object) -> None:
    """Raises `Refusal`."""
    tree: Json = {}
    for item in items:
        put(tree, item.key, item)
    _check_object(Fields(measurements, "", tree), tree)


def _check_object(fields: Fields, tree: Json) -> None:
    for key, item in tree.items():
        if key not in fields:
            continue
        if isinstance(item, dict):
            _check_object(fields.object(key, item), item)
        elif isinstance(item, Table):
            _check_table(fields, key, item)
        else:
            _check_value(fields, key, item)


def _check_value(fields: Fields, key: str, value: Value) -> None:
    if value.kind == "choice":
        fields.choice(key, value.choices)
    elif value.kind == "yes_no":
        fields.flag(key)
    elif value.kind == "text":
        fields.text(key)
    elif value.readings or value.kind == "spots":
        for item in array(as_list(fields.raw(key)), fields.at(key), 0, MOST_READINGS if value.readings else 3):
            number(item, fields.at(key))
    else:
        fields.number(key)


def _check_table(fields: Fields, key: str, table: Table) -> None:
    if isinstance(table, Points):
        _check_sections(fields, key)
    elif isinstance(table, Seams):
        _check_grid(fields, key, len(table.columns), table.most_rows)
    elif isinstance(table, Rings):
        _check_grid(fields, key, table.most_rows, len(table.columns))
    else:
        columns = {column.key: column for column in table.columns}
        for row in fields.objects(key, columns, longest=table.most_rows):
            _check_object(row, columns)


def _check_sections(fields: Fields, key: str) -> None:
    seen = set()
    for section in fields.objects(key, ("course", "section", "points"), longest=2 * MOST_COURSES):
        section.number("course", 1, MOST_COURSES)
        if not isinstance(course := section.raw("course"), int):
            template = N_("%(field)s must be a whole number up to %(count)s, the number of seam heights.")
            raise invalid(section.at("course"), template, count=MOST_COURSES)
        if (label := section_label(course, section.choice("section", SECTIONS))) in seen:
            raise invalid(section.path, N_("%(field)s repeats section %(section)s."), section=label)
        seen.add(label)
        _check_grid(section, "points", MOST_POINTS, 3)


def _check_grid(fields: Fields, key: str, most_rows: int, most_columns: int) -> None:
    for index, row in enumerate(fields.array(key, longest=most_rows)):
        for column, cell in enumerate(array(row, f"{fields.at(key)}[{index}]", longest=most_columns)):
            if cell is not None:
                number(cell, f"{fields.at(key)}[{index}][{column}]")
