"""One value of a protocol, and its place in the JSON that `tankfarm calibrate` takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from common.types import Text
from metrology.messages import Json

Kind = Literal["number", "angle", "spots", "text", "yes_no", "choice"]


@dataclass(frozen=True)
class Value:
    """`key` is a dotted path, or a column's name in a table. With `readings` it is a list, with that many boxes.

    `spots` is a number or up to three. `only` hides the value, while it is empty, from a protocol that it does not
    concern. `headings` are other names of the column in people's files.
    """

    key: str
    label: Text
    kind: Kind = "number"
    readings: int = 0
    help: Text = ""
    choices: Mapping[str, Text] = field(default_factory=dict)
    only: Literal["", "primary", "periodic", "floating_roof", "roof"] = ""
    headings: tuple[str, ...] = ()
    unit: str = ""
    # A check that the protocol prints only if it was answered.
    is_optional: bool = False

    @property
    def name(self) -> str:
        return self.key.replace(".", "-")


def is_blank(value: object) -> bool:
    if isinstance(value, dict | list):
        return all(map(is_blank, value.values() if isinstance(value, dict) else value))
    return value is None or value == ""


def as_list(value: object) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def get(measurements: Json, key: str) -> Any:
    value: Any = measurements
    for name in key.split("."):
        value = (value or {}).get(name)
    return value


def put(measurements: Json, key: str, value: object) -> None:
    """A blank value takes its key away, and with the last key goes the object that held it."""
    name, _dot, rest = key.partition(".")
    if rest:
        inner = dict(measurements.get(name) or {})
        put(inner, rest, value)
        value = inner
    if is_blank(value):
        measurements.pop(name, None)
    else:
        measurements[name] = value
