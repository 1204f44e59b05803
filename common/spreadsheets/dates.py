"""Dates and times as people type them. Points mean day first; slashes need the column to show the order."""

import datetime as dt
import re
from collections.abc import Iterable

from django.utils.translation import gettext as _

from .cells import Cell, excerpt
from .errors import CellError

_MONTHS = {
    name: number
    for names in ("янв фев мар апр мая июн июл авг сен окт ноя дек", "jan feb mar apr may jun jul aug sep oct nov dec")
    for number, name in enumerate(names.split(), 1)
} | {"май": 5}
_REST = r"(?:\s*(?:года|г\.?))?(?:(?:[\s,]+|t)(?P<time>\d.*))?"
_DATES = [
    re.compile(pattern + _REST)
    for pattern in (
        r"(?P<year>\d{4})[-./](?P<month>\d\d?)[-./](?P<day>\d\d?)",
        r"(?P<day>\d\d?)(?P<mark>[-./])(?P<month>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)",
        r"«?(?P<day>\d\d?)»?[-\s.]*(?P<month>[^\W\d]{3,9})[-\s.,]*(?P<year>\d{4}|\d\d)",
        r"(?P<month>[^\W\d]{3,9})\.?\s+(?P<day>\d\d?),?\s+(?P<year>\d{4})",
    )
]
_SLASHED = re.compile(r"(\d\d?)/(\d\d?)/\d\d")
_TIME = re.compile(
    r"(\d\d?)\s*(?:[:.-]|ч\.?)\s*(\d\d)(?:\s*мин\.?|:(\d\d)(?:[.,]\d+)?)?\s*([ap]m)?\s*(z|utc|[+-]\d\d:?\d\d)?"
)


def day_first_in(cells: Iterable[Cell]) -> bool | None:
    """The order of a column's dates with slashes: 25/01 shows day first, 01/25 month first. None if not shown."""
    pairs = [match.groups() for cell in cells if isinstance(cell, str) and (match := _SLASHED.match(cell))]
    day_first, month_first = (any(int(pair[side]) > 12 for pair in pairs) for side in (0, 1))
    return day_first if day_first != month_first else None


def parse_date(cell: Cell, day_first: bool | None = None) -> dt.date:
    return _date_and_time(cell, day_first)[0]


def parse_datetime(cell: Cell, day_first: bool | None = None) -> dt.datetime:
    """Naive, unless the cell gives an offset. A date alone is midnight, which is how workbooks store midnight."""
    date, time = _date_and_time(cell, day_first)
    return dt.datetime.combine(date, time or dt.time())


def parse_time(cell: Cell) -> dt.time:
    if isinstance(cell, dt.datetime):
        return cell.time()
    if isinstance(cell, dt.time):
        return cell
    if isinstance(cell, dt.timedelta) and dt.timedelta() <= cell < dt.timedelta(days=1):
        return dt.time(cell.seconds // 3600, cell.seconds // 60 % 60, cell.seconds % 60)
    if isinstance(cell, str) and (match := _TIME.fullmatch(cell.strip().lower())):
        hour, minute, second, half, zone = match.groups()
        hours = int(hour) % 12 + 12 * (half == "pm") if half and int(hour) <= 12 else int(hour)
        offset = "+00:00" if zone in ("z", "utc") else zone or ""
        try:
            return dt.time.fromisoformat(f"{hours:02}:{minute}:{second or '00'}{offset}")
        except ValueError:
            pass
    raise CellError(_("“%s” is not a time; write it as 14:30") % excerpt(cell))


def _date_and_time(cell: Cell, day_first: bool | None) -> tuple[dt.date, dt.time | None]:
    found: tuple[dt.date, dt.time | None] | None = None
    if isinstance(cell, dt.datetime):
        found = cell.date(), cell.time()
    elif isinstance(cell, dt.date):
        found = cell, None
    elif isinstance(cell, str) and len(cell) < 60:
        text = cell.strip().lower()
        match = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
        if match and (date := _date(match, day_first)):
            found = date, parse_time(match["time"]) if match["time"] else None
    if not found or not 1900 < found[0].year < 2200:
        raise CellError(_("“%s” is not a date; write it as 31.12.2025") % excerpt(cell))
    return found


def _date(match: re.Match[str], day_first: bool | None) -> dt.date | None:
    day = int(match["day"])
    year = int(match["year"])
    month = int(match["month"]) if match["month"].isdecimal() else _MONTHS.get(match["month"][:3], 0)
    if len(match["year"]) == 2:
        year += 2000 if year < 70 else 1900
    if match.groupdict().get("mark") == "/":
        if day_first is None and day != month and max(day, month) <= 12:
            raise CellError(_("“%s” may be day/month or month/day; write it as 31.12.2025") % match.string)
        if day_first is False or (day_first is None and month > 12):
            day, month = month, day
    try:
        return dt.date(year, month, day)
    except ValueError:
        return None
