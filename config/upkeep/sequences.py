"""The last id that each table gave out.

It can be above every stored id, as after a draft was deleted. The audit trail names records by id, so a restored
database must not give that id to a new record.
"""

from django.db import connection
from django.db.models import AutoField, Max, Model


def _is_counted(model: type[Model]) -> bool:
    return isinstance(model._meta.pk, AutoField)


def last_id(model: type[Model]) -> int | None:
    if not _is_counted(model):
        return None
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            column = [connection.ops.quote_name(model._meta.db_table), model._meta.pk.column]
            cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s)::regclass)", column)
        else:
            cursor.execute("SELECT MAX(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        return cursor.fetchone()[0] or None


def continue_after(model: type[Model], given_id: int | None) -> None:
    """The next id will be above this one and above all that are stored."""
    if not _is_counted(model):
        return
    last = max(given_id or 0, model._base_manager.aggregate(last=Max("pk"))["last"] or 0)
    if not last:
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            column = [connection.ops.quote_name(table), model._meta.pk.column]
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [*column, last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])
