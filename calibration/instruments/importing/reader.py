"""From a spreadsheet of instruments to plain rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TypedDict

from django.utils.translation import gettext as _

from calibration.instruments.importing import cells
from calibration.instruments.models import ERROR_FIELDS
from common.importing import preview
from common.quoting import quoted
from common.spreadsheets import (
    Cell,
    CellError,
    Column,
    Record,
    RowError,
    Skipped,
    Source,
    SpreadsheetError,
    read_records,
)

# Saving holds the site's other writers back.
MOST_INSTRUMENTS = 500


def _as_it_is(cell: Cell) -> Cell:
    return cell


def _names(text: str) -> list[str]:
    return text.split(", ")


COLUMNS = [
    Column(
        "kind",
        _names("Вид СИ, Наименование, Наименование СИ, Средство измерений, Kind of instrument, Instrument, Name"),
        required=True,
    ),
    Column(
        "model_name",
        _names("Обозначение типа, Тип, Тип СИ, Модификация, Модель, Марка, Type designation, Type, Model"),
    ),
    Column(
        "type_number",
        _names(
            "Номер в Госреестре, № в Госреестре, Госреестр, № Госреестра, Номер Госреестра, Регистрационный номер, "
            "Регистрационный номер типа СИ, Рег. №, № в ФИФ, Номер в ФИФ, Номер в реестре, Type-approval number"
        ),
        parse=cells.identifier,
    ),
    Column(
        "serial",
        _names("Заводской номер, Заводской №, Зав. №, Зав. номер, Серийный номер, Serial number, Serial no"),
        required=True,
        parse=cells.identifier,
    ),
    Column("material", _names("Материал, Material"), parse=cells.material),
    Column(
        "is_electronic",
        _names("Электронный термометр, Электронный, Electronic thermometer, Electronic"),
        parse=cells.parse_yes_no,
    ),
    Column("level_error_mm", _names("Погрешность уровня, Error of level"), parse=_as_it_is),
    Column("temperature_error_c", _names("Погрешность температуры, Error of temperature"), parse=_as_it_is),
    Column("density_error_kg_m3", _names("Погрешность плотности, Error of density"), parse=_as_it_is),
    Column("error", _names("Погрешность, Пределы погрешности, Класс точности, Limits of error"), parse=_as_it_is),
    Column("range", _names("Диапазон, Диапазон измерений, Предел измерений, Пределы измерений"), parse=_as_it_is),
    Column("tank", _names("Резервуар, Установлено на резервуаре, Mounted on tank")),
    Column("place", _names("Место хранения, Место установки, Место эксплуатации, Место, Where it is kept")),
    Column(
        "interval",
        _names("Межповерочный интервал, МПИ, Периодичность поверки, Интервал между поверками, Verification interval"),
        parse=_as_it_is,
    ),
    Column(
        "verified_on",
        _names("Дата поверки, Дата последней поверки, Последняя поверка, Date of verification, Last verification"),
        "date",
    ),
    Column(
        "valid_until",
        _names(
            "Действительна до, Действительно до, Действует до, Годен до, Срок действия, Дата следующей поверки, "
            "Дата очередной поверки, Valid until, Last valid day"
        ),
        "date",
    ),
    Column("outcome", _names("Результат поверки, Результат, Пригодность, Заключение, Outcome")),
    Column("certificate", _names("Свидетельство, Номер свидетельства, № свидетельства, Документ, Certificate")),
    Column("verifier", _names("Поверитель, Организация-поверитель, Место проведения поверки, Место поверки")),
    Column("retired_on", _names("Не применяется с, Out of use from"), "date"),
]
_COPIED = ("model_name", "type_number", "serial", "material", "is_electronic", "tank", "place", "retired_on")
_OF_VERIFICATION = ("verified_on", "valid_until", "certificate", "verifier")
_PASSED = ("пригодно", "пригоден", "годен", "годно", "да", "fit for use", "fit", "passed", "yes")
_FAILED = ("непригодно", "непригоден", "не пригодно", "не годен", "нет", "unfit for use", "unfit", "failed", "no")


class RegisterRow(TypedDict):
    """Every value is text, so that it survives a preview."""

    sheet: str
    row: int
    instrument: dict[str, str]
    verification: dict[str, str]


@dataclass
class Register:
    rows: list[RegisterRow] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        """All that was not read, as one list."""
        return preview.Preview(ignored_columns=self.ignored_columns).all_warnings + preview.Skipped(self.skipped).lines


def read_register(source: Source) -> Register:
    """Raises SpreadsheetError for a file that cannot be read at all."""
    found = read_records(source, COLUMNS)
    register = Register([], list(map(str, found.errors)), list(map(str, found.skipped)), found.ignored_columns)
    for record in found:
        if kind := cells.kind_of(record["kind"]):
            _add_row(register, record, kind, found.headings)
        else:
            reason = _("not a kind of instrument that gauging uses")
            register.skipped.append(str(Skipped(record.sheet, record.row, record["kind"][:60], reason)))
        if len(register.rows) > MOST_INSTRUMENTS:
            raise SpreadsheetError(_("One file may hold at most %(limit)s instruments.") % {"limit": MOST_INSTRUMENTS})
    return register


def _passed(cell: Cell) -> dict[str, str]:
    if (word := str(cell).casefold()) not in (*_PASSED, *_FAILED):
        raise CellError(_("write “%(fit)s” or “%(unfit)s”") % {"fit": _("Fit for use"), "unfit": _("Unfit for use")})
    return {"failed": "yes"} if word in _FAILED else {}


def _add_row(register: Register, record: Record, kind: str, headings: dict[str, str]) -> None:
    def read(key: str, parse: Callable[..., Mapping[str, object]], *arguments: str | None) -> dict[str, object]:
        try:
            return {} if record[key] in (None, "") else dict(parse(record[key], *arguments))
        except CellError as error:
            register.errors.append(str(RowError(record.sheet, record.row, quoted(headings[key]), str(error))))
            return {}

    def unit(key: str) -> str | None:
        return cells.unit_of(headings.get(key, ""))

    own_field = ERROR_FIELDS[kind][0]
    values = {"kind": kind} | {key: record[key] for key in _COPIED}
    if cells.is_accuracy_class(record["error"]) or (
        isinstance(record["error"], int | float | str)
        and str(record["error"]).replace(".0", "").isdecimal()
        and cells.is_accuracy_class(headings["error"])
    ):
        note = _("a class of accuracy is not an error, so the standard's error will be assumed")
        register.skipped.append(str(RowError(record.sheet, record.row, quoted(headings["error"]), note)))
    else:
        values |= read("error", cells.errors, own_field, unit("error"))
    for name in ("level_error_mm", "temperature_error_c", "density_error_kg_m3"):
        values |= read(name, cells.errors, name, unit(name))
    values |= read("range", cells.span, own_field, unit("range"))
    values |= read("interval", lambda cell: {"interval_months": cells.months(cell, headings["interval"])})
    verification = {key: record[key] for key in _OF_VERIFICATION} | read("outcome", _passed)
    register.rows.append(
        {"sheet": record.sheet, "row": record.row, "instrument": _texts(values), "verification": _texts(verification)}
    )


def _texts(values: Mapping[str, object]) -> dict[str, str]:
    plain = {name: float(value) if isinstance(value, Decimal) else value for name, value in values.items()}
    return {name: str(value) for name, value in plain.items() if value not in (None, "")}
