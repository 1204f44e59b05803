"""Creating and editing plain records: validated, audited, and refused when stale."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from django.db import models, transaction
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit
from common.models import Versioned

Record = TypeVar("Record", bound=Versioned)


@dataclass(frozen=True)
class Difference:
    field: str
    label: str
    stored: Any
    yours: object
    choices: Sequence[tuple[Any, Any]] = ()

    @property
    def worded(self) -> list[object]:
        """The stored and the submitted value for display. A choice is shown by its label."""
        return [
            next((name for code, name in self.choices if code == value), value) for value in (self.stored, self.yours)
        ]


class StaleEdit(Exception):
    def __init__(self, version: int, differences: list[Difference]) -> None:
        super().__init__(_("Someone else changed this record while you were editing it. Nothing was saved."))
        self.version = version
        self.differences = differences


def _plain(value: object) -> Any:
    return str(value) if isinstance(value, models.Model) else value


def differences(instance: models.Model, values: dict[str, Any]) -> list[Difference]:
    labels = {field.name: str(capfirst(field.verbose_name)) for field in instance._meta.fields}
    choices = {field.name: field.flatchoices for field in instance._meta.fields}
    return [
        Difference(name, labels.get(name, name), _plain(getattr(instance, name)), _plain(value), choices.get(name, ()))
        for name, value in values.items()
        if getattr(instance, name) != value
    ]


@transaction.atomic
def save_new(user: Any, instance: Record) -> Record:
    instance.full_clean()
    instance.save()
    audit.record(user, gettext_noop("created"), instance)
    return instance


@transaction.atomic
def save_edit(user: Any, instance: Record, values: dict[str, Any], version: int | None) -> Record:
    """`version` is the one that the editor saw; None edits whatever is stored."""
    stored = type(instance)._default_manager.select_for_update().get(pk=instance.pk)
    return apply_edit(user, stored, values, version, differences(stored, values))


def apply_edit(
    user: Any,
    stored: Record,
    values: dict[str, Any],
    version: int | None,
    changed: list[Difference],
    *,
    reason: str = "",
) -> Record:
    """For a caller that has locked `stored` and works out the differences itself."""
    if not changed:
        return stored
    if version is not None and version != stored.version:
        raise StaleEdit(stored.version, changed)
    for name, value in values.items():
        setattr(stored, name, value)
    stored.version += 1
    stored.full_clean()
    stored.save()
    changes = {each.field if each.field in values else each.label: [each.stored, each.yours] for each in changed}
    audit.record(user, gettext_noop("changed"), stored, changes=changes, reason=reason)
    return stored
