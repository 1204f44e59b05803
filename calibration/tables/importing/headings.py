"""What a heading says its column holds."""

import re
from dataclasses import dataclass
from functools import lru_cache

from common.spreadsheets import Cell
from common.spreadsheets.numbers import is_number
from common.spreadsheets.units import as_unit, quantity_of, units_in

LEVEL = "length"
VOLUME = "volume"
OTHER = "other"

_NAMED = re.compile(
    r"(?P<length>уров[ен]|высот|взлив|\bналив|\blevel|\bheight|\bdepth|\bdip\b|\binnage|\bsounding|^[hн]\b)"
    r"|(?P<volume>вмести|об[ъь]?[её]м|[её]мкост|\bvol(?:ume)?\b|\bcapacity|литраж|^v\b)"
)
_SOMETHING_ELSE = re.compile(
    r"коэф|coef|factor|приращ|increment|разност|differ|погрешн|error|[δ∆]|базов|\bbase\b|номинал|nominal|пустот|ullage"
    r"|незаполн|свободн|высота пояса|на 1\s*[мс]м|\bper\b|масса|\bmass|\bвес\b|weight|^№|^no\b|^n\b|^#$|^номер"
)
_AMOUNT = re.compile(r"(?<![^\W\d])(?<!\^)\d+\s*[^\W\d]+[3³]?")
DEAD_CAVITY = re.compile(r"м[её]ртв|dead", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    """`named` is false for a bare unit, such as «см» or «дм.куб.»."""

    role: str
    unit: str = ""
    named: bool = True


def heading_of(cell: Cell) -> Heading | None:
    return _heading(cell) if isinstance(cell, str) and len(cell) <= 150 and not is_number(cell) else None


def stated_units(text: str) -> tuple[str, ...]:
    """The units of a heading. In «РГС 50 м3» the unit belongs to the 50, and says nothing of the table."""
    return units_in(_AMOUNT.sub(" ", text))


def unit_for(role: str, text: str) -> str:
    units = {unit for unit in stated_units(text) if quantity_of(unit) in (role, "foreign")}
    return units.pop() if len(units) == 1 else ""


@lru_cache(maxsize=1024)
def _heading(cell: str) -> Heading | None:
    text = " ".join(re.sub(r"-\s*\n\s*", "", cell).casefold().replace("_", " ").split())
    if unit := as_unit(text):
        role = quantity_of(unit)
        return Heading(role, unit, named=False) if role in (LEVEL, VOLUME) else Heading(OTHER, named=False)
    if _SOMETHING_ELSE.search(text) or {"coefficient", "mass", "density"} & set(map(quantity_of, units_in(text))):
        return Heading(OTHER)
    if match := _NAMED.search(text):
        role = str(match.lastgroup)
        return Heading(role, unit_for(role, text))
    for role in (VOLUME, LEVEL):
        if re.search(r"[,(]", text) and (unit := unit_for(role, text)):
            return Heading(role, unit, named=False)
    return None
