"""Plots that make a bad shot or a mistyped dose visible. Sections and the bottom are drawn as SVG in a ±100 square."""

import math
from itertools import pairwise
from statistics import median

from django.utils.translation import gettext as _

from calibration.protocols.layout.geometric import RING_NAMES
from calibration.types import Chart, Series
from common.numbers import show
from metrology.messages import Json
from metrology.verification.geometric.protocol import section_label

CIRCLE = 58
SWING = 28
FULL_SWINGS_MM = (5, 10, 20, 50, 100, 200, 500, 1000, 5000, 250_000)
# The rings are drawn evenly, not to scale, so that each reading has room for its figure.
CENTRE_CELL = 14
RING_WIDTH = 10
NEUTRAL = (247, 247, 245)
HIGH = (230, 160, 80)
LOW = (110, 165, 210)


def _at(radius: float, angle_deg: float) -> tuple[str, str]:
    """0° is to the right, and angles grow anticlockwise."""
    angle = math.radians(angle_deg)
    return f"{radius * math.cos(angle):.1f}", f"{-radius * math.sin(angle):.1f}"


def section_plots(result: Json) -> Json:
    """All sections share one scale, which the largest deviation sets."""
    largest_mm = max(abs(off) for section in result["sections"] for off in section["deviations_mm"])
    swing_mm = next((swing for swing in FULL_SWINGS_MM if swing >= largest_mm), largest_mm)
    return {"swing_mm": swing_mm, "sections": [_section_plot(section, swing_mm) for section in result["sections"]]}


def _section_plot(section: Json, swing_mm: float) -> Json:
    points = [
        {
            "number": number,
            "angle": angle,
            "off_mm": off_mm,
            "at": _at(CIRCLE + SWING * off_mm / swing_mm, angle),
            "label_at": _at(94, angle),
            "bad": number == section["bad_shot"],
        }
        for number, (angle, off_mm) in enumerate(zip(section["angles_deg"], section["deviations_mm"], strict=True))
    ]
    return {
        "label": section_label(section["course"], section["section"]),
        "course": section["course"],
        "radius_mm": section["radius_mm"],
        "largest_mm": max(section["deviations_mm"], key=abs),
        "points": points,
        "outline": " ".join(",".join(point["at"]) for point in sorted(points, key=lambda point: point["angle"])),
    }


def bottom_plot(radii_mm: list[list[float]], result: Json) -> Json:
    """A cell for each reading, warm above the dip point and cool below it."""
    centre_mm = result["bottom"]["centre_mm"]
    farthest_mm = max(10, abs(centre_mm), *(abs(height) for radius in radii_mm for height in radius))
    suspects = {
        (finding["params"]["radius"], finding["params"]["ring"])
        for finding in result["findings"]
        if finding["code"] == "bottom_point_suspect"
    }
    cells = [
        {
            "path": _sector(CENTRE_CELL + ring * RING_WIDTH, radius * 45),
            "at": _at(CENTRE_CELL + (ring + 0.5) * RING_WIDTH, radius * 45),
            "text": show(height_mm, 0),
            "title": f"{radius + 1}, {RING_NAMES[ring]}: {show(height_mm)}",
            "fill": _colour(height_mm / farthest_mm),
            "bad": (radius + 1, ring + 1) in suspects,
        }
        for radius, heights_mm in enumerate(radii_mm)
        for ring, height_mm in enumerate(heights_mm)
    ]
    return {
        "cells": sorted(cells, key=lambda cell: bool(cell["bad"])),
        "centre": {"text": show(centre_mm, 0), "fill": _colour(centre_mm / farthest_mm)},
        "radii": [(radius + 1, _at(100, radius * 45)) for radius in range(len(radii_mm))],
    }


def _sector(inner: float, angle_deg: float) -> str:
    outer = inner + RING_WIDTH
    start = angle_deg - 22.5
    end = angle_deg + 22.5
    a, b, c, d = (",".join(_at(*corner)) for corner in ((inner, start), (outer, start), (outer, end), (inner, end)))
    return f"M{a} L{b} A{outer},{outer} 0 0 0 {c} L{d} A{inner},{inner} 0 0 1 {a}Z"


def _colour(share: float) -> str:
    ends = zip(NEUTRAL, HIGH if share > 0 else LOW, strict=True)
    return "#" + "".join(f"{round(plain + (full - plain) * abs(share)):02x}" for plain, full in ends)


def doses_chart(result: Json) -> Chart:
    """The lines 1 % either side of the median keep a prism's noise from filling the plot."""
    doses = result["doses"]
    per_mm = [
        round((above["capacity_m3"] - below["capacity_m3"]) / (above["level_mm"] - below["level_mm"]), 4)
        for below, above in pairwise(doses)
    ]
    usual = median(per_mm)
    limits: list[Series] = [
        {"label": label, "values": [round(usual * share, 4)] * len(per_mm), "kind": "limit"}
        for label, share in (("+1 %", 1.01), ("−1 %", 0.99))
    ]
    return {
        "title": _("Capacity per millimetre, dose by dose"),
        "x": [dose["level_mm"] for dose in doses[1:]],
        "x_label": _("Level, mm"),
        "y_label": _("m³/mm"),
        "series": [{"label": _("m³/mm"), "values": per_mm, "kind": "line"}, *limits],
    }
