"""Bringing an archive back, into either database and from any earlier version."""

import itertools
import json
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.db import DatabaseError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from common import triggers
from config.upkeep import archive, backups, schema, sequences
from config.upkeep.schema import ArchiveError

# zipfile raises RuntimeError for a member that is encrypted, or packed in a way it does not know.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, AttributeError, KeyError, TypeError, ValueError)


def read_manifest(path: Path) -> archive.Manifest:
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
                if not table.keys() >= {"columns", "rows", "last_id"}:
                    raise ValueError(f"the description of {label} is incomplete")
                with opened.open(archive.member(label)) as lines:
                    if sum(1 for _line in lines) != table["rows"]:
                        raise ValueError(f"rows of {label} are missing")
    except OSError as error:
        raise ArchiveError(f"Cannot read {path}: {error.strerror or error}.") from None
    except _DAMAGE as error:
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


def _reader(field: models.Field) -> Callable[[object], Any]:
    database = transaction.get_connection()
    if isinstance(field, models.JSONField):
        return lambda value: None if value is None and field.null else field.get_db_prep_value(value, database)
    return lambda value: None if value is None else field.get_db_prep_save(field.to_python(value), database)


def _load_table(opened: zipfile.ZipFile, label: str, model: type[models.Model], columns: list[str]) -> None:
    by_name = {field.attname: field for field in model._meta.fields}
    fields = [by_name[name] for name in columns]
    readers = [_reader(field) for field in fields]
    quote = connection.ops.quote_name
    table = quote(model._meta.db_table)
    names = ", ".join(quote(field.column or "") for field in fields)
    insert = f"INSERT INTO {table} ({names}) VALUES ({', '.join(['%s'] * len(fields))})"
    batch = 4 if any(isinstance(field, models.BinaryField) for field in fields) else 500
    with opened.open(archive.member(label)) as lines, connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")  # A migration may have put starting values in.
        rows = ([read(value) for read, value in zip(readers, json.loads(line), strict=True)] for line in lines)
        while chunk := list(itertools.islice(rows, batch)):
            cursor.executemany(insert, chunk)


def _replay(migrations: list[schema.Migration]) -> None:
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    plan: dict[Any, Any] = {}
    for node in migrations:
        plan |= {key: (graph.nodes[key], False) for key in graph.forwards_plan(node)}
    executor.migrate(migrations, list(plan.values()))


def _replace_everything(path: Path, manifest: archive.Manifest) -> None:
    """Builds the tables as they were when the archive was made, fills them, and migrates from there."""
    _drop_everything()
    _replay(manifest["migrations"])
    tables = schema.models_at(manifest["migrations"])
    with zipfile.ZipFile(path) as opened, transaction.atomic():
        for label, table in manifest["tables"].items():
            _load_table(opened, label, tables[label], table["columns"])
            sequences.continue_after(tables[label], table["last_id"])
    call_command("migrate", verbosity=0, backup=False, skip_checks=True)
    if connection.vendor == "postgresql":
        # Until autovacuum comes round, queries would be planned as for empty tables.
        ours = connection.introspection.django_table_names(only_existing=True)
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE {', '.join(map(connection.ops.quote_name, ours))}")


def _save_present_data(*, overwrite: bool) -> Path | None:
    try:
        if not schema.holds_data():
            return None
        if overwrite:
            archive.write(path := backups.new_path("before-restore"))
            return path
    except (ArchiveError, DatabaseError, OSError) as error:
        raise ArchiveError(
            f"The present database cannot be backed up, so nothing was changed: {str(error).strip()}\n"
            "Mend that, or restore into a new, empty database (for SQLite, a new TANKFARM_DATA_DIR)."
        ) from None
    raise ArchiveError("The database already holds data. To replace it, stop the server and add --overwrite.")


def restore(path: Path, *, overwrite: bool, report: Callable[[str], object]) -> None:
    manifest = read_manifest(path)
    if replaced := _save_present_data(overwrite=overwrite):
        # Said at once, so that it is on the screen even if this process is killed.
        report(f"The present data is saved in {replaced}")
    try:
        _replace_everything(path, manifest)
    except Exception as error:
        way_back = (
            f"The data that it held is in {replaced}. Bring it back with `tankfarm restore --overwrite {replaced}`."
            if replaced
            else "It held no data before. Restore again, with --overwrite, once the cause is mended."
        )
        cause = f"{type(error).__name__}: {str(error).strip()}"
        raise ArchiveError(f"The restore failed: {cause}\nDo not use the database as it is. {way_back}") from error
