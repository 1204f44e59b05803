"""The forms of МП 0074: the protocol (Б), and the title page with tables В.1 and В.2; and a processing journal."""

from calibration.protocols.angles import spell_angle
from calibration.protocols.layout.geometric import POINTS, RING_NAMES, RINGS, SEAMS
from calibration.protocols.layout.values import as_list, get
from calibration.protocols.printing import blocks, shared
from calibration.protocols.printing.blocks import IN_MILLIMETRES, Heading, numbered, padded, readings, table
from calibration.protocols.printing.printed import PrintedProtocol, printed_table
from common.numbers import show
from metrology.messages import Json
from metrology.verification.geometric.protocol import section_label

BLOCKS = 4
ROWS_ON_PAGE = 180
GENERATRICES_ACROSS = 13
COURSES_ACROSS = 13


def roman(number: int) -> str:
    tens = ("", "X", "XX", "XXX", "XL", "L")
    return tens[number // 10] + ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")[number % 10]


def protocol_form(protocol: PrintedProtocol, result: Json) -> list[Json]:
    given = protocol.measurements
    heights = {
        "Риска измерительного люка": given.get("base_height_mm"),
        "Верхний срез измерительного люка": given.get("hatch_top_mm"),
    }
    others = (("Атмосферное давление, кПа", "air_pressure_kpa"), ("Температура стенки, °С", "wall_temperature_c"))
    conditions = "; ".join(f"{name}: {show(given[key])}" for name, key in others if given.get(key) is not None)
    return [
        blocks.headline(f"ПРОТОКОЛ № {protocol.shown_number}", "поверки резервуара геометрическим методом"),
        *shared.general_data(protocol),
        *([blocks.line(conditions)] if conditions else []),
        readings(
            "Таблица Б.3 — Базовая высота резервуара",
            "Точка измерения базовой высоты H_{б}",
            "Номер измерения",
            heights,
            2,
        ),
        *_section_tables(given),
        *_seam_tables(given),
        *_bottom_tables(given),
        _internals_table(given),
        *([blocks.facts(*_roof_facts(given["roof"]))] if given.get("roof") else []),
        *shared.protocol_ending(protocol, result),
    ]


def _section_tables(given: Json) -> list[Json]:
    """The printed Б.4.1 has one row of angles for all courses; here each shot has its own."""
    sections = given.get(POINTS.key) or [{"course": 1, "section": "upper", "points": []}]
    count = max(GENERATRICES_ACROSS, *(len(section["points"]) for section in sections))
    kinds = (
        (
            "Таблица Б.4 — Измерение внутренних радиусов поясов резервуара",
            "Значение l_{N} на образующей",
            IN_MILLIMETRES,
        ),
        ("Таблица Б.4.1 — Параметры образующих", "Горизонтальный угол φ_{N} на образующей", ""),
        ("Продолжение таблицы Б.4.1", "Зенитный угол V_{N} на образующей", ""),
    )
    tables = []
    for part, (caption, heading, note) in enumerate(kinds):
        for start in range(0, count, GENERATRICES_ACROSS):
            rows = []
            for section in sections:
                points = padded(section["points"][start : start + GENERATRICES_ACROSS], GENERATRICES_ACROSS)
                cells = [padded(point, 3)[part] for point in points]
                cells = [spell_angle(cell) if part and cell is not None else cell for cell in cells]
                rows.append([f"{roman(section['course'])} {section_label(1, section['section'])[-1]}", *cells])
            head: list[Heading] = [
                ("Номер пояса", 1, 2),
                (heading, GENERATRICES_ACROSS, 1),
                *numbered(GENERATRICES_ACROSS, start),
            ]
            tables.append(table(caption, head, rows, widths=[0.9, *[1] * GENERATRICES_ACROSS], note=note, size=7))
    return tables


def _seam_tables(given: Json) -> list[Json]:
    seams = SEAMS.rows(given) or [{}]
    tables = []
    for start in range(0, len(seams), COURSES_ACROSS):
        courses = seams[start : start + COURSES_ACROSS]
        head: list[Heading] = [("Номер образующей", 1, 2), ("Высота превышения поясов th_{i}, мм", len(courses), 1)]
        head += [roman(start + index + 1) for index in range(len(courses))]
        rows = [[name, *(course.get(key) for course in courses)] for name, key in (("0", "near"), ("N/2", "far"))]
        tables.append(
            table("Таблица Б.5 — Высота превышения поясов", head, rows, widths=[1.8, *[1] * len(courses)], size=8)
        )
    return tables


def _bottom_tables(given: Json) -> list[Json]:
    rings = [
        [str(number), *(row.get(ring.key) for ring in RINGS.columns)] for number, row in enumerate(RINGS.rows(given), 1)
    ]
    previous_m3 = get(given, "previous_dead_cavity.volume_m3")
    dead = [
        [str(number), height, previous_m3] for number, height in enumerate(padded(given.get("dead_height_mm"), 2), 1)
    ]
    dip_point = {
        "Угол (градус, минута, секунда)": [spell_angle(angle) for angle in as_list(get(given, "dip_point.angle_deg"))],
        "Высота превышения, мм": get(given, "dip_point.height_mm"),
        "Расстояние от оси резервуара, мм": get(given, "dip_point.radius_mm"),
    }
    return [
        table(
            "Таблица Б.6 — Измерение неровностей дна",
            [
                ("№ радиуса (образующей)", 1, 2),
                ("Высота превышения b_{i,j} на концентрической окружности", 8, 1),
                *RING_NAMES,
            ],
            rings,
            widths=[1.6, *[1] * 8],
            note=IN_MILLIMETRES,
        ),
        blocks.line(f"Высота превышения в центре днища b_{{0}}, мм: {show(get(given, 'bottom.centre_mm'))}"),
        table(
            "Таблица Б.7 — Параметры «мертвой» полости",
            ["№ измерения", "Высота (превышения) «мертвой» полости th_{мп}, мм", "Вместимость V_{мп}, м³"],
            dead,
            widths=[1, 3, 2],
        ),
        readings(
            "Таблица Б.8 — Координата точки измерений уровня жидкости и базовой высоты резервуара",
            "Параметр",
            "Номер измерения",
            dip_point,
            2,
            note="",
        ),
    ]


def _internals_table(given: Json) -> Json:
    head: list[Heading] = [
        ("Деталь", 1, 2),
        ("Диаметр, мм", 1, 2),
        ("Объем, м³", 1, 2),
        ("Высота от днища, мм", 2, 1),
        ("Расстояние от стенки первого пояса l_{д}, мм", 1, 2),
        "Нижняя граница",
        "Верхняя граница",
    ]
    keys = ("diameter_mm", "volume_m3", "from_mm", "to_mm", "wall_distance_mm")
    rows = [
        [(part.get("name") or "") + " (добавляет объем)" * bool(part.get("adds")) or None, *map(part.get, keys)]
        for part in given.get("internals") or [{}]
    ]
    return table("Таблица Б.9 — Внутренние детали цилиндрической формы", head, rows, widths=[2, 1, 1, 1, 1, 1.6])


def _roof_facts(roof: Json | None) -> list[tuple[str, str]]:
    """From the measurements or from the result. РМГ 86 11.1.2.2 asks the table to give the density."""
    lines = (
        ("Масса понтона или крыши", "mass_kg", "кг"),
        ("Плотность при градуировке", "calibration_density_kg_m3", "кг/м³"),
        ("Стоит на опорах ниже", "rests_below_mm", "мм"),
        ("Всплывает с уровня", "afloat_from_mm", "мм"),
        ("Вычтено из вместимости", "volume_m3", "м³"),
    )
    return [(name, f"{show(roof[key])} {unit}") for name, key, unit in lines if roof and key in roof]


def journal(protocol: PrintedProtocol, result: Json) -> list[Json]:
    head = [
        "Пояс",
        "Диаметр, мм",
        "Высота, мм",
        "Уровень верха, мм",
        "Коэффициент вместимости, м³/мм",
        "Вместимость до верха, м³",
    ]
    places = {"diameter_mm": 2, "height_mm": 1, "top_mm": 1, "m3_per_mm": 6, "capacity_m3": 3}
    rows = [
        [roman(course["course"]), *(show(course[key], digits) for key, digits in places.items())]
        for course in result["courses"]
    ]
    return [*shared.journal_heading(protocol), table("Пояса", head, rows), *shared.journal_ending(protocol, result)]


def calibration_table(protocol: PrintedProtocol, result: Json) -> list[Json]:
    """The dead cavity's table (11.2.5), then В.1 and В.2 for each course."""
    printed = printed_table(protocol, result)
    dead_mm = printed.dead_mm or 0
    reduced = any(step["clause"] == "МП 0074 11.2.7" for step in result["steps"])
    note = "Уровень наполнения отсчитывают от точки касания днища грузом рулетки. " + (
        "Вместимость указана при 20 °С." if reduced else "Вместимость не приведена к 20 °С."
    )
    if result.get("roof"):
        note += " Между уровнями опор и всплытия объем не определяют, и таблицу В.2 не применяют."
    pages = [
        shared.title_page(protocol, printed, "на резервуар стальной вертикальный цилиндрический теплоизолированный"),
        *shared.particulars_page(protocol, result, printed, _roof_facts(result.get("roof")), note),
    ]
    caption = "Посантиметровая вместимость «мертвой» полости"
    pages += _centimetres(protocol, caption, [row for row in printed.rows if row[0] <= dead_mm])
    left = [row for row in printed.rows if row[0] >= dead_mm]
    for course in result["courses"]:
        count = len(left) if course is result["courses"][-1] else sum(row[0] <= course["top_mm"] for row in left)
        rows = left[:count]
        left = left[count:]
        if rows:
            caption = f"Таблица В.1 — Посантиметровая вместимость пояса {roman(course['course'])}"
            pages += [*_centimetres(protocol, caption, rows), _millimetres(course["m3_per_mm"])]
    return [*pages, blocks.verifier(protocol)]


def _centimetres(protocol: PrintedProtocol, caption: str, rows: list[list[float]]) -> list[Json]:
    cells = [[show(level_mm / 10), show(volume_m3, 3)] for level_mm, volume_m3 in rows]
    head = ["Уровень наполнения, см", "Вместимость, м³"] * BLOCKS
    return [
        block
        for start in range(0, len(cells), ROWS_ON_PAGE)
        for block in (
            *shared.table_page(protocol),
            table(caption, head, blocks.side_by_side(cells[start : start + ROWS_ON_PAGE], BLOCKS), size=8),
        )
    ]


def _millimetres(m3_per_mm: float) -> Json:
    rows = [[str(mm), show(round(mm * m3_per_mm, 9), 3)] for mm in range(1, 10)]
    caption = "Таблица В.2 — Средняя вместимость в пределах вместимости пояса, приходящейся на 1 см высоты наполнения"
    return table(caption, ["Уровень наполнения, мм", "Вместимость, м³"] * 3, blocks.side_by_side(rows, 3), size=8)
