"""The calibration table of a steel tank: МП 0074 section 11 and Appendix Г."""

from collections.abc import Sequence

import numpy as np

from metrology.messages import N_, Json
from metrology.reading import invalid
from metrology.rounding import round_half_even
from metrology.verification.base_height import (
    STEEL_BASE_HEIGHT,
    STEEL_TOLERANCE_MM,
    base_height_change_pct,
    is_within_limit,
)
from metrology.verification.conditions.condition import findings_on
from metrology.verification.conditions.geometric import ON_SHELL, Shell
from metrology.verification.geometric import bottom as bottoms
from metrology.verification.geometric.capacity import Shape
from metrology.verification.geometric.circle import FittedSection, fit_section
from metrology.verification.geometric.conditions import report_conditions, report_sections
from metrology.verification.geometric.protocol import METHOD as METHOD
from metrology.verification.geometric.protocol import Bottom, GeometricProtocol, PreviousDeadCavity
from metrology.verification.geometric.record import record_bottom, record_capacities, record_sections
from metrology.verification.geometric.roof import record_roof, require_room
from metrology.verification.geometric.shell import Tilt, limit_level_mm, mean_angle_deg, measure_courses, measure_tilt
from metrology.verification.repeats import Quantity, within_tolerance
from metrology.verification.result import ROW_STEP_MM, Calibration, Journal, row_levels, shown
from metrology.verification.standards import MP0074

DEAD_HEIGHT_TOLERANCE_MM = 1.0

HATCH_TOP = Quantity(N_("Height to the top of the gauging hatch"), "Hл", "МП 0074 10.1")
DEAD_HEIGHT = Quantity(N_("Height of the dead cavity"), "Hмп", "МП 0074 (Г.14)")


def calibrate_geometric(protocol: GeometricProtocol) -> Calibration:
    journal = Journal()
    report_conditions(journal, protocol)
    base = within_tolerance(protocol.base_height_mm, STEEL_BASE_HEIGHT, STEEL_TOLERANCE_MM)
    base_height_mm = journal.take("base_height_mm", base)
    if protocol.hatch_top_mm:
        journal.take("hatch_top_mm", within_tolerance(protocol.hatch_top_mm, HATCH_TOP, STEEL_TOLERANCE_MM))
    dead = within_tolerance(protocol.dead_height_mm, DEAD_HEIGHT, DEAD_HEIGHT_TOLERANCE_MM)
    dead_mm = journal.take("dead_height_mm", dead)

    sections = [fit_section(section) for section in protocol.sections]
    tilt = measure_tilt(sections)
    report_sections(journal, sections, tilt.slope)
    record_sections(journal, sections, tilt)
    rim_mm = bottoms.rim_mm(protocol.bottom) if isinstance(protocol.bottom, Bottom) else 0.0
    courses = measure_courses(journal, sections, protocol.seam_heights_mm, rim_mm)
    shape = Shape(courses, protocol.bottom, dead_mm, protocol.internals, _to_20_c(journal, protocol))
    _require_room(shape)
    bottom = None
    if isinstance(protocol.bottom, Bottom):
        bottom = record_bottom(journal, protocol.bottom, courses[0])
    else:
        _require_same_base_height(protocol.bottom, base_height_mm)
    record_capacities(journal, shape, bottom)

    limit_mm = _limit_level(journal, protocol, base_height_mm, courses[-1].top_mm, tilt)
    if dead_mm + ROW_STEP_MM > limit_mm:
        template = N_("%(field)s leaves no room for a table: the limit level is %(limit_mm)s mm.")
        raise invalid("dead_height_mm", template, limit_mm=limit_mm)
    journal.findings += findings_on(Shell(sections, courses, base_height_mm, limit_mm), ON_SHELL, MP0074)
    levels_mm = row_levels(limit_mm)
    volumes_m3 = shape.volumes_m3(levels_mm)
    dead_m3 = shape.volumes_m3(dead_mm)[0]
    if roof := protocol.roof:
        require_room(roof, min(course.m3_per_mm for course in courses), int(levels_mm[-1]))
        volumes_m3 -= roof.displaced_m3(levels_mm)
        dead_m3 -= roof.displaced_m3(dead_mm)
    # A pipe that starts under a part of the bottom that is still dry cannot take away liquid that is not there.
    volumes_m3 = np.maximum.accumulate(np.maximum(volumes_m3, 0))
    details = {
        "dead_volume_m3": shown(dead_m3),
        "roof": record_roof(journal, roof) if roof else None,
        "tilt": {"slope": tilt.slope, "direction_deg": tilt.direction_deg},
        "bottom": bottom,
        "courses": _course_rows(shape),
        "sections": _section_rows(sections),
    }
    return Calibration(METHOD, base_height_mm, 0, limit_mm, dead_mm, levels_mm, volumes_m3, journal, details)


def _to_20_c(journal: Journal, protocol: GeometricProtocol) -> float:
    if (shell_c := protocol.shell_temperature_c) is None:
        return 1.0
    factor = 1 + 2 * protocol.wall_expansion * (20 - shell_c)
    inputs = {"α": protocol.wall_expansion, "t": shell_c}
    journal.step("МП 0074 11.2.7", N_("Reduction to 20 °C"), "Kt = 1 + 2·α·(20 − t)", inputs, shown(factor, 9))
    return factor


def _require_room(shape: Shape) -> None:
    """Parts that take half the section are a slip of units, and could turn the table over."""
    narrowest = min(course.m3_per_mm for course in shape.courses)
    for index, part in enumerate(shape.internals):
        there_m3 = shape.internals_m3([part.from_mm, part.from_mm + 0.1])
        if abs(there_m3[1] - there_m3[0]) / 0.1 > narrowest / 2:
            raise invalid(f"internals[{index}]", N_("%(field)s takes more than half the tank's section."))


def _require_same_base_height(previous: PreviousDeadCavity, base_height_mm: int) -> None:
    change_pct = base_height_change_pct(base_height_mm, previous.base_height_mm)
    if not is_within_limit(change_pct):
        template = N_("The base height has changed by %(change_pct)s %%: the bottom must be surveyed (МП 0074 4.4).")
        raise invalid("previous_dead_cavity", template, change_pct=shown(change_pct))


def _limit_level(journal: Journal, protocol: GeometricProtocol, base_mm: int, top_mm: float, tilt: Tilt) -> int:
    radius_mm = phi_deg = 0.0
    if point := protocol.dip_point:
        radius_mm = point.radius_mm
        phi_deg = shown((mean_angle_deg(point.angles_deg) - tilt.direction_deg) % 360, 1)
    limit_mm = int(round_half_even(limit_level_mm(base_mm, top_mm, tilt.slope, radius_mm, phi_deg)))
    formula = "Hпр = Hб·η²/(1 + η²) + (Hв + η·r0·cos φ°)/√(1 + η²)"
    inputs = {"Hб": base_mm, "η": tilt.slope, "Hв": top_mm, "r0": radius_mm, "φ": phi_deg}
    journal.step("МП 0074 (2)", N_("Limit level"), formula, inputs, limit_mm, N_("mm"))
    return limit_mm


def _course_rows(shape: Shape) -> list[Json]:
    """`m3_per_mm` is the course's mean above the dead cavity, with its internal parts: the source of table В.2."""
    tops_mm = np.array([course.top_mm for course in shape.courses])
    starts_mm = np.r_[min(shape.dead_height_mm, tops_mm[0] - ROW_STEP_MM), tops_mm[:-1]]
    at_top_m3, at_start_m3 = np.split(shape.volumes_m3(np.r_[tops_mm, starts_mm]), 2)
    per_mm = (at_top_m3 - at_start_m3) / (tops_mm - starts_mm)
    return [
        {
            "course": course.number,
            "diameter_mm": course.diameter_mm,
            "height_mm": course.height_mm,
            "top_mm": course.top_mm,
            "m3_per_mm": shown(per_mm[index], 6),
            "capacity_m3": shown(at_top_m3[index]),
        }
        for index, course in enumerate(shape.courses)
    ]


def _section_rows(sections: Sequence[FittedSection]) -> list[Json]:
    return [
        {
            "course": fit.section.course,
            "section": fit.section.section,
            "radius_mm": shown(fit.circle.radius_mm, 2),
            "centre_mm": shown([fit.circle.a_mm, fit.circle.b_mm], 2),
            "height_mm": shown(fit.height_mm, 1),
            "angles_deg": shown(fit.angles_deg, 2),
            "deviations_mm": shown(fit.deviations_mm, 1),
            "bad_shot": fit.bad_shot,
        }
        for fit in sections
    ]
