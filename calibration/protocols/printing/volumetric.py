"""The forms of РМГ 108: the protocol (Б), the processing journal (Д), and the title page and table (Е)."""

from itertools import pairwise, zip_longest

from calibration.protocols.layout.values import as_list
from calibration.protocols.printing import blocks, shared
from calibration.protocols.printing.blocks import IN_MILLIMETRES, Heading, numbered, padded, readings, table
from calibration.protocols.printing.printed import PrintedProtocol, printed_table
from common.numbers import show
from metrology.messages import Json
from metrology.verification.result import shown
from metrology.verification.volumetric.protocol import CONCRETE_EXPANSION, OIL_COMPRESSIBILITY_PER_MPA, TAPE_EXPANSION

ERROR_NAME = "Относительная погрешность"
TABLE_HEAD = ["Уровень наполнения, см", "Вместимость, м³", "Коэффициент вместимости, м³/мм"]
BLOCKS = 3
ROWS_ON_PAGE = 150


def protocol_form(protocol: PrintedProtocol, result: Json) -> list[Json]:
    given = protocol.measurements
    doses = given.get("doses") or []
    counts = padded([dose.get("pulses") for dose in doses[:2]], 2)
    return [
        blocks.headline("ПРОТОКОЛ", "поверки резервуара"),
        *shared.general_data(protocol, ERROR_NAME, "Резервуар железобетонный вертикальный"),
        *_tank_tables(given),
        table(
            "Таблица Б.6 — Параметры (начальные) поверочной жидкости",
            [
                ("Наименование поверочной жидкости", 1, 2),
                ("Показание счетчика жидкости, имп.", 2, 1),
                ("Плотность ρ_{0}, кг/м³", 1, 2),
                ("Коэффициент сжимаемости γ, 1/МПа", 1, 2),
                "N_{0}",
                "N_{1}",
            ],
            [
                [
                    protocol.liquid or None,
                    *counts,
                    given.get("density_kg_m3"),
                    given.get("compressibility_per_mpa", OIL_COMPRESSIBILITY_PER_MPA),
                ]
            ],
        ),
        _doses_table(doses),
        readings(
            "Таблица Б.8 — Минимально допускаемый начальный уровень",
            "Наименование показателя",
            "Значение показателя при номере измерения",
            {"Минимально допускаемый начальный уровень": given.get("initial_level_mm")},
            5,
        ),
        table(
            "Таблица Б.9 — Параметры счетчика жидкости установки",
            ["Номинальный расход жидкости Q_{ном}, м³/ч", "Коэффициент преобразования счетчика жидкости K, имп./м³"],
            [[given.get("nominal_flow_m3_h"), given.get("pulses_per_m3")]],
        ),
        *_flow_and_carried_volume(given, result),
        *shared.protocol_ending(protocol, result),
    ]


def _tank_tables(given: Json) -> list[Json]:
    dead = padded(given.get("dead_height_mm"), 2)
    neck = padded(given.get("neck_height_mm"), 5)
    expansions = [given.get("wall_expansion", CONCRETE_EXPANSION), given.get("tape_expansion", TAPE_EXPANSION)]
    return [
        readings(
            "Таблица Б.3 — Базовая высота резервуара",
            "Наименование показателя",
            "Значение показателя H_{Б} при номере измерения",
            {"Базовая высота резервуара": given.get("base_height_mm")},
            5,
        ),
        table(
            "Таблица Б.4 — Параметры «мертвой» полости и плавающей крыши резервуара",
            [
                ("Высота «мертвой» полости h_{м.п}", len(dead), 1),
                ("Верхнее положение плавающей крыши h_{п}", 1, 2),
                *(f"{number}-е измерение" for number in numbered(len(dead))),
            ],
            [[*dead, given.get("roof_top_mm")]],
            note=IN_MILLIMETRES,
        ),
        table(
            "Таблица Б.5 — Параметры резервуара",
            [
                ("Коэффициент линейного расширения материала, 1/°С", 2, 1),
                ("Высота горловины h_{г}, мм, при измерении номер", len(neck), 1),
                "резервуара α_{р}",
                "рулетки α_{s}",
                *numbered(len(neck)),
            ],
            [[*expansions, *neck]],
            widths=[2, 2, *[1] * len(neck)],
        ),
    ]


def _doses_table(doses: list[Json]) -> Json:
    head: list[Heading] = [
        ("Номер измерения", 1, 2),
        ("Показание счетчика жидкости N_{j}, имп.", 1, 2),
        ("Уровень H_{j}, мм", 1, 2),
        ("Температура жидкости, °С", 2, 1),
        ("Избыточное давление в счетчике жидкости P_{j}, МПа", 1, 2),
        "в резервуаре T_{рj}",
        "в счетчике жидкости T_{Тj}",
    ]
    rows = [
        [
            str(number),
            dose.get("pulses"),
            dose.get("level_mm"),
            "; ".join(map(show, as_list(dose.get("tank_c")))) or None,
            dose.get("meter_c"),
            dose.get("pressure_mpa"),
        ]
        for number, dose in enumerate(doses or [{}])
    ]
    return table("Таблица Б.7 — Текущие значения параметров поверочной жидкости", head, rows)


def _flow_and_carried_volume(given: Json, result: Json) -> list[Json]:
    tests = zip_longest(given.get("flow_tests") or [], result.get("flow_m3_h", []))
    rows = [[test.get("pulses"), test.get("seconds"), flow] for test, flow in tests]
    head = ["Показание счетчика жидкости, имп.", "Время τ, с", "Расход Q, м³/ч"]
    found = [table("Измерения расхода поверочной жидкости (10.6.4)", head, rows)] if rows else []
    if (volume_m3 := given.get("initial_volume_m3")) is not None:
        found.append(
            blocks.line(f"Вместимость до исходной точки по предыдущей поверке V_{{0}} = {show(volume_m3, 3)} м³.")
        )
    if not given.get("dead_height_mm") and (dead_mm := given.get("previous_dead_height_mm")) is not None:
        found.append(blocks.line(f"Высота «мертвой» полости по предыдущей поверке: {show(dead_mm)} мм."))
    if (afloat_mm := given.get("afloat_from_mm")) is not None:
        found.append(blocks.line(f"Уровень всплытия плавающей крыши: {show(afloat_mm)} мм."))
    return found


def _table_rows(rows: list[list[float]]) -> list[list[str]]:
    """(12) for the step above each row, which is not a centimetre where a row was added or removed."""
    rises = [round(above[1] - row[1], 6) / (above[0] - row[0]) for row, above in pairwise(rows)]
    return [
        [show(level_mm / 10), show(volume_m3, 3), show(coefficient, 3)]
        for (level_mm, volume_m3), coefficient in zip(rows, [*shown(rises), None], strict=False)
    ]


def _paged(caption: str, head: list[str], rows: list[list[str]], blocks_across: int, on_page: int) -> list[Json]:
    """Each sheet is read down its own columns."""
    number = caption.split()[1]
    return [
        table(
            f"Продолжение таблицы {number}" if start else caption,
            head * blocks_across,
            blocks.side_by_side(rows[start : start + on_page], blocks_across),
            size=8,
        )
        | {"whole": True}
        for start in range(0, len(rows), on_page)
    ]


def journal(protocol: PrintedProtocol, result: Json) -> list[Json]:
    doses = result["doses"]
    temperatures = [
        [str(index), show(dose["tank_c"], 2) + "*" * dose["interpolated"]] for index, dose in enumerate(doses)
    ]
    capacities = [
        [show(dose["level_mm"] / 10), show(dose["dose_m3"], 3), show(dose["capacity_m3"], 3)] for dose in doses
    ]
    dose_head = ["Уровень наполнения, см", "Объем дозы, м³", "Дозовая вместимость, м³"]
    heights = (
        ("Д.1 Вычисление базовой высоты резервуара", "H_{Б}", "base_height_mm"),
        ("Д.2 Вычисление высоты «мертвой» полости", "h_{м.п}", "dead_height_mm"),
        ("Д.3 Вычисление предельного уровня", "H_{пр}", "limit_level_mm"),
        ("Д.4 Вычисление минимально допустимого начального уровня", "H_{м.н}", "table_origin_mm"),
    )
    interpolated = any(dose["interpolated"] for dose in doses)
    return [
        *shared.journal_heading(protocol),
        *(blocks.line(f"{title}: {symbol} = {show(result[key])} мм.") for title, symbol, key in heights),
        *_paged(
            "Таблица Д.1 — Температура жидкости в резервуаре (Д.5)" + "; * — вычислена по Г.9" * interpolated,
            ["j", "(T_{р})_{j}, °С"],
            temperatures,
            8,
            320,
        ),
        *_paged("Таблица Д.2 — Дозовая вместимость (Д.6)", dose_head, capacities, BLOCKS, ROWS_ON_PAGE),
        *_paged(
            "Таблица Д.3 — Градуировочная таблица (Д.7)", TABLE_HEAD, _table_rows(result["table"]), BLOCKS, ROWS_ON_PAGE
        ),
        *shared.journal_ending(protocol, result),
    ]


def calibration_table(protocol: PrintedProtocol, result: Json) -> list[Json]:
    printed = printed_table(protocol, result)
    origin = ("Исходная точка над точкой касания днища", f"{show(printed.origin_mm)} мм")
    unused = "Участок ниже исходной точки для учетных и торговых операций и взаимных расчетов не используется."
    note = "Уровень наполнения и предельный уровень отсчитывают от исходной точки."
    caption = "Таблица Е.1 — Посантиметровая вместимость резервуара"
    pages = _paged(caption, TABLE_HEAD, _table_rows(printed.rows), BLOCKS, ROWS_ON_PAGE)
    return [
        shared.title_page(
            protocol,
            printed,
            "на железобетонный вертикальный резервуар",
            note=unused,
            error_name=ERROR_NAME,
            approver="должность, подпись, инициалы, фамилия",
        ),
        *shared.particulars_page(protocol, result, printed, [origin], note),
        *(block for page in pages for block in (*shared.table_page(protocol), page)),
        blocks.verifier(protocol),
    ]
