"""From a block's cells to numbers: its units, and what its commas mean."""

from decimal import Decimal

from django.utils.translation import gettext as _

from common.spreadsheets import (
    AmbiguousNumberError,
    Cell,
    CellError,
    NumberStyle,
    parse_number,
)
from common.spreadsheets.cells import excerpt, place
from common.spreadsheets.numbers import split_unit
from common.spreadsheets.units import factor

from .blocks import Block, rough
from .rows import LEVEL_UNITS, VOLUME_UNITS, ChoiceNeededError, Row, TableError

_SAME_AS = {"1000 l": "m3"}
_LEVEL_QUANTUM_MM = Decimal("0.001")
_VOLUME_QUANTUM_M3 = Decimal("0.000001")


def settle_units(blocks: list[Block], level_unit: str, volume_unit: str) -> None:
    missing = []
    for option, side, given, known in (
        ("level_unit", "level", level_unit, LEVEL_UNITS),
        ("volume_unit", "volume", volume_unit, VOLUME_UNITS),
    ):
        for block in blocks:
            cell = getattr(block.entries[0], side)
            unit = getattr(block, option) or (split_unit(cell)[1] if isinstance(cell, str) else "")
            setattr(block, option, _SAME_AS.get(unit, unit))
        stated = {getattr(block, option) for block in blocks}
        if stated - {"", *known}:
            raise TableError(_("Levels must be in mm, cm or m, and volumes in m³, litres or dm³."))
        if given and "" not in stated and given not in stated:
            raise ChoiceNeededError(
                _("The headings say %(stated)s, but %(given)s was chosen. Drop the choice, or correct the headings.")
                % {"stated": known[min(stated)], "given": known[given]},
                [option],
            )
        if "" in stated and not given:
            missing.append(option)
        for block in blocks:
            setattr(block, option, getattr(block, option) or given)
    if len(missing) == 2:
        raise ChoiceNeededError(_("The headings give no units. Choose the units of level and of volume."), missing)
    if missing == ["level_unit"]:
        raise ChoiceNeededError(_("The headings give no unit of level. Choose it."), missing)
    if missing:
        raise ChoiceNeededError(_("The headings give no unit of volume. Choose it."), missing)


def number_styles(blocks: list[Block], decimal_mark: str) -> tuple[NumberStyle, NumberStyle]:
    if decimal_mark:
        return NumberStyle.with_decimal_mark(decimal_mark), NumberStyle.with_decimal_mark(decimal_mark)
    usual = NumberStyle.of_sheet(blocks[0].grid)
    levels = [entry.level for block in blocks for entry in block.entries]
    volumes = [entry.volume for block in blocks for entry in block.entries]

    def style(cells: list[Cell], is_large_unit: bool) -> NumberStyle:
        # No tank is 1,234 m high, or starts at 36,261 m³. But 995 followed by 1,005 is a count of thousands.
        marked = [cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)]
        if is_large_unit and len(marked) >= 0.9 * sum(cell is not None for cell in cells):
            return NumberStyle.shown_by(cells, NumberStyle(".,"))
        plain = [rough(cell) or 0 for cell in set(cells).difference(marked)]
        largest_plain = 0 if any(value % 1 for value in plain) else max(plain, default=0)
        smallest_marked = min((rough(cell) or 0 for cell in marked), default=0)
        return NumberStyle.shown_by(cells, NumberStyle("") if largest_plain > 100 > smallest_marked else usual)

    return style(levels, blocks[0].level_unit == "m"), style(volumes, blocks[0].volume_unit == "m3")


def rows_of(block: Block, level_style: NumberStyle, volume_style: NumberStyle) -> list[Row]:
    def value(cell: Cell, style: NumberStyle, unit: str, line: int) -> Decimal | None:
        try:
            return parse_number(cell, style, unit)
        except AmbiguousNumberError:
            message = _("%(place)s: “%(text)s” may be a fraction or a count of thousands. Choose the decimal mark.")
            details = {"place": place(block.grid.name, line), "text": excerpt(cell)}
            raise ChoiceNeededError(message % details, ["decimal_mark"]) from None
        except CellError:
            return None

    to_mm = factor(block.level_unit, "mm")
    to_m3 = factor(block.volume_unit, "m3")
    rows = []
    for entry in block.entries:
        level = value(entry.level, level_style, block.level_unit, entry.line)
        volume = value(entry.volume, volume_style, block.volume_unit, entry.line)
        unread = entry.level if level is None else entry.volume if volume is None else None
        level_mm = None if level is None else ((level * block.scale + entry.offset) * to_mm).quantize(_LEVEL_QUANTUM_MM)
        volume_m3 = None if volume is None else (volume * to_m3).quantize(_VOLUME_QUANTUM_M3)
        rows.append(
            Row(level_mm, volume_m3, block.level_unit, block.volume_unit, block.grid.name, entry.line, excerpt(unread))
        )
    return rows
