"""The circle through a section's points: МП 0074 Г.1."""

import math
from dataclasses import dataclass

import numpy as np

from metrology.messages import N_
from metrology.reading import invalid
from metrology.rounding import Floats
from metrology.verification.geometric.protocol import Section

SETTLED_MM = 0.001
MOST_ITERATIONS = 2000
CLOSING_WITHIN_DEG = 2.0
WIDEST_GAP_DEG = 150.0
# A dent or an oval moves several neighbours; a bad shot stands alone, far outside the scatter of the rest.
BAD_SHOT_MM = 10.0
BAD_SHOT_SCATTERS = 5.0


@dataclass(frozen=True)
class Circle:
    """The centre is given from the station."""

    a_mm: float
    b_mm: float
    radius_mm: float
    iterations: int

    def deviations_mm(self, x_mm: Floats, y_mm: Floats) -> Floats:
        return np.hypot(x_mm - self.a_mm, y_mm - self.b_mm) - self.radius_mm


@dataclass(frozen=True)
class FittedSection:
    """`height_mm` is above the station. `closure_mm` is how far the closing shot's radius is from the first one's."""

    section: Section
    circle: Circle
    height_mm: float
    angles_deg: Floats
    deviations_mm: Floats
    closure_mm: float | None
    bad_shot: int | None


def coordinates(points: Floats) -> tuple[Floats, Floats, Floats]:
    """(Г.3), (Г.4), and the height above the station. A shot in face two gives the same point."""
    distance_mm = points[:, 0]
    horizontal = np.radians(points[:, 1])
    zenith = np.radians(points[:, 2])
    level_mm = distance_mm * np.sin(zenith)
    return level_mm * np.cos(horizontal), level_mm * np.sin(horizontal), distance_mm * np.cos(zenith)


def fit_circle(x_mm: Floats, y_mm: Floats) -> Circle | None:
    """(Г.6)–(Г.9), repeated until the centre and the radius all move by 0.001 mm or less; None if they never do."""
    a = b = radius = 0.0
    for iteration in range(MOST_ITERATIONS):
        distances = np.maximum(np.hypot(x_mm - a, y_mm - b), SETTLED_MM)
        previous = (a, b, radius)
        radius = float(distances.mean())
        a = float((x_mm - radius * (x_mm - a) / distances).mean())
        b = float((y_mm - radius * (y_mm - b) / distances).mean())
        if math.dist(previous, (a, b, radius)) <= SETTLED_MM:
            return Circle(a, b, radius, iteration + 1)
    return None


def fit_section(section: Section) -> FittedSection:
    x_mm, y_mm, z_mm = coordinates(section.points)
    angles_deg = np.degrees(np.arctan2(y_mm, x_mm)) % 360
    closes = abs((angles_deg[-1] - angles_deg[0] + 180) % 360 - 180) <= CLOSING_WITHIN_DEG
    used = slice(0, -1 if closes else None)
    around = np.sort(angles_deg)
    surrounds = np.diff(around, append=around[0] + 360).max() <= WIDEST_GAP_DEG
    circle = fit_circle(x_mm[used], y_mm[used]) if surrounds else None
    if circle is None:
        template = N_("The points of section %(section)s do not go round the station: check their angles and units.")
        raise invalid(f"{section.path}.points", template, section=section.label)
    deviations_mm = circle.deviations_mm(x_mm, y_mm)
    return FittedSection(
        section=section,
        circle=circle,
        height_mm=float(z_mm[used].mean()),
        angles_deg=angles_deg[used],
        deviations_mm=deviations_mm[used],
        closure_mm=float(deviations_mm[-1] - deviations_mm[0]) if closes else None,
        bad_shot=_bad_shot(x_mm[used], y_mm[used], deviations_mm[used]),
    )


def _bad_shot(x_mm: Floats, y_mm: Floats, deviations_mm: Floats) -> int | None:
    """The farthest point, if it is far from the circle through the others."""
    worst = int(np.abs(deviations_mm).argmax())
    others = np.arange(len(x_mm)) != worst
    circle = fit_circle(x_mm[others], y_mm[others])
    if circle is None:
        return worst
    from_others_mm = circle.deviations_mm(x_mm, y_mm)
    limit_mm = max(BAD_SHOT_MM, BAD_SHOT_SCATTERS * float(from_others_mm[others].std()))
    return worst if abs(from_others_mm[worst]) > limit_mm else None
