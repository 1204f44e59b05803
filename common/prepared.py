"""Kept for programs that use it. Nothing here does."""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row")


def prepared(build: Callable[Arguments, Iterable[Row]]) -> Callable[Arguments, list[Row]]:
    """Makes a function that builds a query return its rows."""

    @wraps(build)
    def read(*args: Arguments.args, **kwargs: Arguments.kwargs) -> list[Row]:
        return list(build(*args, **kwargs))

    return read
