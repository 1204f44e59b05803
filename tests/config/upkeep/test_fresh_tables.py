"""Tables made in one step are those that the migrations make."""

import json
import sys

import pytest

from tests.support.databases import STANDALONE, environment, run

pytestmark = STANDALONE

DESCRIBE = """
import importlib, json, sys, django
django.setup()
from django.db import connection, migrations
from django.db.migrations.executor import MigrationExecutor
from config.upkeep import fresh_tables, restoring, schema

if sys.argv[1] == "replayed":
    # Code in a migration has to be run.
    operations = importlib.import_module("farm.migrations.0001_initial").Migration.operations
    operations.append(migrations.RunPython(migrations.RunPython.noop))
    assert not fresh_tables.create()
    leaves = MigrationExecutor(connection).loader.graph.leaf_nodes()
    restoring._replay([key for key in leaves if key[0] in schema.our_labels()])
else:
    assert fresh_tables.create()
assert not fresh_tables.create()

look, found = connection.introspection, {"migrations": schema.applied()}
with connection.cursor() as cursor:
    for table in look.table_names():
        rules = look.get_constraints(cursor, table).items()
        found[table] = sorted(
            [repr(column) for column in look.get_table_description(cursor, table)]
            + [repr((name * (not name.startswith(("__unnamed", "fk_"))), rule)) for name, rule in rules]
        )
    indexes = "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'"
    if connection.vendor == "sqlite":
        indexes = "SELECT sql FROM sqlite_master WHERE type = 'index' AND sql IS NOT NULL"
    cursor.execute(indexes)
    found["indexes"] = sorted(cursor.fetchall())
print(json.dumps(found))
"""


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_columns_constraints_and_indexes_are_the_same(kind, tmp_path, request):
    def described(way):
        url = request.getfixturevalue("postgres").new_database() if kind == "postgresql" else ""
        return json.loads(run([sys.executable, "-c", DESCRIBE, way], environment(tmp_path / way, DATABASE_URL=url)))

    at_once, replayed = described("at once"), described("replayed")
    assert "gaugings_gauging" in replayed
    assert at_once == replayed
