"""Database triggers that refuse to change or delete what is signed.

A model opts in with `immutable = True`, or with `immutable_once = "approved_at"` for rows that freeze
when that field stops being NULL. SQLite drops a table's triggers when a migration rebuilds it, so all
are removed before migrating and installed afterwards.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper

PREFIX = "frozen_"
MESSAGE = "signed records cannot be changed or deleted"
_REFUSE_FUNCTION = f"""
CREATE OR REPLACE FUNCTION tankfarm_refuse() RETURNS trigger LANGUAGE plpgsql AS
$$ BEGIN RAISE EXCEPTION '{MESSAGE}' USING ERRCODE = 'integrity_constraint_violation'; END $$
"""


def _frozen_tables(connection: BaseDatabaseWrapper) -> Iterator[tuple[str, str | None]]:
    existing = set(connection.introspection.table_names())
    for model in apps.get_models():
        field = getattr(model, "immutable_once", None)
        if model._meta.db_table in existing and (field or getattr(model, "immutable", False)):
            columns = {each.name: each.column for each in model._meta.fields}
            yield model._meta.db_table, columns[field] if field else None


def _wanted(connection: BaseDatabaseWrapper) -> dict[str, str]:
    statements = {}
    for table, column in _frozen_tables(connection):
        when = f'WHEN (OLD."{column}" IS NOT NULL)' if column else ""
        for event in ("update", "delete"):
            name = f"{PREFIX}{table}_{event}"
            body = f"BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
            if connection.vendor == "postgresql":
                body = "EXECUTE FUNCTION tankfarm_refuse()"
            statements[name] = f'CREATE TRIGGER "{name}" BEFORE {event} ON "{table}" FOR EACH ROW {when} {body}'
        if connection.vendor == "postgresql":
            name = f"{PREFIX}{table}_truncate"
            statements[name] = (
                f'CREATE TRIGGER "{name}" BEFORE TRUNCATE ON "{table}" EXECUTE FUNCTION tankfarm_refuse()'
            )
    return statements


def _installed(connection: BaseDatabaseWrapper, *, working_only: bool = False) -> dict[str, str]:
    query = "SELECT name, tbl_name FROM sqlite_master WHERE type = 'trigger'"
    if connection.vendor == "postgresql":
        query = (
            "SELECT tgname, relname FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid WHERE pg_table_is_visible(c.oid)"
        )
        query += " AND tgenabled IN ('O', 'A')" if working_only else ""
    with connection.cursor() as cursor:
        cursor.execute(query)
        return {name: table for name, table in cursor.fetchall() if name.startswith(PREFIX)}


def missing(using: str = DEFAULT_DB_ALIAS) -> list[str]:
    """Names of the triggers that should guard the database and do not."""
    connection = connections[using]
    return sorted(_wanted(connection).keys() - _installed(connection, working_only=True).keys())


def remove(using: str = DEFAULT_DB_ALIAS) -> None:
    connection = connections[using]
    with transaction.atomic(using), connection.cursor() as cursor:
        for name, table in _installed(connection).items():
            cursor.execute(f'DROP TRIGGER "{name}"' + (f' ON "{table}"' if connection.vendor == "postgresql" else ""))


def install(using: str = DEFAULT_DB_ALIAS) -> None:
    connection = connections[using]
    with transaction.atomic(using), connection.cursor() as cursor:
        remove(using)
        if connection.vendor == "postgresql":
            cursor.execute(_REFUSE_FUNCTION)
        for statement in _wanted(connection).values():
            cursor.execute(statement)


@contextmanager
def lifted(using: str = DEFAULT_DB_ALIAS) -> Iterator[None]:
    """Drops the triggers for the length of the block, so that a restore can replace the whole database."""
    remove(using)
    try:
        yield
    finally:
        install(using)


def before_migrate(using: str, plan: list[Any] | None = None, **kwargs: Any) -> None:
    if plan:
        remove(using)


def after_migrate(using: str, **kwargs: Any) -> None:
    if missing(using):
        install(using)
