"""The tables of a protocol: how each lies in the JSON, on a page of the form and on a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from django.utils.translation import gettext as _

from calibration.protocols.layout.values import Value, get, is_blank, put
from common.types import Text
from metrology.messages import Json
from metrology.verification.geometric.protocol import BOTTOM_RADII, MOST_COURSES, SECTIONS, section_label

Path = Sequence[str | int]
POINTS_WITH_CLOSING = 13


@dataclass(frozen=True)
class Spot:
    """Where a value of the JSON is in the form: its words, the page, and the row and column on it."""

    label: str
    page: int = 1
    row: int | None = None
    column: str = ""


@dataclass(frozen=True)
class Table:
    """A list of objects, numbered from `first`. A page shows `page_rows` of them, and the last one spare lines."""

    key: str
    title: Text
    row_heading: Text
    columns: tuple[Value, ...]
    # A sheet with these columns is this table.
    telling: tuple[str, ...]
    most_rows: int
    first: int = 1
    spare_rows: int = 3
    page_rows: int = 100
    help: Text = ""

    @property
    def name(self) -> str:
        return self.key.replace(".", "-")

    @property
    def grows(self) -> bool:
        return self.spare_rows > 0

    def rows(self, measurements: Json) -> list[Json]:
        return list(get(measurements, self.key) or [])

    def store(self, measurements: Json, rows: list[Json]) -> None:
        kept = [{key: value for key, value in row.items() if not is_blank(value)} for row in rows]
        put(measurements, self.key, [row for row in kept if row])

    def pages(self, measurements: Json) -> list[str]:
        """The label of each page."""
        count = len(self.rows(measurements))
        return [f"{start + self.first}…" for start in range(0, max(count, 1), self.page_rows)]

    def page_columns(self, measurements: Json, page: int) -> list[tuple[Text, Value]]:
        """Each column with the heading of its group."""
        return [("", column) for column in self.columns]

    def page_lines(self, measurements: Json, page: int) -> dict[int, Json]:
        """The page's rows by their numbers."""
        rows = self.rows(measurements)
        start = (page - 1) * self.page_rows
        spare = min(self.spare_rows, self.most_rows - len(rows)) if start + self.page_rows >= len(rows) else 0
        return dict(enumerate(rows[start : start + self.page_rows] + [{}] * spare, start + self.first))

    def store_page(self, measurements: Json, page: int, lines: list[Json]) -> None:
        rows = self.rows(measurements)
        start = (page - 1) * self.page_rows
        self.store(measurements, rows[:start] + lines + rows[start + self.page_rows :])

    def locate(self, measurements: Json, path: Path) -> Spot:
        """`path` is what follows the table's key."""
        index, column = self._cell(path)
        if index is None:
            return Spot(str(self.title))
        labels = [str(each.label) for each in self.columns if each.key == column]
        words = ", ".join([f"{self.row_heading} {index + self.first}", *labels])
        return Spot(f"{self.title}: {words}", index // self.page_rows + 1, index + self.first, column)

    def _cell(self, path: Path) -> tuple[int | None, str]:
        return (int(path[0]) if path else None), str(path[1]) if len(path) > 1 else ""


class Seams(Table):
    """Two lists, one for each generatrix; a row is a course."""

    def rows(self, measurements: Json) -> list[Json]:
        sides = get(measurements, self.key) or []
        return [dict(zip(("near", "far"), pair, strict=False)) for pair in zip_longest(*sides)]

    def store(self, measurements: Json, rows: list[Json]) -> None:
        count = max((number for number, row in enumerate(rows, 1) if not is_blank(row)), default=0)
        put(measurements, self.key, [[row.get(column.key) for row in rows[:count]] for column in self.columns])

    def _cell(self, path: Path) -> tuple[int | None, str]:
        return (int(path[1]), self.columns[int(path[0])].key) if len(path) > 1 else (None, "")


class Rings(Table):
    """Eight lists, one for each radius of the bottom."""

    def rows(self, measurements: Json) -> list[Json]:
        radii = get(measurements, self.key) or []
        rows = [{column.key: cell for column, cell in zip(self.columns, row, strict=False)} for row in radii]
        return rows + [{}] * (BOTTOM_RADII - len(rows))

    def store(self, measurements: Json, rows: list[Json]) -> None:
        put(measurements, self.key, [[row.get(column.key) for column in self.columns] for row in rows])

    def _cell(self, path: Path) -> tuple[int | None, str]:
        return (int(path[0]) if path else None), self.columns[int(path[1])].key if len(path) > 1 else ""


class Points(Table):
    """A row is a shot with its `course` and `section`. A page is a course, its two sections side by side."""

    def rows(self, measurements: Json) -> list[Json]:
        keys = [column.key for column in self.columns]
        return [
            {"course": section["course"], "section": section["section"], **dict(zip(keys, point, strict=False))}
            for section in get(measurements, self.key) or []
            for point in section["points"]
        ]

    def store(self, measurements: Json, rows: list[Json]) -> None:
        sections: dict[tuple[int, str], list[list[float | None]]] = {}
        for row in rows:
            if not is_blank(point := [row.get(column.key) for column in self.columns]):
                sections.setdefault((row["course"], row["section"]), []).append(point)
        stored = [{"course": key[0], "section": key[1], "points": sections[key]} for key in sorted(sections)]
        put(measurements, self.key, stored)

    def courses(self, measurements: Json) -> int:
        """As many as have seams or shots; one more while no seam says where the shell ends."""
        seams = max(map(len, measurements.get("seam_heights_mm") or [[]]))
        shot = max((section["course"] for section in get(measurements, self.key) or []), default=0)
        return min(max(seams, shot + (not seams)), MOST_COURSES)

    def pages(self, measurements: Json) -> list[str]:
        return [_("Course %(number)s") % {"number": number + 1} for number in range(self.courses(measurements))]

    def shots(self, measurements: Json, course: int) -> dict[str, list[Json]]:
        """The course's rows by section. The first course has a lower section only if someone shot one."""
        rows = [row for row in self.rows(measurements) if row["course"] == course]
        found = {name: [row for row in rows if row["section"] == name] for name in SECTIONS}
        return {name: shots for name, shots in found.items() if shots or (course, name) != (1, "lower")}

    def page_columns(self, measurements: Json, page: int) -> list[tuple[Text, Value]]:
        return [
            (f"{section_name(name)} ({section_label(page, name)})", replace(column, key=f"{name}_{column.key}"))
            for name in self.shots(measurements, page)
            for column in self.columns
        ]

    def page_lines(self, measurements: Json, page: int) -> dict[int, Json]:
        shots = self.shots(measurements, page)
        lines: dict[int, Json] = {number: {} for number in range(max(POINTS_WITH_CLOSING, *map(len, shots.values())))}
        for name, rows in shots.items():
            for number, row in enumerate(rows):
                lines[number] |= {f"{name}_{column.key}": row.get(column.key) for column in self.columns}
        return lines

    def store_page(self, measurements: Json, page: int, lines: list[Json]) -> None:
        typed = [
            {"course": page, "section": name, **{each.key: line.get(f"{name}_{each.key}") for each in self.columns}}
            for name in SECTIONS
            for line in lines
        ]
        self.store(measurements, [row for row in self.rows(measurements) if row["course"] != page] + typed)

    def locate(self, measurements: Json, path: Path) -> Spot:
        sections = get(measurements, self.key) or []
        if not path or int(path[0]) >= len(sections):
            return Spot(str(self.title))
        course, name = (sections[int(path[0])][key] for key in ("course", "section"))
        words = _("Section %(section)s") % {"section": section_label(course, name)}
        if len(path) < 4:
            return Spot(words, course)
        column = self.columns[int(path[3])]
        return Spot(
            f"{words}: {self.row_heading} {path[2]}, {column.label}", course, int(path[2]), f"{name}_{column.key}"
        )


def section_name(section: str) -> str:
    return _("Lower section") if section == "lower" else _("Upper section")


@dataclass(frozen=True)
class Part:
    """A page of the form: titled groups of values, then at most one table."""

    key: str
    title: Text
    groups: tuple[tuple[Text, tuple[Value, ...]], ...] = ()
    table: Table | None = None

    @property
    def values(self) -> list[Value]:
        return [value for _title, values in self.groups for value in values]
