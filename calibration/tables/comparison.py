"""A table's curve, and how it differs from the one before."""

from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from calibration.tables.importing.outliers import Floats
from calibration.tables.models import CalibrationTable
from calibration.types import Chart, Series

MOST_POINTS = 2000
LEAST_SPAN_SHARE = 0.02


@dataclass(frozen=True)
class Comparison:
    """New minus previous, over the levels that both tables have."""

    previous: CalibrationTable
    levels_mm: Floats
    differences_m3: Floats
    top_level_mm: float
    top_difference_m3: float
    top_difference_pct: float | None
    largest_level_mm: float
    largest_difference_m3: float
    beyond_error: bool


def compare(table: CalibrationTable, previous: CalibrationTable | None) -> Comparison | None:
    if not previous or table.row_count < 2:
        return None
    levels, volumes = np.array(table.rows, dtype=float).T
    old_levels, old_volumes = np.array(previous.rows, dtype=float).T
    # A draft's origin is not known until it is given, and is then taken to be the same.
    if table.approved_at or table.origin_mm:
        old_levels += previous.origin_mm - table.origin_mm
    shared = (levels >= old_levels[0]) & (levels <= old_levels[-1])
    if not shared.any():
        return None
    levels, old = levels[shared], np.interp(levels[shared], old_levels, old_volumes)
    differences = (volumes[shared] - old).round(3)
    largest = int(np.abs(differences).argmax())
    percent = round(float(100 * differences[-1] / old[-1]), 3) if old[-1] else None
    both_errors_pct = float((previous.error_pct or 0) + (table.error_pct or previous.error_pct or 0))
    return Comparison(
        previous=previous,
        levels_mm=levels,
        differences_m3=differences,
        top_level_mm=float(levels[-1]),
        top_difference_m3=float(differences[-1]),
        top_difference_pct=percent,
        largest_level_mm=float(levels[largest]),
        largest_difference_m3=float(differences[largest]),
        beyond_error=abs(percent or 0) > both_errors_pct,
    )


def _thinned(values: Floats) -> NDArray[np.intp]:
    """Indexes of at most about MOST_POINTS, keeping each stretch's extremes so that a spike still shows."""
    if len(values) <= MOST_POINTS:
        return np.arange(len(values))
    stretches = np.array_split(np.arange(len(values)), MOST_POINTS // 2)
    return np.unique([[part[values[part].argmin()], part[values[part].argmax()]] for part in stretches])


def _chart(title: str, unit: str, levels_mm: Floats, values: Floats, marked_mm: list[float]) -> Chart:
    marked = np.isin(levels_mm, marked_mm)
    shown = np.union1d(_thinned(values), np.flatnonzero(marked))
    points = values[shown].round(4).tolist()
    series: list[Series] = [{"label": unit, "values": points, "kind": "line"}]
    if marked.any():
        doubtful = [value if flag else None for value, flag in zip(points, marked[shown], strict=True)]
        series.append({"label": _("Rows to review"), "values": doubtful, "kind": "points", "tone": "danger"})
    x = (levels_mm[shown] / 10).tolist()
    return {"title": title, "x": x, "x_label": _("Level, cm"), "y_label": unit, "series": series}


def table_charts(table: CalibrationTable, marked_mm: list[float]) -> list[Chart]:
    if table.row_count < 2:
        return []
    levels, volumes = np.array(table.rows, dtype=float).T
    gains = 10 * np.diff(volumes) / np.diff(levels)
    return [
        _chart(_("Volume by level"), _("m³"), levels, volumes, marked_mm),
        # Without a least span, the rounding of an even table's last digit would fill the plot.
        _chart(_("Volume per centimetre"), _("m³/cm"), levels[1:], gains, marked_mm)
        | {"least_span": round(float(np.median(gains)) * LEAST_SPAN_SHARE, 4)},
    ]


def difference_chart(comparison: Comparison) -> Chart:
    return _chart(_("This table minus the previous one"), _("m³"), comparison.levels_mm, comparison.differences_m3, [])
