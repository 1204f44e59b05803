"""A per-request cache for selectors that several parts of one page call.

Only a GET request remembers, because it changes nothing. Anywhere else, as in a POST or a task, each call reads afresh.
"""

from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from django.core.signals import request_finished, request_started
from django.dispatch import receiver

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_answers: ContextVar[dict[Any, Any] | None] = ContextVar("answers", default=None)


@receiver(request_started)
def _start_cache(environ: dict[str, Any] | None = None, **kwargs: Any) -> None:
    _answers.set({} if environ and environ.get("REQUEST_METHOD") == "GET" else None)


@receiver(request_finished)
def _clear_cache(**kwargs: Any) -> None:
    _answers.set(None)


def request_cached(selector: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Callers share the answer, so none of them may change it."""

    @wraps(selector)
    def cached(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        if (answers := _answers.get()) is None:
            return selector(*args, **kwargs)
        if (key := (selector, args, *kwargs.items())) not in answers:
            answers[key] = selector(*args, **kwargs)
        return answers[key]

    return cached


# The name that version 1.0 documented.
once_a_page = request_cached
