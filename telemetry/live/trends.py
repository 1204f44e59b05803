"""Charts of a tank's readings and of its gauge's drift."""

from datetime import timedelta

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from telemetry import comparisons
from telemetry.channels.quantities import Measured, Quantity
from telemetry.live.state import Live, Value, rounded_mean
from telemetry.models import Grain, Reading

Chart = dict[str, object]
Series = dict[int, float | None]

SPANS = {
    "hour": (gettext_lazy("Hour"), timedelta(hours=1), Grain.SECOND),
    "day": (gettext_lazy("24 hours"), timedelta(days=1), Grain.MINUTE),
    "month": (gettext_lazy("30 days"), timedelta(days=30), Grain.HOUR),
    "year": (gettext_lazy("Year"), timedelta(days=365), Grain.HOUR),
}
_STEP_S = {Grain.SECOND: 1, Grain.MINUTE: 60, Grain.HOUR: 3600}
MOST_POINTS = 720
DRIFT_POINTS = 100


def _chart(title: str, least_span: int, series: Series, longest_gap_s: float) -> list[Chart]:
    """The line breaks where readings were bad or missing."""
    if all(value is None for value in series.values()):
        return []
    points: list[tuple[int, float | None]] = []
    for second, value in sorted(series.items()):
        if points and second - points[-1][0] > longest_gap_s:
            points.append((points[-1][0] + 1, None))
        points.append((second, value))
    line = {"label": title, "values": [value for _second, value in points], "kind": "line", "gaps": True}
    chart = {"title": title, "time": True, "x_label": _("Time"), "height": 200, "least_span": least_span}
    return [chart | {"x": [second for second, _value in points], "series": [line]}]


class _History:
    def __init__(self, live: Live, span: str) -> None:
        _label, length, grain = SPANS[span]
        self.live = live
        self.rows: dict[int, list[tuple[int, float | None, dict[str, Measured]]]] = {}
        for feed_id in {value.feed.pk for value in live.values}:
            stored = Reading.objects.filter(feed_id=feed_id, taken_at__gte=live.now - length, grain__gte=grain)
            rows = list(stored.order_by("taken_at").values_list("taken_at", "indicated_mm", "values"))
            self.rows[feed_id] = [
                (int(at.timestamp()), mm, values) for at, mm, values in rows[:: len(rows) // MOST_POINTS + 1]
            ]
        greatest_age_s = max(value.device.greatest_age_s for value in live.values)
        self.longest_gap_s = 3 * max(greatest_age_s, _STEP_S[grain], length.total_seconds() / MOST_POINTS)
        level_rows = self.rows[live.level.feed.pk] if live.level else []
        self.levels: Series = {second: live.level_from(indicated_mm) for second, indicated_mm, _values in level_rows}

    def level_near(self, second: int) -> float | None:
        if second not in self.levels:
            second = min(self.levels, key=lambda each: abs(each - second), default=second)
        return self.levels.get(second)

    def mean(self, values: list[Value]) -> Series:
        """Of the sensors that were in the product at each time."""
        taken: dict[int, list[float]] = {}
        cover_mm = self.live.watch.sensor_cover_mm
        water_mm = self.live.water_mm or -1
        for feed_id in {value.feed.pk for value in values}:
            for second, _indicated_mm, stored in self.rows[feed_id]:
                top_mm = (self.level_near(second) or 0) - cover_mm
                numbers = taken.setdefault(second, [])
                for channel in (value.channel for value in values):
                    submerged = channel.height_mm is None or water_mm < channel.height_mm <= top_mm
                    if submerged and isinstance(number := stored.get(str(channel.pk)), int | float):
                        numbers.append(number)
        return {second: rounded_mean(numbers) for second, numbers in taken.items()}


def trends(live: Live, span: str) -> list[Chart]:
    history = _History(live, span)
    # With the least span of each axis, so that a gauge's noise does not fill the chart.
    plotted = [
        (_("Level, mm"), 50, history.levels),
        (_("Temperature, °C"), 2, history.mean(live.of(Quantity.TEMPERATURE))),
        (_("Free water, mm"), 20, history.mean(live.of(Quantity.WATER))),
        (_("Density in the tank, kg/m³"), 2, history.mean(live.of(Quantity.DENSITY))),
    ]
    return [chart for each in plotted for chart in _chart(*each, history.longest_gap_s)]


def drift(live: Live) -> dict[str, object]:
    latest = list(comparisons.standing().filter(tank=live.tank).order_by("-taken_at")[:DRIFT_POINTS])
    rows = latest[::-1]
    chart = {
        "title": _("The gauge less the level by hand, mm"),
        "time": True,
        "x_label": _("Time"),
        "height": 220,
        "x": [each.taken_at.timestamp() for each in rows],
        "series": [
            {"label": _("Difference, mm"), "kind": "points", "values": [each.difference_mm for each in rows]},
            {"label": _("Allowed above"), "kind": "limit", "values": [each.allowed_mm for each in rows]},
            {"label": _("Allowed below"), "kind": "limit", "values": [-each.allowed_mm for each in rows]},
        ],
    }
    return {"comparisons": latest[:10], "drift_chart": chart if len(rows) > 1 else None}
