"""Strict reading of parsed JSON. Every fault is an `invalid_input` refusal that names the path of the value."""

from collections.abc import Collection
from typing import Any

from metrology.messages import N_, Refusal

LARGEST = 1e12
_REQUIRED: Any = object()
_SHOWN_CHARACTERS = 60
_NUMBERS = (float, int)


def invalid(path: str, template: str, **params: Any) -> Refusal:
    """The refusal of the value at `path`, which the template may name as `%(field)s`."""
    return Refusal("invalid_input", template, {"field": path or "JSON", **params}, field=path)


def join(path: str, key: str) -> str:
    return f"{path}.{key}" if path else key


def inside(refusal: Refusal, parent: str, gauging: int | None = None) -> Refusal:
    """The refusal of a value that was read on its own, with its path made to start from `parent`."""
    path = join(parent, refusal.field) if refusal.field else parent
    params = {**refusal.params, "field": path} if "field" in refusal.params else refusal.params
    return Refusal(refusal.code, refusal.template, params, path, gauging)


def missing(path: str) -> Refusal:
    return invalid(path, N_("%(field)s is required."))


def number(value: Any, path: str, low: float = -LARGEST, high: float = LARGEST) -> float:
    """A finite number from `low` to `high`. True, false and numbers in quotes are not numbers."""
    if type(value) not in _NUMBERS and (isinstance(value, bool) or not isinstance(value, _NUMBERS)):
        raise invalid(path, N_("%(field)s must be a number."))
    if not low <= value <= high:  # NaN fails every comparison
        raise invalid(path, N_("%(field)s must be from %(low)s to %(high)s."), low=low, high=high)
    return float(value)


def array(value: object, path: str, shortest: int = 0, longest: int = 100_000) -> list[object]:
    if not isinstance(value, list | tuple):
        raise invalid(path, N_("%(field)s must be a list."))
    if shortest == longest != len(value):
        raise invalid(path, N_("The number of items in %(field)s must be %(count)s."), count=shortest)
    if not shortest <= len(value) <= longest:
        template = N_("The number of items in %(field)s must be from %(low)s to %(high)s.")
        raise invalid(path, template, low=shortest, high=longest)
    return list(value)


def numbers(
    value: object, path: str, low: float = -LARGEST, high: float = LARGEST, shortest: int = 0, longest: int = 100_000
) -> list[float]:
    items = array(value, path, shortest, longest)
    return [number(item, f"{path}[{index}]", low, high) for index, item in enumerate(items)]


def choice(value: object, path: str, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise invalid(path, N_("%(field)s must be one of: %(options)s."), options=", ".join(options))
    return value


class Fields:
    """A JSON object with known keys. A getter without `default` requires its key; null counts as absent."""

    def __init__(self, value: object, path: str, keys: Collection[str]) -> None:
        if not isinstance(value, dict):
            raise invalid(path, N_("%(field)s must be an object."))
        for key in value:
            if key not in keys:
                # Half of a surrogate pair is valid in JSON, but cannot be printed or stored.
                name = str(key)[:_SHOWN_CHARACTERS].encode(errors="replace").decode().replace("\0", "?")
                template = N_("Unknown key %(field)s. The keys here are: %(keys)s.")
                raise invalid(join(path, name), template, keys=", ".join(keys))
        self.values: dict[str, Any] = value
        self.path = path

    def __contains__(self, key: str) -> bool:
        return self.values.get(key) is not None

    def at(self, key: str) -> str:
        """The path of a key of this object."""
        return join(self.path, key)

    def raw(self, key: str, default: Any = _REQUIRED) -> Any:
        if key in self:
            return self.values[key]
        if default is _REQUIRED:
            raise missing(self.at(key))
        return default

    def number(self, key: str, low: float = -LARGEST, high: float = LARGEST, default: Any = _REQUIRED) -> Any:
        return number(self.values[key], self.at(key), low, high) if key in self else self.raw(key, default)

    def numbers(
        self,
        key: str,
        low: float = -LARGEST,
        high: float = LARGEST,
        shortest: int = 0,
        longest: int = 100_000,
        default: Any = _REQUIRED,
    ) -> Any:
        if key not in self:
            return self.raw(key, default)
        return numbers(self.values[key], self.at(key), low, high, shortest, longest)

    def choice(self, key: str, options: Collection[str], default: Any = _REQUIRED) -> Any:
        return choice(self.values[key], self.at(key), options) if key in self else self.raw(key, default)

    def flag(self, key: str, default: bool = False) -> bool:
        value = self.raw(key, default)
        if not isinstance(value, bool):
            raise invalid(self.at(key), N_("%(field)s must be true or false."))
        return value

    def text(self, key: str, longest: int = 200, default: Any = _REQUIRED) -> Any:
        value = self.raw(key, default)
        if key in self and not (isinstance(value, str) and len(value) <= longest and value.isprintable()):
            template = N_("%(field)s must be one line of text, at most %(longest)s characters.")
            raise invalid(self.at(key), template, longest=longest)
        return value

    def array(self, key: str, shortest: int = 0, longest: int = 100_000, default: Any = _REQUIRED) -> Any:
        return array(self.values[key], self.at(key), shortest, longest) if key in self else self.raw(key, default)

    def object(self, key: str, keys: Collection[str], default: Any = _REQUIRED) -> "Fields":
        """A nested object; pass `default={}` for an optional one."""
        return Fields(self.raw(key, default), self.at(key), keys)

    def objects(
        self, key: str, keys: Collection[str], shortest: int = 0, longest: int = 100_000, default: Any = _REQUIRED
    ) -> list["Fields"]:
        """A list of objects; pass `default=[]` for an optional one."""
        items = self.array(key, shortest, longest, default)
        return [Fields(item, f"{self.at(key)}[{index}]", keys) for index, item in enumerate(items)]
