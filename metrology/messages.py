"""What a calculation says besides its figures: findings, steps and refusals.

Each keeps its English template and the values put in, so that a stored item can be shown later in any language.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NotRequired, TypedDict

import numpy as np

Json = dict[str, Any]


class FindingJson(TypedDict):
    code: str
    # In English; `render` gives it in any language.
    message: str
    template: str
    params: Json
    # Which of an operation's gaugings it is about, from 0.
    gauging: NotRequired[int]
    # Added when it is judged for an act.
    clause: NotRequired[str]
    effect: NotRequired[str]


class RefusalJson(TypedDict):
    code: str
    message: str
    template: str
    params: Json
    gauging: NotRequired[int]
    # The path of the input at fault.
    field: str


def N_(template: str) -> str:
    """Marks an English template for translation. Placeholders are named, `%(level_mm)s`; a percent sign is `%%`."""
    return template


def plain(value: object) -> Any:
    """The value as JSON can hold it: NumPy numbers and arrays become Python's."""
    if type(value) in (float, int, str):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


def format_value(value: object, decimal_point: str = ".") -> str:
    """A number without an exponent or binary noise, a list as its items, and text as it is."""
    if isinstance(value, list | tuple):
        return ("; " if decimal_point == "," else ", ").join(format_value(item, decimal_point) for item in value)
    if not isinstance(value, float):
        return str(value)
    text = f"{value + 0.0:.12g}"
    if "e" in text and 1e-15 < abs(value) < 1e15:
        text = np.format_float_positional(float(text), trim="-")
    return text.replace(".", decimal_point)


def render(item: Mapping[str, Any], translate: Callable[[str], str] = str, decimal_point: str = ".") -> str:
    """The message of a stored finding or refusal, or the title of a stored step, through `translate` (gettext)."""
    params = {name: format_value(value, decimal_point) for name, value in item.get("params", {}).items()}
    return translate(item["template"]) % params


@dataclass(frozen=True)
class Finding:
    """Something to know about a figure that was computed all the same. `gauging` counts from 0."""

    code: str
    template: str
    params: Mapping[str, Any] = field(default_factory=dict)
    gauging: int | None = None

    def as_json(self) -> FindingJson:
        params = plain(self.params)
        message = render({"template": self.template, "params": params})
        found = FindingJson(code=self.code, message=message, template=self.template, params=params)
        if self.gauging is not None:
            found["gauging"] = self.gauging
        return found


@dataclass(frozen=True)
class Step:
    """One formula as it was applied. `inputs` maps the symbols of `formula` to the numbers put in."""

    clause: str
    template: str
    formula: str
    inputs: Mapping[str, Any]
    value: object
    unit: str = ""
    params: Mapping[str, Any] = field(default_factory=dict)
    gauging: int | None = None

    def as_json(self) -> Json:
        inputs = plain(self.inputs)
        worded = {"template": self.template, "params": plain(self.params)}
        return {
            "clause": self.clause,
            "title": render(worded),
            **worded,
            **({} if self.gauging is None else {"gauging": self.gauging}),
            "formula": self.formula,
            "inputs": inputs,
            "numbers": substitute(self.formula, inputs),
            "value": plain(self.value),
            "unit": self.unit,
        }


_SYMBOL = re.compile(r"[A-Za-zΑ-ωА-я][A-Za-zΑ-ωА-я0-9_]*")


def substitute(formula: str, inputs: Mapping[str, Any]) -> str:
    """The right-hand side of a formula with numbers in place of its symbols, ready for a calculator."""

    def number(symbol: re.Match[str]) -> str:
        if symbol[0] not in inputs:
            return symbol[0]
        value = inputs[symbol[0]]
        text = "; ".join(map(format_value, value)) if isinstance(value, list) else format_value(value)
        return f"({text})" if text.startswith("-") and not isinstance(value, list) else text

    return _SYMBOL.sub(number, formula.split(" = ", 1)[-1])


class Refusal(Exception):
    """No figure can be computed. `field` is the path of the input at fault, such as `gaugings[0].water_mm`."""

    def __init__(
        self,
        code: str,
        template: str,
        params: Mapping[str, Any] | None = None,
        field: str = "",
        gauging: int | None = None,
    ) -> None:
        super().__init__(code, template, params, field, gauging)
        self.code = code
        self.template = template
        self.params = dict(params or {})
        self.field = field
        self.gauging = gauging

    def __str__(self) -> str:
        return self.as_json()["message"]

    def as_json(self) -> RefusalJson:
        params = plain(self.params)
        message = render({"template": self.template, "params": params})
        found = RefusalJson(code=self.code, message=message, template=self.template, params=params, field=self.field)
        if self.gauging is not None:
            found["gauging"] = self.gauging
        return found
