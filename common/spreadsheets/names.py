"""Finding the record that a cell names."""

import re
from collections.abc import Iterable
from typing import Generic, Protocol, TypeVar
from unicodedata import normalize

_LOOKALIKES = str.maketrans("abcehkmoptxё", "авсенкмортхе")


class HasName(Protocol):
    @property
    def name(self) -> str: ...


Named = TypeVar("Named", bound=HasName)


def _loosened(name: str) -> str:
    """Separators go, except between digits: Р-1-2 is not Р-12."""
    text = normalize("NFKC", name.replace("№", " ")).casefold().translate(_LOOKALIKES)
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(re.findall(r"[^\W_]+|[+%]", text)))


class Names(Generic[Named]):
    """Finds a record by its name however it was typed: a Latin P for a Cyrillic Р, another dash, or none."""

    def __init__(self, records: Iterable[Named]) -> None:
        self.exact = {each.name: each for each in records}
        self.loose: dict[str, list[Named]] = {}
        for name, each in self.exact.items():
            self.loose.setdefault(_loosened(name), []).append(each)

    def find(self, name: str) -> Named | None:
        """None if no name is like it, or if several are."""
        if name in self.exact:
            return self.exact[name]
        alike = self.loose.get(_loosened(name), [])
        return alike[0] if len(alike) == 1 else None
