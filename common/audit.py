"""The audit trail: who did what to which record."""

from collections.abc import Sequence
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import get_language

from common.languages import all_in_each_language
from common.models import AuditEntry


def record(
    user: Any, action: str, instance: models.Model, *, changes: dict[str, Any] | None = None, reason: str = ""
) -> AuditEntry:
    """`action` is an English phrase marked with `gettext_noop`; `changes` maps a field to [was, is].

    `user` is None when the system acts by itself.
    """
    return record_each(user, action, [(instance, changes)], reason=reason)[0]


def record_each(
    user: Any, action: str, changed: Sequence[tuple[models.Model, dict[str, Any] | None]], *, reason: str = ""
) -> list[AuditEntry]:
    """`record` for each of many records of one site, with its changes."""
    # A name may hold a time, and a task has no zone of its own.
    site = getattr(changed[0][0], "site", None) if changed else None
    with timezone.override(site.zone if site else timezone.get_current_timezone()):
        names = all_in_each_language([instance.__str__ for instance, _changes in changed])
        entries = [
            AuditEntry(user=user, action=action, changes=changes or {}, reason=reason, **_naming(instance, texts))
            for (instance, changes), texts in zip(changed, names, strict=True)
        ]
    return AuditEntry.objects.bulk_create(entries)


def _naming(instance: models.Model, texts: dict[str, str]) -> dict[str, Any]:
    labels = {code: text[:300] for code, text in texts.items()}
    return {
        "site_id": getattr(instance, "site_id", None),
        "model": instance._meta.label_lower,
        "object_id": instance.pk,
        "label": labels.get(get_language() or "") or str(instance)[:300],
        "labels": labels if len(set(labels.values())) > 1 else None,
    }


def history(instance: models.Model) -> models.QuerySet[AuditEntry]:
    entries = AuditEntry.objects.filter(model=instance._meta.label_lower, object_id=instance.pk)
    return entries.select_related("user").order_by("-id")
