"""Counting a verification interval."""

import calendar
from datetime import date, timedelta

TANK_INTERVAL_MONTHS = 60  # РМГ 86 14.3


def last_valid_day(start: date, months: int) -> date:
    """The day before the anniversary. Where the month has no such date, as for 29 February, its last day."""
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    days_in_month = calendar.monthrange(year, month + 1)[1]
    if start.day > days_in_month:
        return date(year, month + 1, days_in_month)
    return date(year, month + 1, start.day) - timedelta(days=1)
