"""Bringing an archive back, into either database and from any earlier version."""

import itertools
import json
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from common import triggers
from config.upkeep import archive, backups, schema
from config.upkeep.schema import ArchiveError


def read_manifest(path: Path) -> dict[str, Any]:
    """Reads the whole archive through first, so that damage shows before anything is replaced."""
    try:
        with zipfile.ZipFile(path) as opened:
            manifest = json.loads(opened.read(archive.MANIFEST))
            if manifest["format"] > archive.FORMAT:
                raise ArchiveError(f"{path} is from a later Tankfarm ({manifest['version']}). Upgrade first.")
            manifest["migrations"] = [(label, name) for label, name in manifest["migrations"]]
            if manifest["tables"].keys() != schema.models_at(manifest["migrations"]).keys():
                raise ValueError("its list of tables is incomplete")
            for label, table in manifest["tables"].items():
                with opened.open(archive.member(label)) as lines:
                    if sum(1 for _line in lines) != table["rows"]:
                        raise ValueError(f"rows of {label} are missing")
    except OSError as error:
        raise ArchiveError(f"Cannot read {path}: {error.strerror or error}.") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise ArchiveError(f"{path} is damaged or is not a Tankfarm backup: {error}. Nothing was changed.") from None
    return manifest


def _drop_everything() -> None:
    """Drops the tables that migrations made, and no others that may share the database."""
    loader = MigrationLoader(connection)
    nodes: Any = [key for key in loader.applied_migrations if key in loader.graph.nodes]
    made = loader.project_state(nodes).apps.get_models(include_auto_created=True) if nodes else []
    tables = {model._meta.db_table for model in made} & set(connection.introspection.table_names())
    triggers.remove()
    with connection.schema_editor() as editor:
        for table in tables:
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})
        if (recorder := MigrationRecorder(connection)).has_table():
            recorder.flush()


def _reader(field: Any) -> Callable[[Any], Any]:
    database = transaction.get_connection()
    if isinstance(field, models.JSONField):
        return lambda value: None if value is None and field.null else field.get_db_prep_value(value, database)
    return lambda value: None if value is None else field.get_db_prep_save(field.to_python(value), database)


def _load_table(opened: zipfile.ZipFile, label: str, model: type[models.Model], columns: list[str]) -> None:
    by_name = {field.attname: field for field in model._meta.fields}
    fields = [by_name[name] for name in columns]
    readers, quote = [_reader(field) for field in fields], connection.ops.quote_name
    table, names = quote(model._meta.db_table), ", ".join(quote(field.column or "") for field in fields)
    insert = f"INSERT INTO {table} ({names}) VALUES ({', '.join(['%s'] * len(fields))})"
    batch = 4 if any(isinstance(field, models.BinaryField) for field in fields) else 500
    with opened.open(archive.member(label)) as lines, connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")  # A migration may have put starting values in.
        rows = ([read(value) for read, value in zip(readers, json.loads(line), strict=True)] for line in lines)
        while chunk := list(itertools.islice(rows, batch)):
            cursor.executemany(insert, chunk)


def restore(path: Path, *, overwrite: bool = False) -> Path | None:
    """Returns where the data that it replaced was saved, if there was any."""
    manifest, replaced = read_manifest(path), None
    if schema.holds_data():
        if not overwrite:
            raise ArchiveError("The database already holds data. To replace it, stop the server and add --overwrite.")
        archive.write(replaced := backups.new_path("before-restore"))
    _drop_everything()
    executor = MigrationExecutor(connection)
    graph, plan = executor.loader.graph, {}
    for node in manifest["migrations"]:
        plan |= {key: (graph.nodes[key], False) for key in graph.forwards_plan(node)}
    executor.migrate(manifest["migrations"], list(plan.values()))
    tables = schema.models_at(manifest["migrations"])
    with zipfile.ZipFile(path) as opened, transaction.atomic(), connection.cursor() as cursor:
        for label, table in manifest["tables"].items():
            _load_table(opened, label, tables[label], table["columns"])
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)
    call_command("migrate", verbosity=0, backup=False, skip_checks=True)
    return replaced
