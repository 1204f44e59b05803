"""Conditions on a survey by МП 0074: what was recorded, where the sections were shot, and what looks like a slip."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from metrology.messages import N_
from metrology.verification.conditions.condition import Breaches, Condition, Effect, breach_if, rounded
from metrology.verification.geometric.circle import FittedSection
from metrology.verification.geometric.protocol import GeometricProtocol
from metrology.verification.geometric.shell import Course

GENERATRICES = 12
WIDEST_STEP_DEG = 35
SECTION_SHARES = {"lower": 0.2, "upper": 0.8}
SECTION_OFF_SHARE = 0.1
# Table 2 allows a length ±3 mm, so two measurements of it may be twice that apart.
LENGTH_ERROR_MM = 3
ODD_RADIUS_SHARE = 0.005
LARGE_TILT = 0.02
ODD_BOTTOM_POINT_MM = 50


@dataclass(frozen=True)
class Survey:
    protocol: GeometricProtocol


@dataclass(frozen=True)
class Sections:
    fits: Sequence[FittedSection]
    slope: float


@dataclass(frozen=True)
class Shell:
    fits: Sequence[FittedSection]
    courses: Sequence[Course]
    base_mm: int
    limit_mm: int


def has_roof(survey: Survey) -> Breaches:
    return breach_if(survey.protocol.roof)


def pressure_outside_range(survey: Survey) -> Breaches:
    pressure_kpa = survey.protocol.air_pressure_kpa
    return breach_if(pressure_kpa is not None and not 84 <= pressure_kpa <= 106.7, pressure_kpa=pressure_kpa)


def pressure_missing(survey: Survey) -> Breaches:
    return breach_if(survey.protocol.air_pressure_kpa is None)


def reduced_by_air(survey: Survey) -> Breaches:
    protocol = survey.protocol
    by_air = protocol.wall_temperature_c is None and protocol.shell_temperature_c is not None
    return breach_if(by_air, air_c=protocol.air_temperature_c)


def not_reduced(survey: Survey) -> Breaches:
    return breach_if(survey.protocol.shell_temperature_c is None)


def course_heights_disagree(survey: Survey) -> Breaches:
    spreads_mm = np.ptp(np.diff(survey.protocol.seam_heights_mm, prepend=0), axis=0)
    # The first course is left out: on a tilted tank its two sides start from different heights.
    for number, spread_mm in enumerate(map(rounded, spreads_mm[1:]), start=2):
        yield from breach_if(spread_mm > 2 * LENGTH_ERROR_MM, number=number, spread_mm=spread_mm)


def dip_point_missing(survey: Survey) -> Breaches:
    point = survey.protocol.dip_point
    return breach_if(not (point and point.heights_mm))


def station_zero_moved(survey: Survey) -> Breaches:
    point = survey.protocol.dip_point
    off_mm = max(point.heights_mm if point else [], key=abs, default=0)
    return breach_if(abs(off_mm) > 1, height_mm=off_mm)


def internals_missing(survey: Survey) -> Breaches:
    return breach_if(not survey.protocol.internals and not survey.protocol.general.checks.get("no_internals"))


def dead_cavity_carried_over(survey: Survey) -> Breaches:
    return breach_if(survey.protocol.surveyed_bottom is None)


def bottom_point_suspect(survey: Survey) -> Breaches:
    """A point far above or below all of its neighbours along the radius and the ring."""
    if not (bottom := survey.protocol.surveyed_bottom):
        return
    heights = bottom.radii_mm
    along = np.pad(heights, ((0, 0), (1, 1)), mode="reflect")
    neighbours = np.array([np.roll(heights, 1, axis=0), np.roll(heights, -1, axis=0), along[:, :-2], along[:, 2:]])
    beyond_mm = np.maximum(heights - neighbours.max(axis=0), neighbours.min(axis=0) - heights)
    for radius, ring in np.argwhere(beyond_mm > ODD_BOTTOM_POINT_MM):
        yield {"radius": radius + 1, "ring": ring + 1, "off_mm": rounded(beyond_mm[radius, ring], 1)}


def section_not_used(sections: Sections) -> Breaches:
    return breach_if(any((fit.section.course, fit.section.section) == (1, "lower") for fit in sections.fits))


def few_points(sections: Sections) -> Breaches:
    for fit in sections.fits:
        yield from breach_if(len(fit.angles_deg) < GENERATRICES, section=fit.section.label, count=len(fit.angles_deg))


def generatrices_far_apart(sections: Sections) -> Breaches:
    """A section with too few points has a finding of its own."""
    steps_deg = {}
    for fit in sections.fits:
        around = np.sort(fit.angles_deg)
        step_deg = rounded(np.diff(around, append=around[0] + 360).max(), 1)
        if len(around) >= GENERATRICES and step_deg > WIDEST_STEP_DEG:
            steps_deg[fit.section.label] = step_deg
    return breach_if(steps_deg, sections=list(steps_deg), step_deg=max(steps_deg.values(), default=0))


def circle_not_closed(sections: Sections) -> Breaches:
    for fit in sections.fits:
        off_mm = abs(rounded(fit.closure_mm or 0, 1))
        yield from breach_if(off_mm > 2 * LENGTH_ERROR_MM, section=fit.section.label, off_mm=off_mm)


def point_off_circle(sections: Sections) -> Breaches:
    for fit in sections.fits:
        if fit.bad_shot is not None:
            off_mm = rounded(fit.deviations_mm[fit.bad_shot], 1)
            yield {"section": fit.section.label, "number": fit.bad_shot, "off_mm": off_mm}


def radius_suspect(sections: Sections) -> Breaches:
    usual_mm = float(np.median([fit.circle.radius_mm for fit in sections.fits]))
    for fit in sections.fits:
        if abs(fit.circle.radius_mm / usual_mm - 1) > ODD_RADIUS_SHARE:
            radius_mm = rounded(fit.circle.radius_mm, 1)
            yield {"section": fit.section.label, "radius_mm": radius_mm, "usual_mm": rounded(usual_mm, 1)}


def sections_out_of_order(sections: Sections) -> Breaches:
    for below, above in pairwise(sections.fits):
        yield from breach_if(above.height_mm <= below.height_mm, section=above.section.label, below=below.section.label)


def tilt_suspect(sections: Sections) -> Breaches:
    return breach_if(sections.slope > LARGE_TILT, slope=sections.slope)


def sections_misplaced(shell: Shell) -> Breaches:
    """The station's own height is not recorded, so it is taken as that which puts most sections in their places."""
    courses = [shell.courses[fit.section.course - 1] for fit in shell.fits]
    heights_mm = np.array([course.height_mm for course in courses])
    shares = np.array([SECTION_SHARES[fit.section.section] for fit in shell.fits])
    places_mm = np.array([course.top_mm for course in courses]) - (1 - shares) * heights_mm
    stations_mm = places_mm - [fit.height_mm for fit in shell.fits]
    off_mm = np.abs(stations_mm - np.median(stations_mm))
    labels = [fit.section.label for fit in compress(shell.fits, off_mm > SECTION_OFF_SHARE * heights_mm)]
    return breach_if(labels, sections=labels, off_mm=rounded(off_mm.max(), 0))


def limit_above_base_height(shell: Shell) -> Breaches:
    return breach_if(shell.limit_mm > shell.base_mm, limit_mm=shell.limit_mm, base_mm=shell.base_mm)


# fmt: off
ON_SURVEY: tuple[Condition[Survey], ...] = (
    Condition(
        "roof_outside_scope", has_roof, Effect.PRINTED,
        N_(
            "МП 0074 is written for a fixed roof (section 1). The pontoon or floating roof is deducted by its mass."
        ),
        {"mp0074": "1"},
    ),
    Condition(
        "air_pressure", pressure_outside_range, Effect.NEEDS_CONCLUSION,
        N_("The air pressure was %(pressure_kpa)s kPa; МП 0074 4.2 allows 84 to 106.7 kPa."),
        {"mp0074": "4.2"},
    ),
    Condition(
        "air_pressure_not_recorded", pressure_missing, Effect.PRINTED,
        N_("The air pressure is not recorded (%(clause)s)."),
        {"mp0074": "4.2, 9.1.2"},
    ),
    Condition(
        "reduced_by_air", reduced_by_air, Effect.PRINTED,
        N_(
            "The wall's temperature is not recorded, so the air's %(air_c)s °C reduces the table to 20 °C "
            "(%(clause)s)."
        ),
        {"mp0074": "11.2.7"},
    ),
    Condition(
        "not_reduced", not_reduced, Effect.PRINTED,
        N_("The wall's temperature is not known, so the table is not reduced to 20 °C (%(clause)s)."),
        {"mp0074": "11.2.7"},
    ),
    Condition(
        "course_heights_disagree", course_heights_disagree, Effect.NEEDS_CONCLUSION,
        N_("The height of course %(number)s differs by %(spread_mm)s mm between the two generatrices."),
        {"mp0074": "6, 10.3"},
    ),
    Condition(
        "dip_point_not_recorded", dip_point_missing, Effect.PRINTED,
        N_("The dip point's place and height are not recorded (%(clause)s)."),
        {"mp0074": "3.1, 10.4.3"},
    ),
    Condition(
        "station_zero_moved", station_zero_moved, Effect.NEEDS_CONCLUSION,
        N_("The dip point reads %(height_mm)s mm instead of 0: the station's zero has moved (10.4.3)."),
        {"mp0074": "10.4.3"},
    ),
    Condition(
        "internals_not_recorded", internals_missing, Effect.PRINTED,
        N_("No internal part is recorded, nor that the tank has none (%(clause)s)."),
        {"mp0074": "3.1, 10.5"},
    ),
    Condition(
        "dead_cavity_carried_over", dead_cavity_carried_over, Effect.NOTE,
        N_("The dead cavity's capacity is the previous one (МП 0074 4.4); rows inside it take a flat bottom."),
        {"mp0074": "4.4"},
    ),
    Condition(
        "bottom_point_suspect", bottom_point_suspect, Effect.NEEDS_CONCLUSION,
        N_("The bottom at radius %(radius)s, ring %(ring)s is %(off_mm)s mm from its nearest neighbour."),
        {"mp0074": "10.4.1"},
    ),
)

ON_SECTIONS: tuple[Condition[Sections], ...] = (
    Condition(
        "section_not_used", section_not_used, Effect.NOTE,
        N_("The first course takes its diameter from its upper section alone."),
        {"mp0074": "10.2.1"},
    ),
    Condition(
        "few_points", few_points, Effect.NEEDS_CONCLUSION,
        N_("Section %(section)s has %(count)s points; МП 0074 10.2.1 asks for 12."),
        {"mp0074": "10.2.1"},
    ),
    Condition(
        "generatrices_far_apart", generatrices_far_apart, Effect.PRINTED,
        N_(
            "Generatrices are up to %(step_deg)s° apart in sections %(sections)s; %(clause)s asks for steps of 30°."
        ),
        {"mp0074": "10.2.2"},
    ),
    Condition(
        "circle_not_closed", circle_not_closed, Effect.NEEDS_CONCLUSION,
        N_("The closing shot of section %(section)s is %(off_mm)s mm from the first."),
        {"mp0074": "6, 10.2.2"},
    ),
    Condition(
        "point_off_circle", point_off_circle, Effect.NEEDS_CONCLUSION,
        N_("Section %(section)s, generatrix %(number)s is %(off_mm)s mm off the circle: a bad shot?"),
        {"mp0074": "10.2.2"},
    ),
    Condition(
        "radius_suspect", radius_suspect, Effect.NEEDS_CONCLUSION,
        N_("The radius of section %(section)s is %(radius_mm)s mm; the others are near %(usual_mm)s mm."),
        {"mp0074": "10.2.2"},
    ),
    Condition(
        "sections_out_of_order", sections_out_of_order, Effect.NEEDS_CONCLUSION,
        N_("Section %(section)s was shot no higher than section %(below)s: are they swapped?"),
        {"mp0074": "10.2.2"},
    ),
    Condition(
        "tilt_suspect", tilt_suspect, Effect.NEEDS_CONCLUSION,
        N_("The tilt is %(slope)s. Check that the station was levelled and stayed in one place."),
        {"mp0074": "9.1.4"},
    ),
)

ON_SHELL: tuple[Condition[Shell], ...] = (
    Condition(
        "sections_misplaced", sections_misplaced, Effect.PRINTED,
        N_(
            "Sections %(sections)s are up to %(off_mm)s mm from their places, a fifth of a course from a seam "
            "(%(clause)s)."
        ),
        {"mp0074": "10.2.1"},
    ),
    Condition(
        "limit_above_base_height", limit_above_base_height, Effect.NEEDS_CONCLUSION,
        N_("The limit level, %(limit_mm)s mm, is above the base height of %(base_mm)s mm."),
        {"mp0074": "11.2.2"},
    ),
)
# fmt: on
