"""The cells of a register that hold more than a number: a kind, errors, a range, an interval."""

import re
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from common.spreadsheets import Cell, CellError, NumberStyle, parse_number, parse_text

# The first match wins, so the narrower names come first.
_KINDS = {
    "electronic_tape": r"электронн\w* рулетк|рулетк\w* электронн|electronic.tape|переносн\w* (электронн\w* )?уровнемер"
    r"|уровнемер\w* (электронн\w* )?переносн",
    "radar": r"радар|радиоволн|микроволн|radar",
    "gauge": r"уровнемер|level gauge|^gauge$",
    "tape": r"рулетк|\btape\b",
    "rod": r"метрошток|\brod\b|dipstick",
    "hydrometer": r"ареометр|нефтеденсиметр|hydrometer",
    "density_meter": r"плотномер|(измерител|преобразовател)\w* плотности|density.meter",
    "thermometer": r"термометр|термопреобразовател|(датчик|преобразовател)\w* температуры|thermometer",
}
_UNITS = {
    "mm": ("level_error_mm", 1),
    "cm": ("level_error_mm", 10),
    "m": ("level_error_mm", 1000),
    "c": ("temperature_error_c", 1),
    "kg/m3": ("density_error_kg_m3", 1),
    "g/cm3": ("density_error_kg_m3", 1000),
}
_YES = {"да", "yes", "true", "истина", "1", "+"}
_NO = {"нет", "no", "false", "ложь", "0"}
_LATIN = str.maketrans({"м": "m", "с": "c", "к": "k", "г": "g", "³": "3", "°": "", "º": "", "^": "", " ": ""})
_NUMBER = r"[+-]?[0-9]+(?: [0-9]{3})*(?:[.,][0-9]+)?"
_UNIT = r"[°º]?\s*[^\W\d_]{1,2}(?:/[^\W\d_]{1,2}\^?[3³])?"


def _tidy(cell: Cell) -> str:
    return " ".join(parse_text(cell)[:200].casefold().replace("ё", "е").replace("−", "-").split())


def _unreadable(cell: Cell, example: str) -> CellError:
    values = {"text": parse_text(cell)[:40], "example": example}
    return CellError(_("“%(text)s” cannot be read; write it like %(example)s") % values)


def kind_of(name: str) -> str:
    """Empty for an instrument that gauging does not use, such as a manometer."""
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, _tidy(name))), "")


def identifier(cell: Cell) -> str:
    if isinstance(cell, date):
        raise CellError(_("the spreadsheet has turned this number into a date; format the column as text"))
    return re.sub(r"^№\s*", "", parse_text(cell)).replace("–", "-").replace("‑", "-")


def material(cell: Cell) -> str:
    for name, pattern in {"aluminium": "алюмин|alumin", "steel": "стал|steel"}.items():
        if re.search(pattern, _tidy(cell)):
            return name
    raise _unreadable(cell, _("Steel"))


def parse_yes_no(cell: Cell) -> bool:
    if (text := parse_text(cell).lower()) not in _YES | _NO:
        raise CellError(_("“%(text)s” is neither yes nor no") % {"text": text[:30]})
    return text in _YES


def _quantity(number: str, unit: str | None, own_field: str, cell: Cell, example: str) -> tuple[str, Decimal]:
    """The error field that the unit belongs to, and the number in that field's unit."""
    found = _UNITS.get(unit.translate(_LATIN)) if unit else (own_field, 1)
    if not found:
        raise _unreadable(cell, example)
    # A density in g/cm³ has three decimals as a rule, so 1,010 is not a thousand there.
    mark = "," if "," in number else "."
    style = NumberStyle.with_decimal_mark(mark) if found == _UNITS["g/cm3"] else NumberStyle.shown_by([number])
    return found[0], parse_number(number, style) * found[1]


def unit_of(heading: str) -> str | None:
    """The unit that ends a heading such as `Погрешность, мм`."""
    found = re.search(rf"[,(]\s*({_UNIT})\)?$", _tidy(heading))
    return found[1] if found and found[1].translate(_LATIN) in _UNITS else None


def is_accuracy_class(cell: Cell) -> bool:
    return bool(re.search(r"\bкт\b|\bкт[0-9]|\bкл|class", _tidy(cell))) and "±" not in _tidy(cell)


def errors(cell: Cell, own_field: str, usual_unit: str | None = None) -> dict[str, Decimal]:
    """`±2 мм; ±0,1 °С` by error field. A bare number is in `usual_unit`, or else that of `own_field`."""
    example = f"±2 {_('mm')}; ±0,1 °C"
    found = {}
    for part in re.split(r";|,\s+|(?=±)", re.sub(r"^пг\s*|\+/?-", "±", _tidy(cell))):
        if not (part := part.strip(" ±,")):
            continue
        if not (match := re.fullmatch(rf"({_NUMBER})\s*({_UNIT})?", part)):
            raise _unreadable(cell, example)
        name, value = _quantity(match[1], match[2] or usual_unit, own_field, cell, example)
        if name in found:
            raise _unreadable(cell, example)
        found[name] = value
    return found


def span(cell: Cell, own_field: str, usual_unit: str | None = None) -> dict[str, Decimal]:
    """`0…20 м` or `от −30 до +50 °С`, in the unit of `own_field`."""
    example = f"0…20000 {_('mm')}"
    between = r"\.{2,3}|…|[-–—÷]|до|to"
    pattern = rf"(?:от|from)?\s*\(?({_NUMBER})\s*(?:{between})\s*({_NUMBER})\)?\s*({_UNIT})?"
    text = _tidy(cell).replace("минус ", "-").replace("плюс ", "")
    if isinstance(cell, date) or not (match := re.fullmatch(pattern, text)):
        raise _unreadable(cell, example)
    (name, low), (_same, high) = (
        _quantity(end, match[3] or usual_unit, own_field, cell, example) for end in match.groups()[:2]
    )
    if name != own_field:
        raise _unreadable(cell, example)
    return {"range_from": low, "range_to": high}


def months(cell: Cell, heading: str) -> int:
    """`12`, `12 мес.` or `2 года`. A small bare number needs its unit in the heading."""
    example = _("12 months")
    if not (match := re.fullmatch(r"(?:1? ?раз в )?([0-9]{1,3})(?:[.,]0+)?\s*([^\W\d_]*)\.?", _tidy(cell))):
        raise _unreadable(cell, example)
    count = int(match[1])
    unit = match[2] or _tidy(heading)
    if re.search(r"\b(год|лет|г\b|year)", unit):
        return count * 12
    if re.search(r"\b(мес|month)", unit) or (not match[2] and count > 5):
        return count
    raise _unreadable(cell, example)
