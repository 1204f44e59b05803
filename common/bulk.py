"""Naming and updating many rows at once. The ORM takes several times as long over them as the database does."""

from collections.abc import Collection, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, islice
from typing import Any

import orjson
from django.db import connection, models
from django.db.models.expressions import RawSQL
from django.db.models.lookups import Exact

Row = Sequence[Any]
_FEW = 50
_PARAMETERS = 32_000


class IsoText(models.Func):
    """A time as text for `datetime.fromisoformat`, which reads it several times as fast as the ORM does."""

    template, output_field = "(%(expressions)s)::text", models.TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        return self.as_sql(compiler, connection, template="(%(expressions)s || 'Z')", **extra)


def among(ids: Collection[int]) -> Any:
    """For `pk__in=`. Any number of ids: SQLite may take no more than 32,766 parameters."""
    if len(ids) <= _FEW:
        return ids
    listed = ",".join(map(int.__repr__, ids))
    if connection.vendor == "sqlite":
        return RawSQL("SELECT value FROM json_each(%s)", [f"[{listed}]"])
    return RawSQL(listed, [])


def checked(name: str, value: int) -> Exact:
    """A condition that no index serves. SQLite would rather walk all of a site's rows than look up a list of ids."""
    return Exact(models.F(name) + 0, value)


def as_json(value: Any) -> str | None:
    return None if value is None else orjson.dumps(value).decode()


def _updating(model: type[models.Model], names: Sequence[str]) -> tuple[str, list[str], str]:
    quote = connection.ops.quote_name
    fields: list[Any] = [*map(model._meta.get_field, names), model._meta.pk]
    *columns, key = (quote(field.column) for field in fields)
    return quote(model._meta.db_table), columns, key


def _send_to_sqlite(database: Any, table: str, columns: list[str], key: str, rows: list[Row]) -> None:
    """As one statement: `executemany` would wait for Python's lock after every row."""
    changes = ", ".join(f"{column} = sent.column{number}" for number, column in enumerate(columns, 1))
    values = ",".join([f"({','.join('?' * (len(columns) + 1))})"] * len(rows))
    same = f"{key} = sent.column{len(columns) + 1}"
    database.execute(f"UPDATE {table} SET {changes} FROM (VALUES {values}) AS sent WHERE {same}", [*chain(*rows)])


def _send_to_postgres(database: Any, table: str, columns: list[str], key: str, rows: list[Row]) -> None:
    listed = ", ".join([*columns, key])
    with database.cursor() as cursor:
        cursor.execute(f"CREATE TEMPORARY TABLE sent AS SELECT {listed} FROM {table} LIMIT 0")
        with cursor.copy("COPY sent FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
        changes = ", ".join(f"{column} = sent.{column}" for column in columns)
        cursor.execute(f"ANALYZE sent ({key})")
        cursor.execute(f"UPDATE {table} SET {changes} FROM sent WHERE {table}.{key} = sent.{key}")
        cursor.execute("DROP TABLE sent")


def update(model: type[models.Model], names: Sequence[str], rows: Iterable[Row]) -> None:
    """A row is the values of the named fields and then its primary key, as plain numbers, text or None.

    The database stores one part while the next is being made, so making rows must not use the database.
    """
    table, columns, key = target = _updating(model, names)
    rows = iter(rows)
    part = list(islice(rows, size := _PARAMETERS // (len(names) + 1)))
    # SQLite has had UPDATE FROM since 3.33.
    if len(part) <= _FEW or (connection.vendor == "sqlite" and connection.get_database_version() < (3, 33)):
        with connection.cursor() as cursor:
            statement = f"UPDATE {table} SET {' = %s, '.join(columns)} = %s WHERE {key} = %s"
            cursor.executemany(statement, [*part, *rows])
        return
    send = _send_to_sqlite if connection.vendor == "sqlite" else _send_to_postgres
    with connection.wrap_database_errors, ThreadPoolExecutor(1) as sender:
        while part:
            sending = sender.submit(send, connection.connection, *target, part)
            part = list(islice(rows, size))
            sending.result()
