"""What each column of a laboratory's spreadsheet holds, told from its heading."""

import re
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.spreadsheets import Column, SpreadsheetError
from common.spreadsheets.headings import words
from labs.indicators import DENSITY, IMPURITIES, SALTS, WATER
from labs.models import Indicator
from labs.results.stored import CORRECTION

WATER_UNITS = [
    ("mass_pct", gettext_lazy("% by mass")),
    ("volume_pct", gettext_lazy("% by volume")),
]


TANK = Column(
    "tank", ("Резервуар", "№ резервуара", "Номер резервуара", "РВС", "Место отбора", "Tank number"), required=True
)
_DAYS = ("Дата и время отбора", "Дата отбора", "Дата время", "Дата", "Отобрана")
TAKEN = Column("taken_at", (*_DAYS, "Sampled at", "Date of sampling", "Sampling date", "Date"), "datetime", True)
ABOUT_SAMPLE = [
    TANK,
    TAKEN,
    Column("time", ("Время отбора", "Время", "Time of sampling", "Sampling time"), "time"),
    Column("tested_on", ("Дата испытаний", "Дата испытания", "Дата анализа", "Tested on", "Date of test"), "date"),
    # Not imported, but named so that neither is taken for the date or time of sampling.
    Column("issued_on", ("Дата паспорта", "Дата выдачи", "Date of issue")),
    Column("tested_time", ("Время испытания", "Время испытаний", "Время анализа", "Time of test")),
    Column("number", ("Номер пробы", "№ пробы", "Проба", "Sample number", "Sample")),
    Column("passport", ("Номер паспорта", "№ паспорта", "Паспорт", "Passport number")),
    Column("product", ("Продукт", "Нефтепродукт", "Наименование продукта")),
    Column("kind", ("Вид пробы", "Kind of sample")),
    # May hold the kind, or something else, such as «арбитражная».
    Column("type", ("Тип пробы", "Вид отбора", "Способ отбора", "Sample type", "Type of sample", "Sample kind")),
    Column("label", ("Этикетка или пломба", "Этикетка", "Пломба", "Label or seal")),
    Column("taken_by", ("Пробу отобрал", "Отобрал", "Sampled by")),
    Column("source", ("Сторонняя лаборатория и её документ", "Лаборатория", "Outside laboratory and its document")),
    Column("state", ("Состояние", "Статус")),
    Column("note", ("Примечание",)),
]

_FAMILIES = {
    DENSITY: r"плотност\w+|density|ρ\d*",
    WATER: r"вод[аы]|обводненность|water",
    IMPURITIES: r"(мех)?примес\w+|impurities|sediments?",
    SALTS: r"сол(и|ей)|хлорид\w+|salts?",
    "sulphur": r"сер[аы]|sulphur|sulfur",
}
_NOT_A_RESULT = r"норма|limit|оценка|verdict|подтоварн\w+|уровень|free|level|погрешность|расхождение"
_PER_VOLUME = r"(мг|mg) (дм3|л|dm3|l)|(г|g) (м3|m3)"
_GRAMS_PER_CM3 = "(г|g) (см3|cm3)|(т|t) (м3|m3)"
_INSTRUMENT = r"прибор\w*|ареометр\w*|плотномер\w*|instrument|hydrometer|meter"
_KPA_IN = {r"мм рт ст|mm ?hg": Decimal("0.133322"), r"гпа|hpa|мбар|mbar": Decimal("0.1")}
_OTHER_UNIT = r"ppm|млн|мг|mg|кг|kg|г|g|т|t|мл|ml|см3|cm3|мм|mm"


@dataclass(frozen=True)
class Options:
    water_unit: str = ""
    density_by: str = ""
    decimal_mark: str = ""


@dataclass(frozen=True)
class Slot:
    """`part` is result, 1, 2 or method; for density also by, at_1, at_2, its correction or one of its conditions.

    A density already at a standard temperature has `at_c`.
    """

    code: str
    part: str
    unit: str = ""
    at_c: int | None = None
    scale: Decimal = Decimal(1)

    @property
    def key(self) -> str:
        return f"{self.code}__{self.unit}__{self.at_c or ''}__{self.part}"


def _has(pattern: str, text: str) -> bool:
    return bool(re.search(rf"(?<!\S)({pattern})(?!\S)", text))


def _family(text: str, indicators: list[Indicator]) -> tuple[Indicator | None, str]:
    """The indicator, and the heading without its name. The site's own names come first, the longest of them."""
    own = [
        (" ".join(words(name)), each)
        for each in indicators
        for name in (each.name, each.name_en, each.code if text.startswith(" ".join(words(each.code))) else "")
        if words(name) and not each.enters_mass
    ]
    for name, indicator in sorted(own, key=lambda pair: -len(pair[0])):
        if _has(re.escape(name), text):
            return indicator, text.replace(name, "", 1)
    named = [each for each in indicators if each.code in _FAMILIES and _has(_FAMILIES[each.code], text)]
    return (named[0] if len(named) == 1 else None), text


def _unit(indicator: Indicator, text: str, heading: str, options: Options) -> str:
    by_mass = _has(r"мас\w*|mass|wt", text)
    by_volume = _has(r"об|объем\w*|vol\w*", text)
    foreign = _has(_OTHER_UNIT, text)
    if indicator.code == SALTS and _has(_PER_VOLUME, text):
        return "mg_dm3"
    if indicator.code == WATER and not foreign:
        if by_mass != by_volume:
            return "mass_pct" if by_mass else "volume_pct"
        if options.water_unit:
            return options.water_unit
        message = _("Column “%(heading)s” does not say whether water is by mass or by volume. Choose it on the form.")
        raise SpreadsheetError(message % {"heading": heading})
    if indicator.code in (WATER, SALTS, IMPURITIES):
        if not (foreign or by_volume) and (indicator.code == IMPURITIES or by_mass or _has("%", text)):
            return "mass_pct"
    elif not (indicator.unit == "%" and foreign):
        return indicator.unit
    message = _("Column “%(heading)s” must name one of these units: %(units)s.")
    units = f"{_('mg/dm³')}, %" if indicator.code == SALTS else "%"
    raise SpreadsheetError(message % {"heading": heading, "units": units})


def _about_density(text: str) -> Slot | None:
    """Narrow on purpose: journals also have the pressure of vapour, and a correction for temperature."""
    if _has(r"(атм\w*|барометрическое|atmospheric|barometric) (давление|pressure)|давление атм\w*", text):
        scale = next((kpa for unit, kpa in _KPA_IN.items() if _has(unit, text)), Decimal(1))
        return Slot(DENSITY, "pressure_kpa", scale=scale)
    if _has(r"отн\w* влажность|влажность воздуха|humidity", text):
        return Slot(DENSITY, "humidity_pct", "%")
    if not _has(_INSTRUMENT, text) or _has(r"температур\w+|temperature|стекл\w+|glass", text):
        return None
    if _has("поправка|correction", text):
        return Slot(DENSITY, CORRECTION, "kg_m3", scale=Decimal(1000 if _has(_GRAMS_PER_CM3, text) else 1))
    numbered = rf"(зав\w* )?(no|номер) ({_INSTRUMENT})|({_INSTRUMENT})( зав\w*| serial)? (no|номер|number)"
    if re.fullmatch(rf"{numbered}|ареометр или плотномер|hydrometer or density meter", text):
        return Slot(DENSITY, "instrument")
    return None


def slot_of(heading: str, indicators: list[Indicator], options: Options) -> Slot | None:
    indicator, text = _family(" ".join(words(heading)), indicators)
    if _has(_NOT_A_RESULT, text):
        return None
    if (not indicator or indicator.code == DENSITY) and (slot := _about_density(text)):
        return slot
    number = next((each for each in "12" if _has(rf"(опр|x|х)?{each}", text)), "")
    if not indicator or indicator.code == DENSITY:
        if _has(r"прибор|средство|instrument|measured with", text):
            return Slot(DENSITY, "by")
        of_test = r"(температура|temperature|t)( (испытани\w|измерени\w|пробы|of the test|of test))?( [12])?( [cс])?"
        if re.fullmatch(rf"{of_test}|test temperature.*", text) or (
            indicator and _has("температура|temperature", text)
        ):
            return Slot(DENSITY, f"at_{number or 1}")
    if not indicator:
        return None
    if _has("метод|method", text):
        return Slot(indicator.code, "method")
    if indicator.code != DENSITY:
        return Slot(indicator.code, number or "result", _unit(indicator, text, heading, options))
    standard = re.search(r"(?:при (?:температуре )?|at |ρ ?|плотность |density )([1-9][0-9])[cс]?(?!\S)", text)
    scale = Decimal(1000 if _has(_GRAMS_PER_CM3, text) else 1)
    return Slot(DENSITY, number or "result", "kg_m3", int(standard[1]) if standard else None, scale)
