import socket
from datetime import timedelta

from celery import shared_task
from django.utils import timezone

from common.background import periodic
from config.upkeep import backups
from config.upkeep.models import Heartbeat


@periodic(timedelta(minutes=1))
def heartbeat() -> None:
    Heartbeat.objects.update_or_create(host=socket.gethostname(), defaults={"at": timezone.now()})


@periodic(timedelta(minutes=30))
def nightly_backup() -> None:
    backups.back_up_if_due()


@shared_task
def back_up_now() -> None:
    backups.back_up("manual")
