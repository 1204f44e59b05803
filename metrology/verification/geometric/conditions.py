"""The conditions of МП 0074 section 4, and what looks wrong in a survey, as findings."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from metrology.messages import N_
from metrology.verification.checks import report_air, report_checks
from metrology.verification.geometric.circle import FittedSection
from metrology.verification.geometric.protocol import CHECKLIST, Bottom, GeometricProtocol
from metrology.verification.result import Journal, shown

GENERATRICES = 12
# Table 2 allows a length ±3 mm, so two measurements of it may be twice that apart.
LENGTH_ERROR_MM = 3
ODD_RADIUS_SHARE = 0.005
LARGE_TILT = 0.02
ODD_BOTTOM_POINT_MM = 50


def report_conditions(journal: Journal, protocol: GeometricProtocol) -> None:
    report_checks(journal, protocol.failed_checks, CHECKLIST)
    report_air(journal, protocol.air_temperature_c, -5, 35, "МП 0074 4.1")
    if protocol.air_pressure_kpa is not None and not 84 <= protocol.air_pressure_kpa <= 106.7:
        template = N_("The air pressure was %(pressure_kpa)s kPa; МП 0074 4.2 allows 84 to 106.7 kPa.")
        journal.find("air_pressure", template, pressure_kpa=protocol.air_pressure_kpa)
    heights_mm = np.diff(protocol.seam_heights_mm, prepend=0)
    # The first course is left out: on a tilted tank its two sides start from different heights.
    for index, spread_mm in enumerate(shown(np.ptp(heights_mm, axis=0))[1:], start=2):
        if spread_mm > 2 * LENGTH_ERROR_MM:
            template = N_("The height of course %(number)s differs by %(spread_mm)s mm between the two generatrices.")
            journal.find("course_heights_disagree", template, number=index, spread_mm=spread_mm)
    if protocol.dip_point and (off_mm := max(protocol.dip_point.heights_mm, key=abs, default=0)) and abs(off_mm) > 1:
        template = N_("The dip point reads %(height_mm)s mm instead of 0: the station's zero has moved (10.4.3).")
        journal.find("station_zero_moved", template, height_mm=off_mm)
    if isinstance(protocol.bottom, Bottom):
        _report_bottom(journal, protocol.bottom)


def _report_bottom(journal: Journal, bottom: Bottom) -> None:
    """A point far above or below all of its neighbours along the radius and the ring."""
    heights = bottom.radii_mm
    along = np.pad(heights, ((0, 0), (1, 1)), mode="reflect")
    neighbours = np.array([np.roll(heights, 1, axis=0), np.roll(heights, -1, axis=0), along[:, :-2], along[:, 2:]])
    beyond_mm = np.maximum(heights - neighbours.max(axis=0), neighbours.min(axis=0) - heights)
    for radius, ring in np.argwhere(beyond_mm > ODD_BOTTOM_POINT_MM):
        template = N_("The bottom at radius %(radius)s, ring %(ring)s is %(off_mm)s mm from its nearest neighbour.")
        off_mm = shown(beyond_mm[radius, ring], 1)
        journal.find("bottom_point_suspect", template, radius=radius + 1, ring=ring + 1, off_mm=off_mm)


def report_sections(journal: Journal, sections: Sequence[FittedSection], slope: float) -> None:
    usual_mm = float(np.median([fit.circle.radius_mm for fit in sections]))
    for fit in sections:
        label = fit.section.label
        if (fit.section.course, fit.section.section) == (1, "lower"):
            journal.find("section_not_used", N_("The first course takes its diameter from its upper section alone."))
        if len(fit.angles_deg) < GENERATRICES:
            template = N_("Section %(section)s has %(count)s points; МП 0074 10.2.1 asks for 12.")
            journal.find("few_points", template, section=label, count=len(fit.angles_deg))
        if fit.closure_mm is not None and abs(shown(fit.closure_mm, 1)) > 2 * LENGTH_ERROR_MM:
            template = N_("The closing shot of section %(section)s is %(off_mm)s mm from the first.")
            journal.find("circle_not_closed", template, section=label, off_mm=abs(shown(fit.closure_mm, 1)))
        if fit.bad_shot is not None:
            template = N_("Section %(section)s, generatrix %(number)s is %(off_mm)s mm off the circle: a bad shot?")
            off_mm = shown(fit.deviations_mm[fit.bad_shot], 1)
            journal.find("point_off_circle", template, section=label, number=fit.bad_shot, off_mm=off_mm)
        if abs(fit.circle.radius_mm / usual_mm - 1) > ODD_RADIUS_SHARE:
            template = N_("The radius of section %(section)s is %(radius_mm)s mm; the others are near %(usual_mm)s mm.")
            radius_mm = shown(fit.circle.radius_mm, 1)
            journal.find("radius_suspect", template, section=label, radius_mm=radius_mm, usual_mm=shown(usual_mm, 1))
    for below, above in pairwise(sections):
        if above.height_mm <= below.height_mm:
            template = N_("Section %(section)s was shot no higher than section %(below)s: are they swapped?")
            journal.find("sections_out_of_order", template, section=above.section.label, below=below.section.label)
    if slope > LARGE_TILT:
        template = N_("The tilt is %(slope)s. Check that the station was levelled and stayed in one place.")
        journal.find("tilt_suspect", template, slope=slope)
