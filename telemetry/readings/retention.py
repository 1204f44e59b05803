"""Keeping the store of raw readings bounded."""

from datetime import timedelta

from django.utils import timezone

from telemetry.models import Grain, Reading

KEPT_FOR = {Grain.SECOND: timedelta(hours=3), Grain.MINUTE: timedelta(days=7), Grain.HOUR: timedelta(days=400)}
# Rows deleted in one transaction, so that SQLite's one writer is never held for long.
CHUNK = 10_000


def delete_expired() -> int:
    now = timezone.now()
    removed = 0
    for grain, kept_for in KEPT_FOR.items():
        old = Reading.objects.filter(grain=grain, taken_at__lt=now - kept_for)
        while count := Reading.objects.filter(pk__in=old.values("pk")[:CHUNK]).delete()[0]:
            removed += count
    return removed
