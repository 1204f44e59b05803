"""What the prints of all methods have in common."""

import re

from django.utils.translation import gettext

from calibration.protocols.layout.values import get
from calibration.protocols.printing import blocks
from calibration.protocols.printing.blocks import Cell, Heading, table
from calibration.protocols.printing.printed import PrintedProtocol, PrintedTable
from common.numbers import show
from metrology.messages import FindingJson, Json, format_value
from metrology.verification.result import TABLE_ERROR_PCT

ERROR = f"±{show(TABLE_ERROR_PCT, 2, language='ru')}"


def general_data(protocol: PrintedProtocol, error_name: str = "Погрешность", tank_title: str = "") -> list[Json]:
    """Tables Б.1 and Б.2. The form that has the tank's title also has a document code and a number."""
    names = protocol.names
    when = protocol.verified_on
    dated: list[Cell] = [f"{when:%d}", f"{when:%m}", f"{when:%Y}", f"{protocol.kind_label} поверка"]
    date_head: list[Heading] = [
        ("Дата поверки", 3, 1),
        ("Основание для проведения поверки", 1, 2),
        "число",
        "месяц",
        "год",
    ]
    tank = {"Тип": names["type"], "Номер": names["tank"]}
    widths: list[float] = [1, 1, 1, 4]
    if tank_title:
        date_head = [("Код документа", 1, 2), ("Регистрационный номер", 1, 2), *date_head]
        dated = [protocol.document_code or None, protocol.shown_number, *dated]
        widths = [2, 2.5, *widths]
        tank |= {"Наименование": tank_title}
    tank[f"{error_name} определения вместимости резервуара, %"] = ERROR
    return [
        table("Таблица Б.1 — Общие данные", date_head, [dated], widths=widths),
        table(
            "Продолжение таблицы Б.1",
            ["Место проведения поверки", "Средства поверки"],
            [[protocol.place or None, " ".join(protocol.instruments.split()) or None]],
            widths=[1, 2],
        ),
        table("Окончание таблицы Б.1", [("Резервуар", len(tank), 1), *tank], [list(tank.values())]),
        table(
            "Таблица Б.2 — Условия проведения измерений",
            ["Температура воздуха, °С", "Загазованность, мг/м³"],
            [[protocol.measurements.get("air_temperature_c"), protocol.gas_mg_m3]],
        ),
    ]


def reference(protocol: PrintedProtocol) -> str:
    return f"№ {protocol.shown_number} от {blocks.day(protocol.verified_on)}, {protocol.designation}"


def _findings(protocol: PrintedProtocol, result: Json, *, notes: bool) -> list[FindingJson]:
    return [each for each in result.get("findings", []) if (each["code"] in protocol.note_codes) == notes]


def findings(protocol: PrintedProtocol, result: Json) -> list[Json]:
    return [
        *blocks.text("Замечания", map(blocks.worded, _findings(protocol, result, notes=False))),
        *blocks.text("Примечания", map(blocks.worded, _findings(protocol, result, notes=True))),
    ]


def _checks_and_means(protocol: PrintedProtocol) -> list[Json]:
    """From the answers themselves, so that one left out shows in a protocol of any age."""
    given = protocol.measurements
    answers = {True: "да", False: "нет", None: "не записано"}
    values = protocol.values
    checks = [
        [str(value.label), answers[get(given, value.key)]]
        for value in values
        if value.key.startswith("checks.")
        and (get(given, value.key) is not None or (value.only in ("", protocol.kind) and not value.is_optional))
    ]
    errors = {str(value.label): get(given, value.key) for value in values if value.key.startswith("means_errors.")}
    until = protocol.instruments_valid_until
    return [
        table("Операции и условия поверки", ["Проверка", "Результат"], checks, widths=[3, 1]),
        table(
            "Пределы погрешности средств поверки",
            [*errors, "Поверены до"],
            [[*errors.values(), blocks.day(until) if until else None]],
        ),
    ]


def protocol_ending(protocol: PrintedProtocol, result: Json) -> list[Json]:
    outcome = {"fit": "Резервуар пригоден к применению.", "unfit": "Резервуар непригоден к применению."}
    people = [each.rpartition(",") for each in protocol.participants.splitlines() if each.strip()]
    corrected = (
        protocol.corrects_number and f"Взамен протокола № {protocol.corrects_number}: {protocol.correction_reason}"
    )
    return [
        *_checks_and_means(protocol),
        *findings(protocol, result),
        *blocks.text("Заключение", [outcome.get(protocol.status, ""), protocol.conclusion, corrected]),
        blocks.verifier(protocol),
        *(blocks.signature(position.strip(), name.strip()) for position, _comma, name in people),
        blocks.DATED,
    ]


def journal_heading(protocol: PrintedProtocol) -> list[Json]:
    names = protocol.names
    return [
        blocks.headline("ЖУРНАЛ", "обработки результатов измерений"),
        blocks.facts(
            ("Резервуар", f"{names['type']} № {names['tank']}"),
            ("Протокол", reference(protocol)),
        ),
    ]


def journal_ending(protocol: PrintedProtocol, result: Json) -> list[Json]:
    rows = [
        [
            f"{blocks.worded(step)}\n{step['clause']}",
            re.sub(r"(?<=\d)\.(?=\d)", ",", f"{step['formula']}\n{step['numbers']}"),
            f"{format_value(step['value'], ',')} {gettext(step['unit']) if step['unit'] else ''}",
        ]
        for step in result["steps"]
    ]
    return [
        table("Ход вычислений", ["Величина", "Формула и подстановка", "Результат"], rows, widths=[3, 4.5, 1.3], size=8),
        *findings(protocol, result),
        blocks.signature("Вычисления провёл", protocol.verifier),
        blocks.DATED,
    ]


def title_page(
    protocol: PrintedProtocol,
    printed: PrintedTable,
    subtitle: str,
    *,
    note: str = "",
    error_name: str = "Погрешность",
    approver: str = "",
) -> Json:
    """The lines of form Е.1 or В.1, and no others."""
    names = protocol.names
    places = 2 if printed.error_pct == round(printed.error_pct, 2) else 3
    return {
        "kind": "title_page",
        "subtitle": subtitle,
        "tank": f"{names['type']} № {names['tank']}",
        "facts": [
            ("Организация", names["organisation"]),
            (f"{error_name} определения вместимости", f"±{show(printed.error_pct, places)} %"),
        ],
        "note": note,
        "due": [("Срок очередной поверки", blocks.day(printed.verified_until))],
        "approver": approver,
        "signer": ", ".join(filter(None, [protocol.verifier_position, protocol.verifier])),
    }


def particulars_page(
    protocol: PrintedProtocol, result: Json, printed: PrintedTable, more: list[tuple[str, str]], note: str
) -> list[Json]:
    """What a user of the table needs and its title page has no line for."""
    return [
        *table_page(protocol),
        blocks.line("Сведения к градуировочной таблице"),
        blocks.facts(
            ("Протокол поверки", reference(protocol)),
            *printed.facts,
            ("Базовая высота", f"{show(printed.base_height_mm)} мм"),
            ("Высота «мертвой» полости", "не записана" if printed.dead_mm is None else f"{show(printed.dead_mm)} мм"),
            *more,
            ("Предельный уровень", f"{show(printed.limit_mm)} мм"),
        ),
        blocks.line(note),
        *blocks.text("Расхождения с протоколом", printed.remarks),
        *blocks.text("Замечания протокола", map(blocks.worded, _findings(protocol, result, notes=False))),
    ]


def table_page(protocol: PrintedProtocol) -> list[Json]:
    names = protocol.names
    return [blocks.NEW_PAGE, blocks.facts(("Организация", names["organisation"]), ("Резервуар №", names["tank"]))]


def notice_of_unfitness(protocol: PrintedProtocol, result: Json) -> list[Json]:
    """Neither standard gives this form; it holds what identifies the tank, the verification and the cause."""
    names = protocol.names
    return [
        blocks.headline(f"ИЗВЕЩЕНИЕ № {protocol.shown_number}", "о непригодности к применению"),
        blocks.facts(
            ("Средство измерений", f"резервуар {names['type']} № {names['tank']}"),
            ("Владелец", names["organisation"]),
            ("Место поверки", protocol.place or "—"),
            ("Вид поверки", protocol.kind_label.lower()),
            ("Методика поверки", protocol.designation),
            ("Средства поверки", protocol.instruments or "—"),
            ("Дата поверки", blocks.day(protocol.verified_on)),
        ),
        blocks.line("По результатам поверки резервуар признан непригодным к применению."),
        *blocks.text("Причины непригодности", [protocol.conclusion]),
        *findings(protocol, result),
        blocks.signature("Руководитель или уполномоченное лицо", ""),
        blocks.verifier(protocol),
        blocks.DATED,
    ]
