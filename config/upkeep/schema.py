"""The database as its applied migrations left it, which may be older than this code."""

from collections.abc import Iterable
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

Migration = tuple[str, str]


class ArchiveError(Exception):
    pass


def our_labels() -> set[str]:
    return {app.label for app in apps.get_app_configs() if app.name in settings.PRODUCT_APPS}


def applied() -> list[Migration]:
    """Ours only: sessions and login attempts are not worth keeping, and the rest is rebuilt."""
    loader = MigrationLoader(connection)
    others = {label for label, _name in loader.disk_migrations} - our_labels()
    return sorted(key for key in loader.applied_migrations if key[0] not in others)


def models_at(migrations: Iterable[Migration]) -> dict[str, type[Model]]:
    """Our tables' models as they were after these migrations, by label."""
    loader = MigrationLoader(None)
    nodes: Any = list(migrations)
    if unknown := sorted(set(nodes) - loader.graph.nodes.keys()):
        raise ArchiveError(
            f"This data is from a later Tankfarm (it has migration {'.'.join(unknown[0])}). Upgrade first."
        )
    models = loader.project_state(nodes).apps.get_models(include_auto_created=True) if nodes else []
    ours = our_labels()
    return {each._meta.label_lower: each for each in models if each._meta.app_label in ours and not each._meta.proxy}


def holds_data() -> bool:
    people = models_at(applied()).get(settings.AUTH_USER_MODEL.lower())
    return bool(people and people._base_manager.exists())
