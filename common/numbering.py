from django.db import transaction
from django.utils import timezone

from common.models import Counter

FIRST_YEAR = 1900


def next_number(*series: object) -> int:
    """The next number of a series such as ("act", site.pk, year).

    The counter stays locked until the caller's transaction ends and rolls back with it: no gap, no repeat.
    """
    if not transaction.get_connection().in_atomic_block:
        raise RuntimeError("next_number needs the transaction that saves the numbered record")
    counter, _ = Counter.objects.select_for_update().get_or_create(name=":".join(map(str, series)))
    counter.value += 1
    counter.save(update_fields=["value"])
    return counter.value


def numbers_beginning(typed: str) -> list[str]:
    """Every number that begins like this, for a search by index: “7” and “7/20” may both be 7/2025."""
    serial, _slash, year_start = typed.partition("/")
    if not serial.isdecimal():
        return []
    years = map(str, range(FIRST_YEAR, timezone.now().year + 2))
    return [f"{serial}/{year}" for year in years if year.startswith(year_start)]
