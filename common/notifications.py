"""Messages to people, in the product and by e-mail."""

import logging
import smtplib
from collections.abc import Callable, Iterable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import Q
from django.utils import timezone, translation
from django.utils.text import Truncator

from common.languages import in_each_language
from common.models import Notification

logger = logging.getLogger(__name__)

# A sender that died holding a message gives it up after this long.
CLAIM_LASTS = timedelta(minutes=10)


def notify(users: Iterable[Any], key: str, text: Callable[[], str], url: str = "", *, mail: bool = False) -> int:
    """Tells each user once per `key`, and returns how many are newly told. `text` is called in each language."""
    texts = in_each_language(text)
    told = 0
    for user in users:
        mail_due = mail and bool(user.email and settings.MAIL_ENABLED)
        defaults = {"texts": texts, "url": url, "mail_due": mail_due}
        told += Notification.objects.get_or_create(user=user, key=key, defaults=defaults)[1]
    return told


def _letter(notification: Notification) -> EmailMessage:
    with translation.override(notification.user.language or settings.LANGUAGE_CODE):
        text = str(notification)
    link = f"\n\n{settings.PUBLIC_URL}{notification.url}" if settings.PUBLIC_URL and notification.url else ""
    subject = Truncator(" ".join(text.split())).chars(150)
    return EmailMessage(subject, text + link, to=[notification.user.email])


def send_due_mail() -> None:
    """A message is marked as sent only after the mail server took it, so an outage delays it and loses nothing."""
    unclaimed = Q(mail_claimed_at=None) | Q(mail_claimed_at__lt=timezone.now() - CLAIM_LASTS)
    due = Notification.objects.filter(unclaimed, mail_due=True)
    for notification in list(due.select_related("user").order_by("id")[:500]):
        if not due.filter(pk=notification.pk).update(mail_claimed_at=timezone.now()):
            continue
        this = Notification.objects.filter(pk=notification.pk)
        try:
            _letter(notification).send()
        except (OSError, ValueError) as error:
            logger.warning("Mail to %s is delayed: %s", notification.user.email, error)
            if isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError | ValueError):
                continue
            this.update(mail_claimed_at=None)
            return
        this.update(mail_due=False, mailed_at=timezone.now())
