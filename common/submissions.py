"""A double click or a retried request makes one record."""

import hashlib
from collections.abc import Callable
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.crypto import salted_hmac
from django.utils.datastructures import MultiValueDict

from common.models import Submission


def digest(*parts: Any) -> str:
    """A keyed hash of a request. It is keyed because the request may hold a password."""
    return salted_hmac("submission", ascii(parts), algorithm="sha256").hexdigest()


def _fingerprint(upload: UploadedFile) -> tuple[str | None, str]:
    content = hashlib.sha256()
    for chunk in upload.chunks():
        content.update(chunk)
    upload.seek(0)
    return upload.name, content.hexdigest()


def contents(sent: object) -> Any:
    """A request's fields for `digest`. A file counts by its content: a mended one may keep its name and size."""
    if not isinstance(sent, MultiValueDict):
        return sent
    return [
        (name, [_fingerprint(value) if isinstance(value, UploadedFile) else value for value in sent.getlist(name)])
        for name in sorted(sent.keys() - {"csrfmiddlewaretoken"})
    ]


def forget(user: Any, key: str) -> None:
    Submission.objects.filter(user=user, key=key).delete()


def earlier_answer(user: Any, key: str) -> Any:
    return Submission.objects.filter(user=user, key=key).values_list("answer", flat=True).first()


@transaction.atomic
def once(user: Any, key: str, work: Callable[[], object]) -> Any:
    """Runs `work` and keeps its JSON answer, or returns the answer kept under `key`.

    A twin request waits on the unique key until this one commits. When `work` fails, the key is free again.
    """
    submission, created = Submission.objects.get_or_create(user=user, key=key)
    if created:
        submission.answer = work()
        submission.save(update_fields=["answer"])
    return submission.answer
