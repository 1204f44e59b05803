"""Lazy access to `config.events` and `config.lookups`, through which a lower app calls the apps above it.

Each is imported when it is first used. Editors and mypy see the real functions.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from django.utils.functional import SimpleLazyObject

if TYPE_CHECKING:
    from config import events, lookups
else:
    events = SimpleLazyObject(lambda: import_module("config.events"))
    lookups = SimpleLazyObject(lambda: import_module("config.lookups"))

__all__ = ["events", "lookups"]
