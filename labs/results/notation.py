"""Results as laboratories write them: a number, «менее 0,03», «следы», «отсутствие»."""

import re
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from common.numbers import exact, parse_typed, show

NUMBER = "number"
BELOW = "below"
ABOVE = "above"
TRACES = "traces"
ABSENT = "absent"
LONGEST = 40
LARGEST = Decimal(1_000_000)
MOST_DECIMALS = 6

_WORDS = {
    ABSENT: r"отсутстви[ея]|отсутству[ею]т|отс|отсут|отсутств|не ?обнаружен[оаы]?|не обн|absent|none|nil|not detected",
    TRACES: r"следы|сл|traces?",
}
_BOUNDS = {
    BELOW: r"<=?|≤|менее|меньше|ниже|less than|below",
    ABOVE: r">=?|≥|более|больше|выше|свыше|more than|above",
}


class NotAResult(ValueError):
    pass


@dataclass(frozen=True)
class Determination:
    # Words stay as they were written; a plain number is kept with a point.
    text: str
    kind: str
    number: Decimal | None = None


def _number(text: str) -> Decimal:
    number = parse_typed(re.sub(r"^(минус|minus) ?", "-", text))
    if abs(number) >= LARGEST or number != round(number, MOST_DECIMALS):
        raise ValueError(text)
    return number or abs(number)


def read(given: object) -> Determination:
    if isinstance(given, int | float | Decimal) and not isinstance(given, bool):
        number = exact(given)
        if number.is_finite() and abs(number.adjusted()) < LONGEST:
            given = f"{number:f}"
    text = " ".join(str(given).split())
    lower = text.lower()
    try:
        if len(text) > LONGEST or not isinstance(given, str):
            raise ValueError(text)
        for kind, pattern in _WORDS.items():
            if re.fullmatch(rf"({pattern})\.?", lower):
                return Determination(text, kind)
        for kind, pattern in _BOUNDS.items():
            if found := re.fullmatch(rf"(?:{pattern}) ?(.+)", lower):
                return Determination(text, kind, _number(found[1]))
        number = _number(lower)
    except ValueError:
        message = _("“%(text)s” is not a result. Write a number, “less than 0.03”, “traces” or “absent”.")
        raise NotAResult(message % {"text": text[:LONGEST]}) from None
    return Determination(f"{number:f}", NUMBER, number)


def is_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text))


def shown(text: str) -> str:
    """A stored determination in the reader's language."""
    return show(text) if is_number(text) else text
