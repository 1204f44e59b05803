"""The protocol of МП 0074 Appendix Б, read from JSON."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from metrology.messages import N_
from metrology.reading import Fields, array, invalid, number, numbers
from metrology.rounding import Floats
from metrology.verification.conditions.general import checklist
from metrology.verification.general import (
    COLDEST_C,
    FIRST_VERSION,
    HOTTEST_C,
    KINDS,
    SHARED_KEYS,
    General,
    read_general,
)
from metrology.verification.geometric.roof import Roof, read_roof
from metrology.verification.repeats import LONGEST_MM, MOST_READINGS
from metrology.verification.standards import MP0074

METHOD = MP0074.name
MOST_COURSES = 50
FEWEST_POINTS = 6
MOST_POINTS = 73
MOST_INTERNALS = 100
BOTTOM_RADII = BOTTOM_RINGS = 8
DEEPEST_BOTTOM_MM = 5000
STEEL_EXPANSION = 12.5e-6
SECTIONS = ("lower", "upper")

CHECKLIST = checklist(MP0074)
CHECK_NAMES = (*CHECKLIST, "no_internals")
INTERNAL_KEYS = ("name", "diameter_mm", "volume_m3", "from_mm", "to_mm", "wall_distance_mm", "adds")
KEYS = (
    "method",
    "kind",
    "base_height_mm",
    "hatch_top_mm",
    "sections",
    "seam_heights_mm",
    "bottom",
    "previous_dead_cavity",
    "dead_height_mm",
    "dip_point",
    "internals",
    "wall_temperature_c",
    "wall_expansion",
    "air_temperature_c",
    "air_pressure_kpa",
    "checks",
    "roof",
    *SHARED_KEYS,
)


def section_label(course: int, section: str) -> str:
    """The standard's notation: 2н is the lower section of the second course, and 2в the upper."""
    return f"{course}{'н' if section == 'lower' else 'в'}"


@dataclass(frozen=True)
class Section:
    """`points` has a row for each shot: slope distance in mm, horizontal angle and zenith angle in degrees."""

    course: int
    section: str
    points: Floats
    path: str

    @property
    def label(self) -> str:
        return section_label(self.course, self.section)


@dataclass(frozen=True)
class Bottom:
    """Heights above the dip point: a row for each radius, a column for each of the rings I–VIII."""

    radii_mm: Floats
    centre_mm: float | None


@dataclass(frozen=True)
class PreviousDeadCavity:
    volume_m3: float
    base_height_mm: float


@dataclass(frozen=True)
class Internal:
    """A part that spreads its volume evenly over its levels. The volume is positive when it adds capacity."""

    volume_m3: float
    from_mm: float
    to_mm: float
    diameter_mm: float | None


@dataclass(frozen=True)
class DipPoint:
    radius_mm: float
    angles_deg: list[float]
    heights_mm: list[float]


@dataclass(frozen=True)
class GeometricProtocol:
    base_height_mm: list[float]
    hatch_top_mm: list[float] | None
    sections: tuple[Section, ...]
    seam_heights_mm: Floats
    bottom: Bottom | PreviousDeadCavity
    dead_height_mm: list[float]
    dip_point: DipPoint | None
    internals: tuple[Internal, ...]
    wall_temperature_c: float | None
    wall_expansion: float
    air_temperature_c: float | None
    air_pressure_kpa: float | None
    failed_checks: tuple[str, ...]
    general: General = field(default_factory=General)
    roof: Roof | None = None
    # Version 1 of the method left the table unreduced when the wall's temperature was not given.
    air_stands_for_wall: bool = True

    @property
    def shell_temperature_c(self) -> float | None:
        """The temperature from which the table is reduced to 20 °C."""
        if self.wall_temperature_c is None and self.air_stands_for_wall:
            return self.air_temperature_c
        return self.wall_temperature_c

    @property
    def surveyed_bottom(self) -> Bottom | None:
        return self.bottom if isinstance(self.bottom, Bottom) else None


def read_geometric(case: object) -> GeometricProtocol:
    fields = Fields(case, "", KEYS)
    seams = _seams(fields)
    internals = fields.objects("internals", INTERNAL_KEYS, longest=MOST_INTERNALS, default=[])
    air_c = fields.number("air_temperature_c", COLDEST_C, HOTTEST_C, default=None)
    primary = fields.choice("kind", KINDS, default="primary") == "primary"
    general = read_general(fields, MP0074, CHECK_NAMES, primary=primary, air_temperature_c=air_c)
    return GeometricProtocol(
        base_height_mm=fields.numbers("base_height_mm", 1, LONGEST_MM, 1, MOST_READINGS),
        hatch_top_mm=fields.numbers("hatch_top_mm", 1, LONGEST_MM, 1, MOST_READINGS, default=None),
        sections=_sections(fields, courses=seams.shape[1]),
        seam_heights_mm=seams,
        bottom=_bottom(fields, primary),
        dead_height_mm=fields.numbers("dead_height_mm", 0, LONGEST_MM, 1, MOST_READINGS),
        dip_point=_dip_point(fields) if "dip_point" in fields else None,
        internals=tuple(map(_internal, internals)),
        wall_temperature_c=fields.number("wall_temperature_c", COLDEST_C, HOTTEST_C, default=None),
        wall_expansion=fields.number("wall_expansion", 0, 1e-4, STEEL_EXPANSION),
        air_temperature_c=air_c,
        air_pressure_kpa=fields.number("air_pressure_kpa", 30, 150, default=None),
        failed_checks=tuple(name for name in CHECKLIST if general.checks.get(name) is False),
        general=general,
        roof=read_roof(fields) if "roof" in fields else None,
        air_stands_for_wall=fields.raw("method_version", None) != FIRST_VERSION,
    )


def _seams(fields: Fields) -> Floats:
    rows: list[list[float]] = []
    for side, row in enumerate(fields.array("seam_heights_mm", 2, 2)):
        path = f"seam_heights_mm[{side}]"
        fewest, most = (len(rows[0]),) * 2 if rows else (1, MOST_COURSES)
        rows.append(numbers(row, path, 1, LONGEST_MM, fewest, most))
        for index, (below, above) in enumerate(pairwise(rows[-1]), start=1):
            if above <= below:
                template = N_("%(field)s is %(value)s after %(previous)s; seams are measured from the bottom and rise.")
                raise invalid(f"{path}[{index}]", template, value=above, previous=below)
    return np.array(rows)


def _sections(fields: Fields, courses: int) -> tuple[Section, ...]:
    found: dict[tuple[int, str], Section] = {}
    for item in fields.objects("sections", ("course", "section", "points"), 1, 2 * MOST_COURSES):
        course = item.number("course", 1, MOST_COURSES)
        if course > courses or not course.is_integer():
            template = N_("%(field)s must be a whole number up to %(count)s, the number of seam heights.")
            raise invalid(item.at("course"), template, count=courses)
        shots = item.array("points", FEWEST_POINTS, MOST_POINTS)
        points = [_point(shot, f"{item.at('points')}[{index}]") for index, shot in enumerate(shots)]
        section = Section(int(course), item.choice("section", SECTIONS), np.array(points), item.path)
        if found.setdefault((section.course, section.section), section) is not section:
            raise invalid(item.path, N_("%(field)s repeats section %(section)s."), section=section.label)
    for course in range(1, courses + 1):
        for name in SECTIONS if course > 1 else ("upper",):
            if (course, name) not in found:
                template = N_("%(field)s lacks section %(section)s (н is the lower one, в the upper).")
                raise invalid("sections", template, section=section_label(course, name))
    return tuple(found[key] for key in sorted(found))


def _point(shot: object, path: str) -> tuple[float, float, float]:
    distance, horizontal, zenith = array(shot, path, 3, 3)
    return (
        number(distance, f"{path}[0]", 100, LONGEST_MM),
        number(horizontal, f"{path}[1]", -360, 720),
        number(zenith, f"{path}[2]", 0, 360),
    )


def _bottom(fields: Fields, primary: bool) -> Bottom | PreviousDeadCavity:
    if "previous_dead_cavity" in fields:
        if "bottom" in fields or primary:
            template = N_("%(field)s is for a periodic verification in which the bottom was not surveyed.")
            raise invalid("previous_dead_cavity", template)
        previous = fields.object("previous_dead_cavity", ("volume_m3", "base_height_mm"))
        return PreviousDeadCavity(
            previous.number("volume_m3", 0, 1e6), previous.number("base_height_mm", 1, LONGEST_MM)
        )
    bottom = fields.object("bottom", ("centre_mm", "radii_mm"))
    limits = (-DEEPEST_BOTTOM_MM, DEEPEST_BOTTOM_MM)
    radii = [
        numbers(row, f"bottom.radii_mm[{index}]", *limits, BOTTOM_RINGS, BOTTOM_RINGS)
        for index, row in enumerate(bottom.array("radii_mm", BOTTOM_RADII, BOTTOM_RADII))
    ]
    return Bottom(np.array(radii), bottom.number("centre_mm", *limits, default=None))


def _dip_point(fields: Fields) -> DipPoint:
    point = fields.object("dip_point", ("radius_mm", "angle_deg", "height_mm"))
    if isinstance(point.raw("angle_deg"), list):
        angles = point.numbers("angle_deg", -360, 720, 1, MOST_READINGS)
    else:
        angles = [point.number("angle_deg", -360, 720)]
    heights = point.numbers("height_mm", -DEEPEST_BOTTOM_MM, DEEPEST_BOTTOM_MM, 0, MOST_READINGS, default=[])
    return DipPoint(point.number("radius_mm", 0, LONGEST_MM), angles, heights)


def _internal(part: Fields) -> Internal:
    part.text("name", default="")
    part.number("wall_distance_mm", 0, LONGEST_MM, default=None)
    from_mm, to_mm = (part.number(key, -DEEPEST_BOTTOM_MM, LONGEST_MM) for key in ("from_mm", "to_mm"))
    if to_mm - from_mm < 0.1:
        raise invalid(part.at("to_mm"), N_("%(field)s must be above the part's lower end."))
    if ("volume_m3" in part) == ("diameter_mm" in part):
        raise invalid(part.path, N_("%(field)s needs either a diameter or a volume."))
    diameter_mm = part.number("diameter_mm", 1, LONGEST_MM, default=None)
    volume_m3 = math.pi * diameter_mm**2 / 4e9 * (to_mm - from_mm) if diameter_mm else part.number("volume_m3", 0, 1e5)
    return Internal(volume_m3 if part.flag("adds") else -volume_m3, from_mm, to_mm, diameter_mm)
