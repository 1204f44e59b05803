"""A program written against a release keeps working: its routes, JSON fields, flags and names are all still here."""

import importlib
import json
from operator import attrgetter
from pathlib import Path

import pytest
from django.urls import get_resolver

from scripts import interface


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def breaches(released, now):
    """What is gone, and what has become required."""
    gone = [key for key in released if key not in now]
    for key in released.keys() & now.keys():
        gone += [f"{key}: {each}" for each in released[key] if each not in now[key] and each[0] != "!"]
        gone += [f"{key}: {each}" for each in now[key] if each not in released[key] and each[0] == "!"]
    return sorted(gone)


def accepts(now, released):
    """Every call that fitted the released arguments fits today's."""

    def by_position(arguments):
        return [each.rstrip("?") for each in arguments[: arguments.index("*") if "*" in arguments else None]]

    return (
        by_position(now)[: len(by_position(released))] == by_position(released)
        and all(each in now or f"{each}?" in now for each in released if each != "*")
        and all(each in released for each in now if each != "*" and not each.endswith("?"))
    )


def test_routes_and_environment_variables(released):
    assert released["routes"].keys() - set(interface.routes(get_resolver().url_patterns)) == set()
    assert released["environment"].keys() - set(interface.environment()) == set()


def test_commands_and_flags(released):
    assert breaches(released["commands"], interface.commands()) == []


def test_json_fields(released):
    assert breaches(released["api"], interface.api()) == []


def test_names_and_arguments(released):
    broken = []
    for module, names in released["names"].items():
        for name, arguments in names.items():
            try:
                value = attrgetter(name)(importlib.import_module(module))
            except (ImportError, AttributeError):
                broken.append(f"{module}.{name} is gone")
            else:
                if arguments is not None and not accepts(interface.arguments(value), arguments):
                    broken.append(f"{module}.{name} took {arguments}")
    assert broken == []


@pytest.mark.parametrize(
    ("now", "fits"),
    [
        (["a", "b?", "d?", "*", "c"], True),
        (["a?", "b?", "c?"], True),
        (["b?", "a", "*", "c"], False),
        (["a", "b", "*", "c"], False),
        (["a", "*", "b?", "c"], False),
        (["a", "b?"], False),
        (["a", "b?", "*", "c", "d"], False),
    ],
)
def test_which_changes_of_arguments_break_a_caller(now, fits):
    assert accepts(now, ["a", "b?", "*", "c"]) is fits


def test_a_lost_field_and_a_newly_required_one_break_a_caller():
    assert breaches({"takes": ["a", "b", "c", "!c"], "gives": []}, {"takes": ["b", "!b", "c", "d"]}) == [
        "gives",
        "takes: !b",
        "takes: a",
    ]
