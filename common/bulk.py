"""Naming and updating many rows at once. The ORM takes several times as long over them as the database does."""

import gc
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain, islice, repeat
from typing import Any

import orjson
from django.db import connection, models
from django.db.models.expressions import RawSQL
from django.db.models.lookups import Exact

Row = Sequence[Any]
_FEW = 50
# In one part. A smaller one starts the database sooner, and leaves less to wait for at the end.
_PARAMETERS = 7000
_MOST_PARTS_WAITING = 8


class IsoText(models.Func):
    """A time as text for `datetime.fromisoformat`, which reads it several times as fast as the ORM does."""

    template, output_field = "(%(expressions)s)::text", models.TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        return self.as_sql(compiler, connection, template="(%(expressions)s || 'Z')", **extra)


def id_list(ids: Collection[int]) -> Any:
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


@contextmanager
def without_collecting() -> Iterator[None]:
    """Python's collector of cycles would walk a batch's records again and again, and find none."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def as_json(value: Any) -> str | None:
    return None if value is None else orjson.dumps(value).decode()


class _Update:
    """Statements that set the columns `own` row by row, and those in `same` to one value."""

    def __init__(self, model: type[models.Model], names: Sequence[str], same: dict[str, Any]) -> None:
        quote = connection.ops.quote_name
        meta: Any = model._meta
        self.table, self.key = quote(meta.db_table), quote(meta.pk.column)
        self.own = [quote(meta.get_field(name).column) for name in names]
        self.same = {quote(meta.get_field(name).column): value for name, value in same.items()}

    def _start(self, mark: str, values: Iterable[str]) -> str:
        changes = [*zip(self.same, repeat(mark)), *zip(self.own, values, strict=False)]
        return f"UPDATE {self.table} SET {', '.join(map(' = '.join, changes))}"

    def row_by_row(self, rows: Iterable[Row]) -> None:
        statement = f"{self._start('%s', repeat('%s'))} WHERE {self.key} = %s"
        with connection.cursor() as cursor:
            cursor.executemany(statement, [(*self.same.values(), *row) for row in rows])

    def on_sqlite(self, database: Any, rows: list[Row]) -> None:
        """As one statement: `executemany` would wait for Python's lock after every row."""
        *columns, key = (f"sent.column{number + 1}" for number in range(len(self.own) + 1))
        values = ",".join([f"({'?,' * len(columns)}?)"] * len(rows))
        statement = f"{self._start('?', columns)} FROM (VALUES {values}) AS sent WHERE {self.key} = {key}"
        database.execute(statement, [*self.same.values(), *chain(*rows)])

    def on_postgresql(self, database: Any, rows: list[Row]) -> None:
        listed, start = ", ".join([*self.own, self.key]), self._start("%s", (f"sent.{each}" for each in self.own))
        with database.cursor() as cursor:
            cursor.execute(f"CREATE TEMPORARY TABLE sent AS SELECT {listed} FROM {self.table} LIMIT 0")
            with cursor.copy("COPY sent FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
            cursor.execute(f"ANALYZE sent ({self.key})")
            cursor.execute(f"{start} FROM sent WHERE {self.table}.{self.key} = sent.{self.key}", [*self.same.values()])
            cursor.execute("DROP TABLE sent")


def update(model: type[models.Model], names: Sequence[str], rows: Iterable[Row], **same: Any) -> None:
    """A row is the values of the named fields and then its primary key. All values are as the driver takes them.

    The database stores some parts while others are being made, so making rows must not use the database.
    """
    statements, rows, size = _Update(model, names, same), iter(rows), _PARAMETERS // (len(names) + 1)
    if not (part := list(islice(rows, size))):
        return
    # SQLite has had UPDATE FROM since 3.33.
    if len(part) <= _FEW or (connection.vendor == "sqlite" and connection.get_database_version() < (3, 33)):
        statements.row_by_row(chain(part, rows))
        return
    send = statements.on_sqlite if connection.vendor == "sqlite" else statements.on_postgresql
    database, sending = connection.connection, deque[Future[None]]()

    def send_after(earlier: Future[None] | None, part: list[Row]) -> None:
        # A full disk may end SQLite's transaction, and a part sent after that would be stored for good.
        if earlier:
            earlier.result()
        send(database, part)

    with connection.wrap_database_errors, ThreadPoolExecutor(1) as sender:
        while part:
            sending.append(sender.submit(send_after, sending[-1] if sending else None, part))
            part = list(islice(rows, size))
            while len(sending) > (_MOST_PARTS_WAITING if part else 0):
                sending.popleft().result()


among = id_list
