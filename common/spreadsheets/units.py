"""Units as headings and cells spell them."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

_CUBIC = r"(?:{0}\s*\^?\s*3|{0}\.?\s*куб\w*|куб\w*\.?\s*{0})"
_M3 = _CUBIC.format(r"(?:м|m|метр\w*)") + r"|кубометр\w*|cubic\s+met(?:er|re)s?|cu\.?\s*m|cbm"
_LITRE = _CUBIC.format(r"(?:дм|dm|дециметр\w*)") + r"|л|l|литр\w*|lit(?:er|re)s?|ltr"
_MM = r"мм|mm|миллиметр\w*|millimet(?:er|re)s?"
_CM = r"[сc]м|cm|сантиметр\w*|centimet(?:er|re)s?"
_PER = r"\s*(?:/|на|per|\s)\s*(?:1\s*)?"

# Compound units come first, so that кг/м3 is not taken for м3. Each has its quantity and its size.
_UNITS: dict[str, tuple[str, str, str]] = {
    "kg/m3": (rf"(?:кг|kg){_PER}(?:{_M3})", "density", "1"),
    "g/cm3": (rf"(?:г|g){_PER}(?:см|cm)3|(?:кг|kg){_PER}(?:{_LITRE})|(?:т|t)/(?:{_M3})", "density", "1000"),
    "mg/dm3": (rf"(?:мг|mg){_PER}(?:{_LITRE})", "concentration", "1"),
    "kg/t": (r"(?:кг|kg)\s*(?:/|на|per|\s)\s*(?:т|t|тонну|tonne)", "loss", "1"),
    "m3/h": (rf"(?:{_M3})\s*/\s*(?:ч|h|час)", "flow", "1"),
    "volume/level": (rf"(?:{_M3}|{_LITRE})\.?\s*(?:/|на|per)\s*(?:1\s*)?(?:{_MM}|{_CM})", "coefficient", "1"),
    "1000 l": (rf"тыс\w*\.?\s*(?:{_LITRE})", "volume", "1"),
    "1000 m3": (rf"тыс\w*\.?\s*(?:{_M3})", "volume", "1000"),
    "l": (_LITRE, "volume", "0.001"),
    "m3": (_M3, "volume", "1"),
    "dal": (r"дал|dal|декалитр\w*", "volume", "0.01"),
    "mm": (_MM, "length", "1"),
    "cm": (_CM, "length", "10"),
    "dm": (r"дм|dm", "length", "100"),
    "m": (r"м|m|метр(?:ы|ов|ах)?|met(?:er|re)s?", "length", "1000"),
    "kg": (r"кг|kg", "mass", "1"),
    "t": (r"т|t|тн|тонн\w*|tonnes?", "mass", "1000"),
    "%": (r"%|pct|percent", "fraction", "1"),
    "C": (r"°\s*[сc]", "temperature", "1"),
    "foreign": (r"gal|gallons?|bbl|barrels?|ft3?|feet|inch(?:es)?|галлон\w*|баррел\w*|дюйм\w*", "foreign", "1"),
}
_NAMES = list(_UNITS)
_ANY = re.compile(
    r"(?:(?<![^\W\d])|(?=[%°]))(?:" + "|".join(f"({pattern})" for pattern, *_ in _UNITS.values()) + r")(?![^\W_])"
)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:300]).casefold().replace("_", " ")


@lru_cache(maxsize=1024)
def units_in(text: str) -> tuple[str, ...]:
    """The units that a heading names, in order: «Вместимость, м³» gives ("m3",)."""
    return tuple(_NAMES[(match.lastindex or 1) - 1] for match in _ANY.finditer(_plain(text)))


def as_unit(text: str) -> str:
    """The unit, if the text is nothing but a unit; otherwise ""."""
    match = _ANY.fullmatch(_plain(text).strip(" .,()[]"))
    return _NAMES[(match.lastindex or 1) - 1] if match else ""


def quantity_of(unit: str) -> str:
    return _UNITS[unit][1]


def factor(from_unit: str, to_unit: str) -> Decimal:
    return Decimal(_UNITS[from_unit][2]) / Decimal(_UNITS[to_unit][2])
