from django.db import models
from django.utils import timezone


class BackupRun(models.Model):
    started_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    # Set for a nightly run, so that two workers do not both make it.
    hour = models.DateTimeField(null=True, unique=True)
    path = models.TextField(blank=True)
    size_bytes = models.BigIntegerField(null=True)
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.path


class Heartbeat(models.Model):
    """When periodic tasks last ran on a computer. A fresh one shows that the scheduler and a worker both live."""

    host = models.CharField(max_length=255, unique=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.host
