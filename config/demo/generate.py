"""Runs the demo's parts: each module of `config.demo.parts` has an `ORDER` and a `build(farm)`."""

import pkgutil
from importlib import import_module
from typing import Any

from django.db import connection
from django.utils import timezone, translation

from config.demo import parts, words
from config.demo.farm import create_farm


def generate() -> dict[str, Any]:
    modules = [import_module(f"{parts.__name__}.{found.name}") for found in pkgutil.iter_modules(parts.__path__)]
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA synchronous=OFF")  # A farm whose generation is cut short is thrown away anyway.
    with translation.override("ru"):
        farm = create_farm()
        with timezone.override(farm.site.zone):
            for module in sorted(modules, key=lambda module: module.ORDER):
                module.build(farm)
    return {"password": farm.password, "logins": list(farm.people), "english": words.ENGLISH}
