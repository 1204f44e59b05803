from collections.abc import Callable, Sequence
from typing import Any

from django.conf import settings
from django.utils import translation


def in_each_language(text: Callable[[], Any]) -> dict[str, str]:
    """By language code: for words that are stored now and read later, by someone else."""
    return all_in_each_language([text])[0]


def all_in_each_language(texts: Sequence[Callable[[], Any]]) -> list[dict[str, str]]:
    found: list[dict[str, str]] = [{} for _text in texts]
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            for text, by_language in zip(texts, found, strict=True):
                by_language[language] = str(text())
    return found
