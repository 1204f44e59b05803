from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.utils import translation


def in_each_language(text: Callable[[], Any]) -> dict[str, str]:
    """By language code: for words that are stored now and read later, by someone else."""
    texts = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            texts[language] = str(text())
    return texts
