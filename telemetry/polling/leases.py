"""Which poller has which line. Any number may run; a line that one abandons passes to another."""

from collections.abc import Collection
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from telemetry.models import Lease

LASTS = timedelta(seconds=20)
# select(), which pymodbus waits with, knows only the first 1,024 file descriptors.
MOST_LINES = 500


@transaction.atomic
def claim(holder: str, lines: Collection[str]) -> set[str]:
    """Renews this holder's leases, takes those of `lines` that are free, and returns all that it holds of them."""
    now = timezone.now()
    Lease.objects.filter(until__lt=now).delete()
    mine = Lease.objects.filter(holder=holder, line__in=lines)
    room = MOST_LINES - mine.update(until=now + LASTS)
    free = sorted(set(lines) - set(Lease.objects.values_list("line", flat=True)))
    Lease.objects.bulk_create((Lease(line, holder, now + LASTS) for line in free[:room]), ignore_conflicts=True)
    return set(mine.values_list("line", flat=True))


def release(holder: str) -> None:
    Lease.objects.filter(holder=holder).delete()


def is_held(line: str) -> bool:
    return Lease.objects.filter(line=line, until__gte=timezone.now()).exists()
