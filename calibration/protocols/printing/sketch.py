"""The tank's sketch (РМГ 108 12.2 в): a section drawn from the table's heights, to scale in height only."""

from calibration.protocols.printing import blocks, shared
from calibration.protocols.printing.printed import PrintedProtocol, PrintedTable, printed_table
from common.numbers import show
from metrology.messages import Json

# The least distance between two labels, as a share of the drawing's height.
LABEL_GAP = 0.045


def sketch(protocol: PrintedProtocol, result: Json, *, concrete: bool = False) -> list[Json]:
    """A concrete tank is drawn with thick walls and with the origin of its table."""
    printed = printed_table(protocol, result)
    names = protocol.names
    levels = _levels(protocol, result, printed, concrete)
    seams_mm = [course["top_mm"] for course in result.get("courses", [])]
    base_mm = printed.base_height_mm or result["base_height_mm"]
    wall_mm = seams_mm[-1] if seams_mm else base_mm - (result.get("neck_height_mm") or 0)
    height_mm = max(wall_mm, *(level_mm for level_mm, _name in levels))
    marks = []
    label_at = -LABEL_GAP
    for level_mm, name in levels:
        label_at = max(level_mm / height_mm, label_at + LABEL_GAP)
        marks.append({"at": level_mm / height_mm, "label_at": label_at, "text": f"{name}: {show(level_mm)}"})
    drawing = {
        "kind": "sketch",
        "wall": wall_mm / height_mm,
        "hatch": base_mm / height_mm,
        "seams": [level_mm / height_mm for level_mm in seams_mm[:-1]],
        "marks": marks,
        "concrete": concrete,
    }
    return [
        blocks.headline("ЭСКИЗ", f"резервуара {names['type']} № {names['tank']}"),
        blocks.facts(("Организация", names["organisation"]), ("Протокол", shared.reference(protocol)), _width(result)),
        drawing,
        blocks.line("Высоты даны в миллиметрах от точки касания днища. По горизонтали масштаб не соблюдён."),
        blocks.verifier(protocol),
    ]


def _levels(protocol: PrintedProtocol, result: Json, printed: PrintedTable, concrete: bool) -> list[tuple[float, str]]:
    roof = result.get("roof") or protocol.measurements
    named = {
        "Точка касания днища": 0,
        "«Мертвая» полость": printed.dead_mm,
        "Исходная точка": printed.origin_mm if concrete else None,
        "Понтон или крыша на опорах": roof.get("rests_below_mm"),
        "Уровень всплытия": roof.get("afloat_from_mm"),
        "Предельный уровень": printed.origin_mm + printed.limit_mm,
        "Базовая высота": printed.base_height_mm,
    }
    known = [(level_mm, name) for name, level_mm in named.items() if level_mm is not None]
    return sorted(known, key=lambda pair: pair[0])


def _width(result: Json) -> tuple[str, str]:
    if courses := result.get("courses"):
        return "Внутренний диаметр первого пояса", f"{show(courses[0]['diameter_mm'], 0)} мм; поясов: {len(courses)}"
    (low_mm, low_m3), *_between, (high_mm, high_m3) = result["table"]
    return "Средняя площадь сечения", f"{show(1000 * (high_m3 - low_m3) / (high_mm - low_mm), 1)} м²"
