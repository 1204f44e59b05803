from collections.abc import Callable
from typing import TypeVar

from django.conf import settings
from django.utils import translation

T = TypeVar("T")


def by_language(make: Callable[[], T]) -> dict[str, T]:
    """What `make` returns while each language is active, by language code."""
    found = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            found[language] = make()
    return found


def in_each_language(text: Callable[[], object]) -> dict[str, str]:
    """By language code: for words that are stored now and read later, by someone else."""
    return by_language(lambda: str(text()))
