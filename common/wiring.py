"""The one way up. Imports go down only, so a lower app reaches the apps above it through these two modules.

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
