"""The audit trail: who did what to which record."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import get_language

from common import bulk
from common.languages import by_language
from common.models import AuditEntry

# A field's name, and [was, is].
Changes = Mapping[str, object]
LONGEST_LABEL = 300


def _labels(names: Callable[[], Sequence[str]]) -> list[tuple[str, dict[str, str] | None]]:
    """`AuditEntry.label` and `.labels` of each record."""
    translated = by_language(names)
    found = []
    for index, name in enumerate(translated.get(get_language() or "") or names()):
        labels = {code: texts[index][:LONGEST_LABEL] for code, texts in translated.items()}
        found.append((name[:LONGEST_LABEL], labels if len(set(labels.values())) > 1 else None))
    return found


def record(
    user: Any, action: str, instance: models.Model, *, changes: Changes | None = None, reason: str = ""
) -> AuditEntry:
    """`action` is an English phrase marked with `gettext_noop`; `changes` maps a field to [was, is].

    `user` is None when the system acts by itself.
    """
    # A name may hold a time, and a task has no zone of its own.
    site = getattr(instance, "site", None)
    with timezone.override(site.zone if site else timezone.get_current_timezone()):
        [(label, labels)] = _labels(lambda: [str(instance)])
    return AuditEntry.objects.create(
        user=user,
        site_id=getattr(instance, "site_id", None),
        action=action,
        model=instance._meta.label_lower,
        object_id=instance.pk,
        label=label,
        labels=labels,
        changes=changes or {},
        reason=reason,
    )


def record_many(
    user_id: int | None,
    action: str,
    model: type[models.Model],
    changed: Sequence[tuple[int, Changes]],
    *,
    names: Callable[[], Sequence[str]],
    site_id: int,
    reason: str = "",
) -> None:
    """`record` for many records of one site, given by id. `names` gives their names in the active language."""
    bulk.insert(
        AuditEntry,
        ["object_id", "changes", "label", "labels"],
        [(*change, *labels) for change, labels in zip(changed, _labels(names), strict=True)],
        at=timezone.now(),
        user=user_id,
        site_id=site_id,
        action=action,
        model=model._meta.label_lower,
        reason=reason,
    )


def history(instance: models.Model) -> models.QuerySet[AuditEntry]:
    entries = AuditEntry.objects.filter(model=instance._meta.label_lower, object_id=instance.pk)
    return entries.select_related("user").order_by("-id")
