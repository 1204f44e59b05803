"""The five years for which a tank's verification holds (РМГ 86 14.3, РМГ 108 Ж.14)."""

from datetime import date, timedelta

INTERVAL_YEARS = 5
# No site's clock is further ahead of UTC, so this bounds a local date without a query for the site.
LARGEST_UTC_OFFSET = timedelta(hours=14)


def last_verified_day(verified_on: date) -> date:
    """The day before the fifth anniversary; for 29 February, 28 February."""
    first_of_month = date(verified_on.year + INTERVAL_YEARS, verified_on.month, 1)
    return first_of_month + timedelta(days=verified_on.day - 2)


def oldest_valid_verification(day: date) -> date:
    """The earliest date of a verification that still holds on `day`."""
    verified_on = date(day.year - INTERVAL_YEARS, day.month, 1)
    while last_verified_day(verified_on) < day:
        verified_on += timedelta(days=1)
    return verified_on
