"""The headings of РМГ 86 Appendix А and of plain lists, and a blank list to fill in."""

from datetime import time, timedelta
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from common.spreadsheets import Cell, Column, Sheet, parse_time, write_xlsx


def _time_of_day(cell: Cell) -> time | timedelta:
    """Journals end a day at 24:00."""
    is_end_of_day = cell == timedelta(days=1) or str(cell) in ("24:00", "24:00:00", "24.00", "24-00")
    return timedelta(days=1) if is_end_of_day else parse_time(cell)


def _number(key: str, unit: str, headings: str, **options: Any) -> Column:
    return Column(key, headings.split("|"), "number", unit=unit, **options)


def _standard_density(key: str, degrees: int) -> Column:
    names = "Плотность при {0} °С|Density at {0} °C|плотность к стандартной температуре {0}|плотность {0}|ρ{0}"
    return _number(key, "kg/m3", f"{names}|density standard temperature {{0}}".format(degrees))


# The first heading is the Russian one of the blank list, and the second the English.
COLUMNS = [
    Column("tank", ["Резервуар", "Tank", "Номер резервуара", "№ резервуара", "Ёмкость", "Tank number"]),
    Column("date", ["Дата", "Date", "Дата и время", "Date and time", "taken_at"], "datetime", required=True),
    Column("time", ["Время", "Time"], parse=_time_of_day),
    _number("level_mm", "mm", "Уровень|Level|уровень жидкости|взлив|level of liquid|общий уровень", required=True),
    _number(
        "water_mm",
        "mm",
        "Подтоварная вода|Free water|уровень подтоварной воды|уровень воды|level of free water|water level",
    ),
    _number(
        "temperature_c", "C", "Температура|Temperature|температура в резервуаре|temperature in the tank", required=True
    ),
    _number(
        "density_kg_m3",
        "kg/m3",
        "Плотность в резервуаре|Density in the tank|плотность|density|плотность к условиям измерения объема"
        "|density to the conditions of the volume",
    ),
    _standard_density("density20_kg_m3", 20),
    _standard_density("density15_kg_m3", 15),
    _number("roof_gap_change_mm", "mm", "Δh|Δh|поправки Δh|correction Δh"),
    _number(
        "gross_t",
        "t",
        "Масса брутто в резервуаре|Gross mass in the tank|масса брутто|масса|gross mass|mass"
        "|масса брутто в резервуаре на текущий момент|gross mass in the tank now",
    ),
    _number(
        "gross_in_t",
        "t",
        "Принято брутто|Received gross|принято|приход|received|масса принято|масса брутто принято"
        "|масса брутто принятой в резервуар|gross mass received",
    ),
    _number(
        "gross_out_t",
        "t",
        "Сдано брутто|Delivered gross|сдано|отпущено|delivered|масса сдано|масса брутто сдано"
        "|масса брутто сданной из резервуара|gross mass delivered",
    ),
    _number("own_use_t", "t", "Собственные нужды|Own use"),
    _number("water_pct", "%", "Массовая доля воды|Water by mass|Wм.в|Wмв|балласта вода|ballast water"),
    _number(
        "impurities_pct",
        "%",
        "Массовая доля мехпримесей|Impurities by mass|Wм.п|Wмп|механические примеси|механических примесей|мехпримеси"
        "|impurities|ballast impurities",
    ),
    _number("salts_pct", "%", "Массовая доля солей|Salts by mass|Wх.с|Wхс|доля хлористых солей|ballast salts"),
    _number(
        "net_in_t",
        "t",
        "Принято нетто|Received net|масса нетто принято|масса нетто принятой в резервуар|net mass received",
    ),
    _number(
        "net_out_t",
        "t",
        "Сдано нетто|Delivered net|масса нетто сдано|масса нетто сданной из резервуара|net mass delivered",
    ),
    Column("operator", ["Оператор", "Operator", "Фамилия", "ФИО", "инициалы оператора", "Operator's name"]),
    Column("note", ["Примечание", "Note", "Комментарий", "Comment"]),
    # The rest are read if they are there, and left out of the blank list.
    Column("product", ["Продукт", "Product", "Нефтепродукт"]),
    _number(
        "base_height_mm", "mm", "Базовая высота|Base height|проверка базовой высоты мм|check of base height measured"
    ),
    _number(
        "density_at_c", "C", "Температура измерения плотности|Density read at|температура пробы|sample temperature"
    ),
    _number("roof_gap_mm", "mm", "Зазор крыши|Roof gap"),
    _number(
        "standard_density_kg_m3", "kg/m3", "Плотность к стандартной температуре|Density to the standard temperature"
    ),
]
_IN_THE_BLANK = COLUMNS[: [column.key for column in COLUMNS].index("product")]
_UNITS = {"mm": ("мм", "mm"), "C": ("°С", "°C"), "kg/m3": ("кг/м³", "kg/m³"), "t": ("т", "t"), "%": ("%", "%")}


def label_of(key: str) -> str:
    column = next(each for each in COLUMNS if each.key == key)
    index = int(get_language() != "ru")
    return f"{column.headings[index]}, {_UNITS[column.unit][index]}" if column.unit else str(column.headings[index])


def blank_workbook() -> bytes:
    return write_xlsx([Sheet(_("Journal"), [label_of(column.key) for column in _IN_THE_BLANK], [], landscape=True)])
