"""A protocol's measurements as a workbook that reads back; with no measurements, the blank one."""

from django.utils.translation import gettext as _

from calibration.protocols.importing.columns import PARAMETER, READINGS, SPOTS, sheet_values
from calibration.protocols.layout.tables import POINTS_WITH_CLOSING, Points, Seams, Table, section_name
from calibration.protocols.layout.values import as_list, get
from calibration.protocols.methods import METHODS
from common.spreadsheets import Sheet, write_xlsx
from metrology.messages import Json

BLANK_COURSES = 12


def write_workbook(method: str, measurements: Json) -> bytes:
    return write_xlsx(
        [_parameters(method, measurements), *(_table(each, measurements) for each in METHODS[method].tables)]
    )


def _parameters(method: str, measurements: Json) -> Sheet:
    rows = []
    hints = []
    for value in METHODS[method].values:
        rows.append([value.label, *(value.choices.get(cell, cell) for cell in as_list(get(measurements, value.key)))])
        if value.choices:
            hints.append(f"{value.label}: {', '.join(str(label).lower() for label in value.choices.values())}.")
    boxes = max(value.readings for value in METHODS[method].values)
    width = max(boxes + 1, *map(len, rows))
    lines = [_("Fill in what was measured; leave the rest empty. Answer checks with yes or no."), *hints]
    return Sheet(
        _("Parameters"),
        [value.label for value in (PARAMETER, *READINGS)][:width],
        [row + [None] * (width - len(row)) for row in rows],
        title="\n".join(lines),
        widths=[52, *[14] * (width - 1)],
        landscape=True,
    )


def _table(table: Table, measurements: Json) -> Sheet:
    values = sheet_values(table)
    rows = [[row.get(value.key) for value in values] for row in _rows(table, measurements)]
    return Sheet(table.title, [value.label for value in values], rows, widths=[16] * len(values))


def _rows(table: Table, measurements: Json) -> list[Json]:
    rows = table.rows(measurements)
    if isinstance(table, Points):
        courses = table.courses(measurements) if rows or "seam_heights_mm" in measurements else BLANK_COURSES
        return [
            {**shot, "course": course, "section": section_name(name), "number": number}
            for course in range(1, courses + 1)
            for name, shots in table.shots(measurements, course).items()
            for number, shot in enumerate(shots or [{}] * POINTS_WITH_CLOSING)
        ]
    if isinstance(table, Seams) and not rows:
        rows = [{}] * BLANK_COURSES
    return [{**_spread_spots(row), "number": number} for number, row in enumerate(rows, table.first)]


def _spread_spots(row: Json) -> Json:
    if not isinstance(spots := row.get("tank_c"), list):
        return row
    return {**row, "tank_c": None, **{column.key: spot for column, spot in zip(SPOTS, spots, strict=False)}}
