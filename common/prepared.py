"""Queries whose SQL is written once. For a few rows, the ORM takes ten times as long over it as the database does."""

from collections.abc import Callable, Sequence
from copy import copy
from datetime import UTC, date, datetime, timedelta
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Model, QuerySet

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row")

# For each type of parameter, values that no query holds by itself.
_STAND_INS: dict[type, Callable[[int], Any]] = {
    int: lambda number: 1_987_654_000 + number,
    date: lambda number: date(2345, 6, 7) + timedelta(days=number),
    datetime: lambda number: datetime(2345, 6, 7, 8, 9, 10, 11, UTC) + timedelta(days=number),
}


def _stand_in(kind: Any, number: int) -> Any:
    if isinstance(kind, type) and issubclass(kind, Model):
        # It has an id alone, so reading anything else of it fails.
        return kind.from_db(DEFAULT_DB_ALIAS, [kind._meta.pk.attname], [_STAND_INS[int](number)])
    return _STAND_INS[kind](number) if kind in _STAND_INS else kind


def _as_sent(value: Any) -> Any:
    if isinstance(value, Model):
        return value.pk
    operations = connections[DEFAULT_DB_ALIAS].ops
    if isinstance(value, datetime):
        return operations.adapt_datetimefield_value(value)
    return operations.adapt_datefield_value(value) if isinstance(value, date) else value


def _kind_of(argument: Any) -> Any:
    if argument is None or isinstance(argument, str | bool):
        return argument
    if isinstance(argument, Model):
        return argument._meta.model
    if type(argument) not in _STAND_INS:
        raise TypeError(f"A prepared query cannot take {argument!r}.")
    return type(argument)


class _Trial:
    """The query, built on stand-ins."""

    def __init__(self, build: Callable[..., Any], kinds: Sequence[Any], first: int) -> None:
        arguments = [_stand_in(kind, number) for number, kind in enumerate(kinds, first)]
        self.sent = [_as_sent(each) for each in arguments]
        self.queryset = build(*arguments)
        self.compiler = self.queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        self.sql, self.params = self.compiler.as_sql()
        self.compiler.connection = None  # It is this thread's alone.


class _Statement:
    def __init__(self, build: Callable[..., Any], kinds: Sequence[Any]) -> None:
        self.trial, other = _Trial(build, kinds, 0), _Trial(build, kinds, len(kinds))
        arguments = list(zip(self.trial.sent, other.sent, strict=True))
        pairs = enumerate(zip(self.trial.params, other.params, strict=False))
        varying = {place: pair for place, pair in pairs if pair[0] != pair[1]}
        if self.trial.sql != other.sql or any(pair not in arguments for pair in varying.values()):
            raise TypeError(f"{build.__qualname__} computes with its arguments, or depends on something else.")
        self.argument_at = {place: arguments.index(pair) for place, pair in varying.items()}

    def rows(self, arguments: Sequence[Any]) -> list[Any]:
        params = list(self.trial.params)
        for place, number in self.argument_at.items():
            params[place] = _as_sent(arguments[number])
        compiler, queryset = copy(self.trial.compiler), self.trial.queryset.all()
        compiler.connection, compiler.as_sql = connections[DEFAULT_DB_ALIAS], lambda: (self.trial.sql, params)
        queryset.query.get_compiler = lambda *args, **kwargs: compiler
        return list(queryset)


def prepared(build: Callable[Arguments, QuerySet[Any, Row]]) -> Callable[Arguments, list[Row]]:
    """Makes a function that builds a query return its rows. They are read afresh on every call.

    Arguments go by position. Records, ids, days and moments are parameters, which `build` may only hand to the ORM.
    Text, flags and None choose between variants, so they must not come from users.
    """
    statement_for = cache(lambda *kinds: _Statement(build, kinds))

    @wraps(build)
    def read(*arguments: Any) -> list[Row]:
        return statement_for(*map(_kind_of, arguments)).rows(arguments)

    return read  # type: ignore[return-value]


def first_of(rows: Sequence[Row]) -> Row | None:
    return rows[0] if rows else None
