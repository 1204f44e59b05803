"""Making our tables in one step where there are none. Replaying the migrations takes Django ten times as long."""

from collections.abc import Iterable
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.operations import fields, models

from config.upkeep import schema

# All that their operations do to an empty database is in the models' final state. Code and SQL have to be run,
# unless they are marked `elidable`: those only convert existing rows.
_DESCRIBED_BY_STATE = (fields.__name__, models.__name__)


def create(targets: Iterable[schema.Migration] | None = None) -> bool:
    """As these migrations, or all of ours, would leave them. False, with nothing done, if they have to be replayed."""
    executor = MigrationExecutor(connection)
    graph, ours = executor.loader.graph, schema.our_labels()
    targets = [key for key in graph.leaf_nodes() if key[0] in ours] if targets is None else targets
    keys: Any = list(dict.fromkeys(key for target in targets for key in graph.forwards_plan(target)))
    migrations: list[Any] = [graph.nodes[key] for key in keys]
    if any(label in ours for label, _name in executor.loader.applied_migrations) or not all(
        each.app_label in ours
        and all(step.elidable or type(step).__module__ in _DESCRIBED_BY_STATE for step in each.operations)
        for each in migrations
    ):
        return False
    executor.recorder.ensure_schema()
    with connection.schema_editor() as editor:
        for model in executor.loader.project_state(keys).apps.get_models():
            editor.create_model(model)
        for key in keys:
            executor.recorder.record_applied(*key)
    return True
