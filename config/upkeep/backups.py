"""When backups are made, where they go, and how many are kept."""

from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError
from django.utils import timezone

from config.upkeep import archive
from config.upkeep.models import BackupRun
from farm.models import Site

NIGHT_HOURS = range(2, 5)
# A computer that is off at night backs up when it is next on.
OVERDUE_AFTER = timedelta(hours=27)
LONGEST_RUN = timedelta(hours=3)


def new_path(kind: str) -> Path:
    settings.BACKUP_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    return settings.BACKUP_DIR / f"tankfarm-{kind}-{timezone.now():%Y%m%d-%H%M%S}.zip"


def back_up(kind: str, path: Path | None = None, run: BackupRun | None = None) -> Path:
    """Writes an archive, and records how that went for the status page."""
    run = run or BackupRun()
    try:
        path = path or new_path(kind)
        archive.write(path)
        run.path = str(path)
        run.size_bytes = path.stat().st_size
    except Exception as error:
        run.error = str(error) or type(error).__name__
        raise
    finally:
        run.finished_at = timezone.now()
        with suppress(DatabaseError):  # The archive counts even if the database is of an older version or full.
            run.save()
    return path


def last_good() -> BackupRun | None:
    return BackupRun.objects.exclude(size_bytes=None).order_by("-started_at").first()


def _remove_leftovers() -> None:
    """What a killed backup had written so far."""
    for draft in settings.BACKUP_DIR.glob("tankfarm-*.part"):
        with suppress(OSError):
            if draft.stat().st_mtime < (timezone.now() - LONGEST_RUN).timestamp():
                draft.unlink()


def back_up_if_due() -> None:
    now = timezone.now()
    site = Site.objects.order_by("pk").first()
    if not site or not settings.BACKUPS_KEPT:
        return
    nightly = BackupRun.objects.exclude(hour=None)
    wait = timedelta(hours=len(NIGHT_HOURS)) if now.astimezone(site.zone).hour in NIGHT_HOURS else OVERDUE_AFTER
    done = nightly.exclude(size_bytes=None).filter(started_at__gt=now - wait)
    running = nightly.filter(finished_at=None, started_at__gt=now - LONGEST_RUN)
    if done.exists() or running.exists():
        return
    run, mine = BackupRun.objects.get_or_create(hour=now.replace(minute=0, second=0, microsecond=0))
    if mine:
        _remove_leftovers()
        back_up("nightly", run=run)
        for old in sorted(settings.BACKUP_DIR.glob("tankfarm-nightly-*.zip"))[: -settings.BACKUPS_KEPT]:
            old.unlink(missing_ok=True)
