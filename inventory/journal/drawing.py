"""The 100 by 100 picture of a tank. It holds only numbers and our own words."""

from typing import NamedTuple

from django.utils.safestring import SafeString, mark_safe

from farm.models import Tank
from inventory.journal.overview import TankState

THINNEST = 3.5


class Shell(NamedTuple):
    """Its inside."""

    x: int
    y: int
    width: int
    height: int


STEEL = Shell(12, 20, 76, 72)
CONCRETE = Shell(14, 36, 72, 52)
RECTANGULAR = Shell(7, 42, 86, 46)
LYING = Shell(2, 36, 96, 46)


def _shell_of(tank: Tank) -> Shell:
    shells = [(tank.is_horizontal, LYING), (tank.kind == Tank.Kind.ZHBRP, RECTANGULAR), (tank.is_concrete, CONCRETE)]
    return next((shell for applies, shell in shells if applies), STEEL)


def _fittings(tank: Tank, shell: Shell) -> str:
    if tank.is_horizontal:
        return '<path class="fitting" d="M20 80h12l3 12H17zM68 80h12l3 12H65zM44 30h12v7H44zM41 27h18v3H41z"/>'
    if tank.is_concrete:
        roof = 0 if tank.has_floating_roof else 5
        size = f'width="{shell.width + 10}" height="{shell.height + 5 + roof}"'
        return f'<rect class="fitting" x="{shell.x - 5}" y="{shell.y - roof}" {size}/>'
    return "" if tank.has_floating_roof else '<path class="fitting" d="M10 20L50 8l40 12z"/>'


def drawing_of(state: TankState) -> SafeString:
    tank = state.tank
    room = state.room
    x, y, width, height = shell = _shell_of(tank)

    def surface(level_mm: float) -> float:
        """A film of water is still drawn: it is what the operator looks for."""
        depth = min(max(height * level_mm / room.top_mm, THINNEST), height) if room and level_mm else 0
        return round(y + height - depth, 1)

    level_mm = state.figures.get("level_mm")
    inside = '<rect class="air" width="100" height="100"/>'
    for name, own_mm in (("oil", level_mm), ("water", state.figures.get("water_mm"))):
        if room and own_mm:
            top = surface(own_mm)
            inside += f'<rect class="{name}" y="{top}" width="100" height="{round(y + height - top, 1)}"/>'
    if room and room.limit_mm < room.top_mm:
        inside += f'<path class="limit" d="M0 {surface(room.limit_mm)}h100"/>'

    box = f'x="{x}" y="{y}" width="{width}" height="{height}"' + (' rx="14" ry="23"' if tank.is_horizontal else "")
    outside = f'<rect class="shell" {box}/>'
    if tank.has_floating_roof:
        outside = f'<path class="shell" d="M{x} {y}v{height}h{width}v-{height}"/>'
    if not room or level_mm is None:
        outside += '<text x="50" y="68">?</text>'
    elif tank.has_floating_roof or tank.has_pontoon:
        top = round(min(surface(level_mm), y + height - 6) - 3, 1)
        outside += f'<rect class="fitting" x="{x + 2}" y="{top}" width="{width - 4}" height="4" rx="1"/>'
    return mark_safe(
        f'<svg viewBox="0 4 100 92" aria-hidden="true" data-kind="{Tank.Kind(tank.kind).value}">'
        f'<clipPath id="inside-{tank.pk}"><rect {box}/></clipPath>{_fittings(tank, shell)}'
        f'<g clip-path="url(#inside-{tank.pk})">{inside}</g>{outside}<path class="shell" d="M0 93h100"/></svg>'
    )
