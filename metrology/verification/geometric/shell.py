"""The shell from its fitted sections: diameters (Г.10), heights (Г.11), tilt and the limit level (2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metrology.messages import N_
from metrology.rounding import Floats
from metrology.verification.geometric.circle import FittedSection
from metrology.verification.result import Journal, shown


@dataclass(frozen=True)
class Course:
    """`top_mm` is the level of its upper seam, from the dip point."""

    number: int
    diameter_mm: float
    height_mm: float
    top_mm: float

    @property
    def m3_per_mm(self) -> float:
        return math.pi * self.diameter_mm**2 / 4e9


@dataclass(frozen=True)
class Tilt:
    """`slope` is η, the axis's sideways run for a unit of height; the top leans towards `direction_deg`."""

    slope: float
    direction_deg: float


def measure_courses(
    journal: Journal, sections: Sequence[FittedSection], seams_mm: Floats, rim_mm: float
) -> tuple[Course, ...]:
    radii = {(fit.section.course, fit.section.section): shown(fit.circle.radius_mm, 2) for fit in sections}
    seams_mm = np.column_stack([np.zeros(2), seams_mm])
    courses = []
    for number in range(1, seams_mm.shape[1]):
        upper = radii[number, "upper"]
        if number == 1:
            clause = "МП 0074 (Г.1)"
            formula = "D = 2·Rв"
            inputs = {"Rв": upper}
            diameter = 2 * upper
        else:
            lower = radii[number, "lower"]
            clause = "МП 0074 (Г.10)"
            formula = "D = Rн + Rв"
            inputs = {"Rн": lower, "Rв": upper}
            diameter = shown(lower + upper, 2)
        journal.step(clause, N_("Diameter of course %(number)s"), formula, inputs, diameter, N_("mm"), number=number)

        below = seams_mm[:, number - 1]
        above = seams_mm[:, number]
        height = shown((above - below).mean())
        formula = "h = [(th1в − th1н) + (th2в − th2н)]/2"
        inputs = {"th1в": above[0], "th1н": below[0], "th2в": above[1], "th2н": below[1]}
        title = N_("Height of course %(number)s")
        journal.step("МП 0074 (Г.11)", title, formula, inputs, height, N_("mm"), number=number)
        courses.append(Course(number, diameter, height, shown(above.mean() + rim_mm)))
    return tuple(courses)


def measure_tilt(sections: Sequence[FittedSection]) -> Tilt:
    """The least-squares line through the sections' centres."""
    heights_mm = np.array([fit.height_mm for fit in sections])
    if np.ptp(heights_mm) < 100:
        return Tilt(0.0, 0.0)
    centres_mm = np.array([(fit.circle.a_mm, fit.circle.b_mm) for fit in sections])
    along_x, along_y = np.polyfit(heights_mm, centres_mm, 1)[0]
    slope = shown(math.hypot(along_x, along_y), 6)
    return Tilt(slope, shown(math.degrees(math.atan2(along_y, along_x)) % 360, 1) % 360 if slope else 0.0)


def limit_level_mm(base_height_mm: float, shell_top_mm: float, slope: float, radius_mm: float, phi_deg: float) -> float:
    """(2) multiplied out, so that it holds with no tilt too: Hб·η²/(1 + η²) + (Σh + η·r0·cos φ)/√(1 + η²)."""
    along_tilt_mm = radius_mm * math.cos(math.radians(phi_deg))
    return base_height_mm * slope**2 / (1 + slope**2) + (shell_top_mm + slope * along_tilt_mm) / math.hypot(1, slope)


def mean_angle_deg(angles_deg: Sequence[float]) -> float:
    """The mean direction: 359° and 1° give 0°."""
    radians = np.radians(angles_deg)
    return math.degrees(math.atan2(np.sin(radians).sum(), np.cos(radians).sum())) % 360
