"""Angles as total stations and people write them. Each is parsed from its text: 30.2 in DDD.MMSS is exactly 30°20′."""

import re
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

UNITS = {"deg": gettext_lazy("Decimal degrees"), "gon": gettext_lazy("Gons"), "dms": "DDD.MMSS"}

_PLAIN = re.compile(r"[+-]?[0-9]{1,3}(\.[0-9]{1,15})?")
_SPELT_OUT = re.compile(
    r"([+-]?)([0-9]{1,3})(?:\s*[°º]\s*|\s+)([0-9]{1,2})(?:(?:\s*['′’]\s*|\s+)([0-9]{1,2}(?:\.[0-9]{1,6})?)\s*(?:''|[\"″”])?|['′’])?"
)


class UnknownUnit(ValueError):
    """A bare number, with nothing to say whether it is in degrees, gons or DDD.MMSS."""


def parse_angle(text: str, unit: str) -> float:
    """Degrees. 97°11′17″ and `97 11 17` need no unit. Raises ValueError with the cause."""
    tidy = text.strip().replace(",", ".").replace("−", "-")
    if spelt := _SPELT_OUT.fullmatch(tidy):
        sign, whole, minutes, seconds = spelt.groups()
        return _sexagesimal(text, sign == "-", int(whole), int(minutes), Decimal(seconds or 0))
    if not _PLAIN.fullmatch(tidy.removesuffix("°")):
        raise ValueError(_("“%(text)s” is not an angle") % {"text": text[:30]})
    value = Decimal(tidy.removesuffix("°"))
    if unit == "deg" or tidy.endswith("°"):
        return float(round(value, 7))
    if unit == "gon":
        return float(round(value * Decimal("0.9"), 7))
    if unit != "dms":
        raise UnknownUnit(text)
    whole_degrees, rest = divmod(abs(value), 1)
    whole_minutes, rest = divmod(rest * 100, 1)
    return _sexagesimal(text, value < 0, int(whole_degrees), int(whole_minutes), rest * 100)


def _sexagesimal(text: str, negative: bool, degrees: int, minutes: int, seconds: Decimal) -> float:
    if minutes >= 60 or seconds >= 60:
        raise ValueError(_("“%(text)s” has 60 or more minutes or seconds") % {"text": text[:30]})
    return float(round(degrees + (minutes * 60 + seconds) / 3600, 7)) * (-1 if negative else 1)


def spell_angle(degrees: float) -> str:
    """97°11′17″, to the second."""
    minutes, seconds = divmod(round(abs(degrees) * 3600), 60)
    return f"{'−' * (degrees < 0)}{minutes // 60}°{minutes % 60:02}′{seconds:02}″"
