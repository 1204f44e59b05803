"""Naming, inserting and updating many rows at once. The ORM takes several times as long as the database does.

Like `bulk_create` and `bulk_update`, these call no `save` and send no signal. A string given for a JSON field is
taken as JSON text.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import orjson
from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, models
from django.db.models.expressions import RawSQL
from django.db.models.lookups import Exact

Row = Sequence[object]
_FEW_IDS = 50
ROWS_AT_ONCE = 2000
_encode_unusual = DjangoJSONEncoder().default


class IsoText(models.Func):
    """A time as text for `datetime.fromisoformat`, which reads it several times as fast as the ORM does."""

    template = "(%(expressions)s)::text"
    output_field = models.TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        return self.as_sql(compiler, connection, template="(%(expressions)s || 'Z')", **extra)


def id_list(ids: Collection[int]) -> Collection[int] | RawSQL:
    """For `pk__in=`. Any number of ids: SQLite may take no more than 32,766 parameters."""
    if len(ids) <= _FEW_IDS:
        return ids
    listed = ",".join(map(int.__repr__, ids))
    if connection.vendor == "sqlite":
        return RawSQL("SELECT value FROM json_each(%s)", [f"[{listed}]"])
    return RawSQL(listed, [])


def checked(name: str, value: int) -> Exact:
    """A condition that no index serves. SQLite would rather walk all of a site's rows than look up a list of ids."""
    return Exact(models.F(name) + 0, value)


def _as_json(value: object) -> str | None:
    if value is None or isinstance(value, str):
        return value
    return orjson.dumps(value, _encode_unusual, orjson.OPT_PASSTHROUGH_DATETIME).decode()


def _adapter(field: models.Field) -> Callable[..., object] | None:
    """What turns a value of this field into one for the driver, if it needs turning."""
    if isinstance(field, models.JSONField):
        return _as_json
    if isinstance(field, models.DateTimeField):
        return connection.ops.adapt_datetimefield_value
    return None


def _fields(model: type[models.Model], names: Iterable[str]) -> list[models.Field]:
    by_name = {field.name: field for field in model._meta.fields}
    return [by_name[name] for name in names]


def _columns(fields: Iterable[models.Field]) -> list[str]:
    return [connection.ops.quote_name(str(field.column)) for field in fields]


def _parts(rows: Iterable[Row]) -> Iterator[list[Row]]:
    remaining = iter(rows)
    while part := list(islice(remaining, ROWS_AT_ONCE)):
        yield part


def _execute(statement: str, fields: Sequence[models.Field], same: Row, rows: Iterable[Row]) -> None:
    """Runs the statement for each row. `fields` are those of its parameters: `same`, and then the row's own."""
    adapters = [_adapter(field) for field in fields]
    shared = [adapt(value) if adapt else value for adapt, value in zip(adapters, same, strict=False)]
    for part in _parts(rows):
        columns: list[Iterable[object]] = [[value] * len(part) for value in shared]
        for adapt, column in zip(adapters[len(same) :], zip(*part, strict=True), strict=True):
            columns.append(map(adapt, column) if adapt else column)
        with connection.cursor() as cursor:
            cursor.executemany(statement, list(zip(*columns, strict=True)))


def insert(model: type[models.Model], names: Sequence[str], rows: Iterable[Row], /, **same: object) -> None:
    """A row is the values of the named fields, with ids for related records. `same` gives every row a value.

    Defaults are not applied, so a field that is left out is null.
    """
    fields = _fields(model, [*same, *names])
    table = connection.ops.quote_name(model._meta.db_table)
    statement = f"INSERT INTO {table} ({', '.join(_columns(fields))}) VALUES ({', '.join(['%s'] * len(fields))})"
    _execute(statement, fields, list(same.values()), rows)


def update(model: type[models.Model], names: Sequence[str], rows: Iterable[Row], /, **same: object) -> None:
    """A row is the values of the named fields and then its primary key. `same` gives every row a value."""
    fields = _fields(model, [*same, *names, model._meta.pk.name])
    table = connection.ops.quote_name(model._meta.db_table)
    *assignments, key = [f"{column} = %s" for column in _columns(fields)]
    _execute(f"UPDATE {table} SET {', '.join(assignments)} WHERE {key}", fields, list(same.values()), rows)


among = id_list
