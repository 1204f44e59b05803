"""The capacity of a surveyed tank at any level: МП 0074 (1), (Г.15)–(Г.18)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from metrology.rounding import Floats
from metrology.verification.geometric.bottom import mean_depths_mm
from metrology.verification.geometric.protocol import Bottom, Internal, PreviousDeadCavity
from metrology.verification.geometric.shell import Course


@dataclass(frozen=True)
class Shape:
    """`to_20_c` is what volumes at the wall's temperature are multiplied by."""

    courses: tuple[Course, ...]
    bottom: Bottom | PreviousDeadCavity
    dead_height_mm: float
    internals: tuple[Internal, ...]
    to_20_c: float

    def volumes_m3(self, levels_mm: ArrayLike) -> Floats:
        levels = np.atleast_1d(np.asarray(levels_mm, dtype=float))
        if isinstance(self.bottom, Bottom):
            below_m3 = self.courses[0].m3_per_mm * mean_depths_mm(self.bottom, levels)
            return (below_m3 + self._above_first_course_m3(levels) + self.internals_m3(levels)) * self.to_20_c
        levels = np.append(levels, self.dead_height_mm)
        volumes = self.courses[0].m3_per_mm * levels + self._above_first_course_m3(levels) + self.internals_m3(levels)
        return np.asarray(self.bottom.volume_m3 + (volumes[:-1] - volumes[-1]) * self.to_20_c)

    def internals_m3(self, levels_mm: ArrayLike) -> Floats:
        """What the internal parts add below each level; negative where they displace."""
        total = np.zeros(np.shape(levels_mm))
        for part in self.internals:
            total += np.interp(levels_mm, [part.from_mm, part.to_mm], [0, part.volume_m3])  # type: ignore[arg-type]
        return total

    def _above_first_course_m3(self, levels_mm: Floats) -> Floats:
        """At each seam the area changes to that of the next course. The last one goes on, for a tilted tank."""
        total = np.zeros_like(levels_mm)
        for below, course in zip(self.courses, self.courses[1:], strict=False):
            total += (course.m3_per_mm - below.m3_per_mm) * np.maximum(levels_mm - below.top_mm, 0)
        return total
