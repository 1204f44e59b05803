"""Lists what a release offers to programs. The tests hold every later release to these lists.

At a release: python -m scripts.interface > tests/released/VERSION.json
"""

import ast
import importlib
import importlib.util
import inspect
import json
import os
import pkgutil
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import django
from django.apps import apps
from django.core.management import get_commands, load_command_class
from django.urls import URLPattern, URLResolver, get_resolver

Json = dict[str, Any]


def _is_ours(module: ModuleType) -> bool:
    return Path(module.__file__ or "").resolve().parent.is_relative_to(Path.cwd()) and "site-packages" not in str(
        module
    )


def routes(patterns: list[URLPattern | URLResolver], path: str = "/") -> Iterator[str]:
    for each in patterns:
        whole = path + str(each.pattern).strip("^$")
        yield from routes(each.url_patterns, whole) if isinstance(each, URLResolver) else [whole]


def _fields(schema: Json, components: Json, path: str = "", within: tuple[str, ...] = ()) -> Iterator[str]:
    """As `movements.gross_t`, with `!` for a required field, and `kind=receipt` for each choice."""
    if (name := schema.get("$ref", "").rpartition("/")[2]) and name not in within:
        yield from _fields(components[name], components, path, (*within, name))
    for part in [*schema.get("allOf", []), *schema.get("oneOf", []), *([schema["items"]] if "items" in schema else [])]:
        yield from _fields(part, components, path, within)
    yield from (f"{path}={choice}" for choice in schema.get("enum", [])[:40])
    for name, field in schema.get("properties", {}).items():
        yield (whole := f"{path}.{name}".lstrip("."))
        if name in schema.get("required", []) and not field.get("readOnly") and not path:
            yield f"!{whole}"
        yield from _fields(field, components, whole, within)


def api() -> dict[str, list[str]]:
    from drf_spectacular.generators import SchemaGenerator

    schema = SchemaGenerator().get_schema(public=True)

    def fields_in(message: Json) -> set[str]:
        parts = message.get("content", {}).values()
        return {field for part in parts for field in _fields(part["schema"], schema["components"]["schemas"])}

    found = {}
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            query = operation.get("parameters", [])
            takes = {each["name"] for each in query} | {f"!{each['name']}" for each in query if each.get("required")}
            found[f"{route} takes"] = sorted(takes | fields_in(operation.get("requestBody", {})))
            for status, answer in operation["responses"].items():
                found[f"{route} gives {status}"] = sorted(each for each in fields_in(answer) if each[0] != "!")
    return found


def commands() -> dict[str, list[str]]:
    """With their flags and choices."""
    found = {}
    for name, app in get_commands().items():
        if _is_ours(importlib.import_module(app)):
            usage = load_command_class(app, name).create_parser("tankfarm", name).format_usage()
            found[name] = sorted(set(re.findall(r"--[\w-]+|(?<=[{,])[a-z][\w-]*", usage)))
    return found


def environment() -> list[str]:
    settings = "".join(path.read_text() for path in Path("config").rglob("*.py"))
    return sorted(set(re.findall(r"\b(?:TANKFARM_\w+|[A-Z]+_URL)(?=\")", settings)))


def arguments(function: Any) -> list[str]:
    """In order. `name?` has a default, and those after `*` go by keyword."""
    found = []
    for each in inspect.signature(function).parameters.values():
        if each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL) and "*" not in found:
            found.append("*")
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            found.append(each.name + ("" if each.default is each.empty else "?"))
    return found


def _offered_modules() -> Iterator[ModuleType]:
    ours = [app.name for app in apps.get_app_configs() if app.module and _is_ours(app.module)]
    for name in ["metrology", *(f"{app}.{part}" for app in ours for part in ("models", "services", "selectors"))]:
        if importlib.util.find_spec(name):
            yield (module := importlib.import_module(name))
            inner = pkgutil.walk_packages(getattr(module, "__path__", []), f"{name}.")
            yield from (importlib.import_module(each.name) for each in inner if "._" not in each.name)


def _defined(body: list[ast.stmt], *, with_imports: bool = False) -> Iterator[tuple[str, ast.stmt]]:
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                yield from ((each.id, node) for each in ast.walk(target) if isinstance(each, ast.Name))
        elif isinstance(node, ast.ImportFrom) and with_imports:
            yield from ((each.name, node) for each in node.names)


def names() -> dict[str, dict[str, list[str] | None]]:
    """By module: each public name, with its arguments if it is called."""
    found: dict[str, dict[str, list[str] | None]] = {}
    for module in _offered_modules():
        body = ast.parse(Path(module.__file__ or "").read_text()).body
        own = found.setdefault(module.__name__, {})
        for name, node in _defined(body, with_imports=hasattr(module, "__all__")):
            if name.startswith("_") or (isinstance(node, ast.ImportFrom) and name not in module.__all__):
                continue
            value = getattr(module, name)
            own[name] = arguments(value) if is_called(value) else None
            for member, _node in _defined(node.body) if isinstance(node, ast.ClassDef) else ():
                if not member.startswith("_") and member != "Meta" and hasattr(value, member):
                    inner = getattr(value, member)
                    own[f"{name}.{member}"] = arguments(inner) if is_called(inner) else None
    return found


def is_called(value: Any) -> bool:
    return inspect.isfunction(inspect.unwrap(value)) or (
        isinstance(value, type) and "__dataclass_fields__" in vars(value)
    )


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings.main")
    django.setup()
    parts: dict[str, Json] = {
        "routes": dict.fromkeys(sorted(routes(get_resolver().url_patterns))),
        "environment": dict.fromkeys(environment()),
        "commands": commands(),
        "api": api(),
        "names": names(),
    }
    # An entry to a line, so that a change reads well in a diff.
    blocks = [
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "}"
        for part, entries in parts.items()
    ]
    sys.stdout.write("{" + ",\n".join(blocks) + "}\n")


if __name__ == "__main__":
    main()
