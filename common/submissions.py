"""A double click or a retried request makes one record."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.utils.crypto import salted_hmac

from common.models import Submission


def digest(*parts: Any) -> str:
    """Keyed, because what was sent may hold a password."""
    return salted_hmac("submission", ascii(parts), algorithm="sha256").hexdigest()


def earlier_answer(user: Any, key: str) -> Any:
    return Submission.objects.filter(user=user, key=key).values_list("answer", flat=True).first()


@transaction.atomic
def once(user: Any, key: str, work: Callable[[], Any]) -> Any:
    """Runs `work` and keeps its JSON answer, or returns the answer kept under `key`.

    A twin request waits on the unique key until this one commits. When `work` fails, the key is free again.
    """
    submission, created = Submission.objects.get_or_create(user=user, key=key)
    if created:
        submission.answer = work()
        submission.save(update_fields=["answer"])
    return submission.answer
