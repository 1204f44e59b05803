"""How the installation is doing."""

import shutil
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import connection
from django.utils import timezone
from django.utils.translation import gettext as _
from kombu.exceptions import OperationalError

from common import triggers
from common.models import Notification
from config import __version__
from config.celery import app
from config.upkeep import backups
from config.upkeep.models import BackupRun, Heartbeat
from inventory.gaugings.models import GaugingResult, Status
from inventory.operations.models import Movement

SILENT_AFTER = timedelta(minutes=5)
LITTLE_ROOM_BYTES = 2**30


def _broker() -> dict[str, Any] | None:
    if not settings.REDIS_URL:
        return None
    import redis

    try:
        with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=1, socket_timeout=1) as client:
            queued = client.llen("celery")
        workers = sorted(name for reply in app.control.ping(timeout=1) for name in reply)
    except (redis.RedisError, OperationalError):
        return {"answers": False, "queued": None, "workers": []}
    return {"answers": True, "queued": queued, "workers": workers}


def problems() -> list[str]:
    """What the administrator should see to. Asks only the database, so it is quick enough for the start page."""
    found = []
    now = timezone.now()
    beat = Heartbeat.objects.order_by("-at").first()
    if beat and beat.at < now - SILENT_AFTER:
        found.append(_("Periodic tasks have stopped. Check the worker and beat."))
    latest = BackupRun.objects.exclude(finished_at=None).order_by("-started_at").first()
    good = backups.last_good()
    if latest and latest.error:
        found.append(_("The last backup failed: %(error)s") % {"error": latest.error})
    elif good and settings.BACKUPS_KEPT and good.started_at < now - 2 * backups.OVERDUE_AFTER:
        found.append(_("The last backup is more than two days old."))
    if shutil.disk_usage(settings.DATA_DIR).free < LITTLE_ROOM_BYTES:
        found.append(_("Less than 1 GB is free in the data folder."))
    return found


def report() -> dict[str, Any]:
    broker = _broker()
    backup = backups.last_good()
    found = problems()
    if broker and not broker["answers"]:
        found.append(_("Redis does not answer. Gaugings are saved, and will be computed when it is back."))
    elif broker and not broker["workers"]:
        found.append(_("No worker answers."))
    if triggers.missing():
        found.append(_("Signed records are not protected: triggers are missing. Run “tankfarm migrate”."))
    return {
        "version": __version__,
        "database": connection.display_name,
        "free_bytes": shutil.disk_usage(settings.DATA_DIR).free,
        "broker": broker,
        "heartbeats": list(Heartbeat.objects.order_by("-at").values("host", "at")[:20]),
        "backlog": {
            "gaugings": GaugingResult.objects.filter(status=Status.PENDING).count(),
            "operations": Movement.objects.live().filter(status=Status.PENDING).count(),
            "mail": Notification.objects.filter(mail_due=True).count(),
        },
        "mail_enabled": settings.MAIL_ENABLED,
        "last_backup": backup and {"at": backup.started_at, "path": backup.path, "size_bytes": backup.size_bytes},
        "problems": found,
    }
