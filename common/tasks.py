from datetime import timedelta

from django.contrib.sessions.models import Session
from django.utils import timezone

from common import notifications
from common.background import periodic
from common.models import Submission

RETRY_WINDOW = timedelta(days=7)


@periodic(timedelta(minutes=1))
def send_mail() -> None:
    notifications.send_due_mail()


@periodic(timedelta(hours=1))
def forget_expired() -> None:
    Submission.objects.filter(created_at__lt=timezone.now() - RETRY_WINDOW).delete()
    Session.objects.filter(expire_date__lt=timezone.now()).delete()
