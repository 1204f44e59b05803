"""A tank's card on the overview. Its words are made here: a template takes several times as long over a large farm."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils import formats, timezone
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from common.numbers import show
from farm.models import Tank
from inventory.gaugings.models import GaugingResult
from inventory.journal.drawing import drawing_of
from inventory.journal.overview import TankState


@dataclass(frozen=True)
class Card:
    state: TankState
    id: str
    name: str
    url: str
    subject: str
    drawing: SafeString
    filled: str
    # These are empty for a tank that has not been gauged.
    mass: str = ""
    figures: str = ""
    age: str = ""


def _awaited(result: GaugingResult) -> str:
    if "table" in result.waiting_for:
        return _("Waiting for a table")
    return _("Waiting for a density") if result.waiting_for else str(result.get_status_display())


def cards_of(states: Sequence[TankState]) -> Iterator[Card]:
    language = get_language()
    zone = timezone.get_current_timezone()
    tonnes = _("t")
    labels = _("Level, mm"), _("Water, mm"), _("Temperature, °C"), _("Free room, m³"), _("Free room, t")
    kind_codes = {kind: Tank(kind=kind).kind_code for kind in {state.tank.kind for state in states}}

    def number(value: float | None, places: int = 0) -> str:
        return show(value, places, language=language)

    for state in states:
        tank = state.tank
        gauging = state.gauging
        result = state.result
        mass = figures = age = ""
        if gauging and result:
            url = gauging.get_absolute_url()
            if result.gross_t is None:
                mass = format_html('<a class="tag tag-warning mb-1" href="{}">{}</a>', url, _awaited(result))
            else:
                text = show(result.gross_t, gauging.mass_places, language=language)
                mass = format_html('<a class="tank-mass" href="{}">{} <small>{}</small></a>', url, text, tonnes)
            values = [number(state.figures.get("level_mm")), number(state.measured_water_mm)]
            values += [number(state.figures.get("temperature_c"), 1), number(state.free_m3)]
            values += [] if state.free_t is None else [f"≈ {number(state.free_t)}"]
            figures = format_html_join("", "<div><dt>{}</dt><dd>{}</dd></div>", zip(labels, values, strict=False))
            local = gauging.taken_at.astimezone(zone)
            css = "tag tag-warning" if state.is_stale else "small text-body-secondary"
            age = format_html(
                '<time class="{}" datetime="{}" title="{}">{}</time>',
                css,
                local.isoformat(),
                formats.localize(local),
                state.age,
            )
        yield Card(
            state=state,
            id=str(tank.pk),
            name=tank.name,
            url=tank.get_absolute_url(),
            subject=f"{kind_codes[tank.kind]}-{tank.nominal_m3} · {tank.product}",
            drawing=drawing_of(state),
            filled="" if state.filled_pct is None else number(state.filled_pct),
            mass=mass,
            figures=figures,
            age=age,
        )
