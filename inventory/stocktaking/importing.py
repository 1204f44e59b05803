"""Reading norms of natural loss from a spreadsheet."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any
from unicodedata import normalize

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils import translation
from django.utils.translation import gettext as _

from common.spreadsheets import (
    CellError,
    Column,
    Record,
    RowError,
    Sheet,
    Source,
    SpreadsheetError,
    parse_text,
    read_records,
    write_xlsx,
)
from common.spreadsheets.names import Names
from farm.models import Product, Site, Tank
from inventory.stocktaking.models import LossNorm

MOST_ROWS = 2000
Basis = LossNorm.Basis
Season = LossNorm.Season
_SYNONYMS: dict[str, Sequence[str]] = {
    "": ["все", "любой", "все типы", "all", "any", "every type"],
    Basis.STORAGE: ["хранение", "при хранении", "хранение в месяц", "storage"],
    Basis.RECEIPT: ["приём", "приёмка", "при приёме"],
    Basis.DELIVERY: ["отпуск", "при отпуске", "отгрузка"],
    Season.ALL_YEAR: ["год", "круглый год", "круглогодично"],
    Season.AUTUMN_WINTER: ["осенне-зимний период", "осень-зима", "зима", "ОЗ", "autumn-winter", "winter"],
    Season.SPRING_SUMMER: ["весенне-летний период", "весна-лето", "лето", "ВЛ", "spring-summer", "summer"],
}


def _folded(text: str) -> str:
    return "".join(char for char in normalize("NFKC", text).casefold().replace("ё", "е") if char.isalnum())


def _one_of(choices: Sequence[tuple[str, Any]]) -> Callable[[Any], str]:
    """Reads a choice by its code, its name in either language, or a usual synonym."""
    known: dict[str, str] = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            for value, label in choices:
                names = [value, str(label), str(label).partition(":")[0], *_SYNONYMS.get(value, ())]
                known |= {_folded(name): value for name in names}

    def parse(cell: Any) -> str:
        if (value := known.get(_folded(parse_text(cell)))) is None:
            names = "; ".join(str(label).partition(":")[0] for code, label in choices if code)
            raise CellError(_("“%(text)s” is none of: %(names)s") % {"text": parse_text(cell)[:60], "names": names})
        return value

    return parse


def _product_of(site: Site) -> Callable[[Any], Product]:
    products = Names(Product.objects.filter(site=site))

    def parse(cell: Any) -> Product:
        if not (product := products.find(name := parse_text(cell))):
            raise CellError(_("the site has no product “%(name)s”") % {"name": name[:60]})
        return product

    return parse


def _columns(site: Site, defaults: dict[str, Any]) -> list[Column]:
    kinds = [("", ""), *Tank.Kind.choices]
    starts = ["Действует с", "Дата начала", "Дата введения", "In force from", "Valid from"]
    return [
        Column("product", ["Продукт", "Нефтепродукт", "Product"], required=True, parse=_product_of(site)),
        Column("tank_kind", ["Тип резервуара", "Резервуар", "Tank type"], parse=_one_of(kinds)),
        Column(
            "basis",
            ["Вид убыли", "Вид потерь", "Операция", "Kind of loss", "Operation"],
            required=not defaults["basis"],
            parse=_one_of(Basis.choices),
        ),
        Column("season", ["Период года", "Сезон", "Период", "Season"], parse=_one_of(Season.choices)),
        Column("kg_per_t", ["Норма", "Норма убыли", "Норма естественной убыли", "Norm"], "number", True, "kg/t"),
        Column("valid_from", starts, "date", required=not defaults["valid_from"]),
        Column("valid_until", ["Действует до", "Действует по", "Действительно до", "Valid until"], "date"),
        Column("source", ["Источник", "Основание", "Source"]),
    ]


def blank_workbook() -> bytes:
    header = [_("Product"), _("Tank type"), _("Kind of loss"), _("Season"), _("Norm, kg/t")]
    header += [_("In force from"), _("Valid until"), _("Source")]
    return write_xlsx([Sheet(_("Norms of natural loss"), header, [], widths=[22] * len(header))])


@dataclass
class NormImport:
    new: list[LossNorm] = field(default_factory=list)
    known: int = 0
    errors: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)


def _faults(norm: LossNorm, twin: LossNorm | None) -> Iterator[tuple[str, str]]:
    try:
        norm.full_clean(exclude=["site", "product"], validate_constraints=False)
    except ValidationError as error:
        yield from ((name, " ".join(texts)) for name, texts in error.message_dict.items())
    if not 1950 <= norm.valid_from.year <= 2200:
        yield "valid_from", _("Check the year: %(year)s.") % {"year": norm.valid_from.year}
    if twin and (twin.kg_per_t, twin.valid_until) != (norm.kg_per_t, norm.valid_until):
        stored = _("the site already has this norm from this date, with another value or end")
        yield "kg_per_t", stored if twin.pk else _("an earlier row gives this norm another value or end")


def _norm(site: Site, record: Record, defaults: dict[str, Any]) -> LossNorm:
    values = defaults | {name: value for name, value in record.values.items() if value not in (None, "")}
    return LossNorm(site=site, **values | {"kg_per_t": values["kg_per_t"].normalize()})


def read_norms(site: Site, source: Source, *, basis: str = "", valid_from: date | None = None) -> NormImport:
    """What importing would do. `basis` and `valid_from` stand for the rows that give none."""
    defaults = {"basis": basis, "valid_from": valid_from}
    try:
        found = read_records(source, _columns(site, defaults))
    except SpreadsheetError as error:
        return NormImport(errors=[str(error)])
    if len(found.records) + len(found.errors) > MOST_ROWS:
        return NormImport(errors=[_("A file holds at most %(limit)s norms.") % {"limit": MOST_ROWS}])
    outcome = NormImport(skipped=list(map(str, found.skipped)), ignored_columns=found.ignored_columns)
    seen = {norm.key: norm for norm in LossNorm.objects.filter(site=site)}
    errors = list(found.errors)
    for record in found.records:
        norm = _norm(site, record, defaults)
        if faults := list(_faults(norm, seen.get(norm.key))):
            errors += [RowError(record.sheet, record.row, found.headings.get(name, ""), text) for name, text in faults]
        elif norm.key in seen:
            outcome.known += 1
        else:
            outcome.new.append(seen.setdefault(norm.key, norm))
    outcome.errors = [str(error) for error in sorted(errors, key=lambda error: (error.sheet, error.row))]
    return outcome
