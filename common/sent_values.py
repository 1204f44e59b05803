"""Refuses values in any request field that would break the database, a PDF or a calculation."""

import json
import re
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

MAX_DEPTH = 20
# Parsed, a value takes some 70 bytes however briefly it is written, so the size of the text is no bound on memory.
MAX_VALUES = 500_000
NUMBERS_BELOW = 10**18
YEARS = range(1950, 2201)
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


def _too_deep() -> str:
    return _("Lists and objects may be nested at most %(limit)s deep.") % {"limit": MAX_DEPTH}


def _refuse_constant(name: str) -> None:
    raise ValueError(name)


def parse_json(content: bytes) -> Any:
    """Raises ValueError with a message for the sender."""
    if sum(map(content.count, (b",", b"[", b"{"))) > MAX_VALUES:
        raise ValueError(_("A request holds at most %(limit)s values.") % {"limit": MAX_VALUES})
    try:
        parsed = json.loads(content.decode("utf-8-sig"), parse_constant=_refuse_constant)
    except RecursionError:
        raise ValueError(_too_deep()) from None
    except ValueError as error:
        raise ValueError(_("This is not JSON in UTF-8: %(cause)s") % {"cause": error}) from None
    level = [parsed]
    for _depth in range(MAX_DEPTH):
        inner = (each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list))
        level = [value for values in inner for value in values if isinstance(value, dict | list)]
    if level:
        raise ValueError(_too_deep())
    return parsed


def fault_in(value: object, path: str = "", depth: int = 0) -> str:
    """Why this value, or the first one inside it, is refused; empty if none is."""
    if isinstance(value, dict | list):
        if depth > MAX_DEPTH:
            return _too_deep()
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            if fault := _own_fault(key) or fault_in(inner, f"{path}.{key}" if path else str(key), depth + 1):
                return fault
        return ""
    fault = _own_fault(value)
    return f"{path}: {fault}" if fault and path else fault


def _own_fault(value: object) -> str:
    if isinstance(value, str) and _NOT_TEXT.search(value):
        return _("Text cannot hold a NUL character or half of a surrogate pair.")
    if isinstance(value, int | float | Decimal) and not (value == value and -NUMBERS_BELOW < value < NUMBERS_BELOW):
        return _("Give a finite number of at most 18 digits.")
    if isinstance(value, date) and value.year not in YEARS:
        return _("Check the year: %(year)s.") % {"year": value.year}
    return ""
