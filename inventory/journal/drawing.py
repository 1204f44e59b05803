"""Where things go in the 100 by 100 picture of a tank."""

from typing import Any

from farm.models import Tank
from inventory.journal.overview import TankState

# The inside of the shell: left, top, width, height.
STEEL, CONCRETE, RECTANGULAR, LYING = (12, 20, 76, 72), (14, 36, 72, 52), (7, 42, 86, 46), (2, 36, 96, 46)
THINNEST = 3.5


def drawing_of(state: TankState) -> dict[str, Any]:
    tank = state.tank
    shells = [(tank.is_horizontal, LYING), (tank.kind == Tank.Kind.ZHBRP, RECTANGULAR), (tank.is_concrete, CONCRETE)]
    x, y, width, height = next((shell for applies, shell in shells if applies), STEEL)

    def depth(level_mm: float | None) -> float:
        """A film of water is still drawn: it is what the operator looks for."""
        if not level_mm or not state.room:
            return 0
        return round(min(max(height * level_mm / state.room.top_mm, THINNEST), height), 1)

    liquid, water = depth(state.figures.get("level_mm")), depth(state.figures.get("water_mm"))
    room = state.room
    return {
        "x": x,
        "y": y,
        "width": width,
        "height": height,
        "liquid": liquid,
        "liquid_y": round(y + height - liquid, 1),
        "water": water,
        "water_y": round(y + height - water, 1),
        "limit_y": round(y + height - depth(room.limit_mm), 1) if room and room.limit_mm < room.top_mm else None,
        "float_y": round(y + height - max(liquid, 6) - 3, 1),
        "is_known": bool(room) and state.figures.get("level_mm") is not None,
    }
