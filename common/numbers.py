"""Numbers as people type and read them."""

import re
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from django.utils.translation import get_language

NO_BREAK_SPACE = "\u00a0"
DASH = "—"
_TYPED = re.compile(r"[+-]?([0-9]{1,12}|[0-9]{1,3}( [0-9]{3}){1,3})([.,][0-9]{1,12})?")


def parse_typed(text: str) -> Decimal:
    """Reads `856,0`, `856.0` and `14 022`. A comma or a point is always the decimal mark."""
    tidy = " ".join(text.replace("−", "-").split())
    if not _TYPED.fullmatch(tidy):
        raise ValueError(text)
    return Decimal(tidy.replace(" ", "").replace(",", "."))


def exact(value: float | Decimal | str) -> Decimal:
    """The decimal that a float prints as, not its binary expansion."""
    return Decimal(str(value))


def fixed(value: float | Decimal | str, places: int) -> Decimal:
    """With exactly this many decimals. A half goes away from zero, and a zero has no sign."""
    return exact(value).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP) + 0


def json_number(value: object) -> Any:
    """A decimal as JSON holds it, whole if it is; anything else as it is."""
    if not isinstance(value, Decimal):
        return value
    return int(value) if value == value.to_integral_value() else float(value)


def show(value: float | Decimal | str | None, places: int | None = None, *, language: str | None = None) -> str:
    """`14 022,5` in Russian, `14 022.5` in English. A missing value is a dash, never zero."""
    if value is None or value == "":
        return DASH
    number = exact(value)
    if places is not None:
        number = fixed(number, places)
    elif isinstance(value, float):
        number = number.normalize()
    text = f"{number or abs(number):,f}".replace(",", NO_BREAK_SPACE).replace("-", "−")
    return text.replace(".", ",") if (language or get_language()) == "ru" else text
