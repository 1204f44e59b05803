"""Protocols that a verifier would record in tanks of known shape, for the demo and the benchmark."""

import math

import numpy as np

from metrology.density import beta15, ctl, to_density15
from metrology.messages import Json
from metrology.verification.geometric.bottom import RINGS
from metrology.verification.geometric.protocol import BOTTOM_RADII
from metrology.verification.result import shown
from metrology.verification.standards import MP0074, RMG108
from metrology.verification.volumetric.protocol import (
    CHECKLIST,
    CONCRETE_EXPANSION,
    OIL_COMPRESSIBILITY_PER_MPA,
    TAPE_EXPANSION,
)


def volumetric_protocol(
    area_m2: float, base_height_mm: int, *, origin_mm: int = 400, neck_mm: int = 400, step_mm: float = 100
) -> Json:
    """A prism filled with oil that warms from 12 to 14 °C. Its true table is area × (origin + level)."""
    count = math.ceil((base_height_mm - neck_mm - origin_mm) / step_mm) + 1
    levels_mm = np.round(np.arange(count) * step_mm, 3)
    tank_c = np.round(np.linspace(12, 14, count), 2)
    meter_c = np.r_[tank_c[0], tank_c[1:] + 1]
    density = 858.0
    pressure_mpa = 0.4
    pulses_per_m3 = 1000
    beta = beta15(to_density15(density, tank_c[0]))
    held_m3 = area_m2 * (origin_mm + levels_mm) / 1000 / (1 + (2 * CONCRETE_EXPANSION + TAPE_EXPANSION) * (20 - tank_c))
    poured_m3 = np.diff(held_m3 * ctl(beta, tank_c), prepend=0) / ctl(beta, meter_c)
    pulses = np.rint(np.cumsum(poured_m3) / (1 + OIL_COMPRESSIBILITY_PER_MPA * pressure_mpa) * pulses_per_m3)
    flow_m3_h = max(round(area_m2 * 0.72, -1), 10)  # 0.2 mm/s
    return {
        "method": "rmg108",
        "kind": "primary",
        "mode": "static" if step_mm > 10 else "dynamic",
        "base_height_mm": [base_height_mm + off for off in (0, 1, 14, -1, 0, 0)],
        "neck_height_mm": [neck_mm + off for off in (0, 1, -1, 0, 0)],
        "dead_height_mm": [origin_mm - 100] * 2,
        "initial_level_mm": [origin_mm + off for off in (0, -1, 1, 0, 0)],
        "pulses_per_m3": pulses_per_m3,
        "density_kg_m3": density,
        "nominal_flow_m3_h": flow_m3_h,
        "flow_tests": [{"pulses": 6000, "seconds": round(6 * 3600 / flow_m3_h * share, 2)} for share in (1, 1.004)],
        "flow_range_m3_h": [flow_m3_h / 2, flow_m3_h * 2],
        "viscosity_mm2_s": 18,
        "viscosity_range_mm2_s": [1, 100],
        "air_temperature_c": 16,
        "checks": dict.fromkeys(CHECKLIST, True),
        "means_errors": dict(RMG108.means_errors),
        "doses": [
            {"level_mm": level, "pulses": int(total), "tank_c": tank, "meter_c": meter, "pressure_mpa": pressure_mpa}
            for level, total, tank, meter in zip(
                levels_mm.tolist(), pulses, tank_c.tolist(), shown(meter_c, 2), strict=True
            )
        ],
    }


def geometric_protocol(
    diameter_mm: float,
    base_height_mm: int,
    courses: int,
    *,
    course_mm: int = 1490,
    cone_mm: float = 40,
    tilt: float = 0.0,
    roughness_mm: float = 0.0,
) -> Json:
    """A cylinder on a cone whose tip is `cone_mm` above the rim, shot from off its axis. The dip point is on the rim.

    The top leans towards 90°. `roughness_mm` makes the wall oval and dented without changing its mean radius.
    """
    random = np.random.default_rng(74)
    angles = np.radians(np.arange(12) * 30)
    sections = []
    for course in range(1, courses + 1):
        for name, share in (("lower", 0.2), ("upper", 0.8))[course == 1 :]:
            above_station_mm = (course - 1 + share) * course_mm - 1700
            a_mm = 180
            b_mm = -120 + tilt * above_station_mm
            dents = np.cos(2 * angles + 0.3 * course) + random.normal(0, 0.3, 12)
            radii_mm = diameter_mm / 2 + roughness_mm * (dents - dents.mean())
            along_mm = a_mm * np.cos(angles) + b_mm * np.sin(angles)
            level_mm = along_mm + np.sqrt(radii_mm**2 - a_mm**2 - b_mm**2 + along_mm**2)
            slope_mm = np.hypot(level_mm, above_station_mm)
            zenith = np.arctan2(level_mm, above_station_mm)
            points = zip(shown(slope_mm, 1), range(0, 360, 30), shown(np.degrees(zenith), 5), strict=True)
            sections.append({"course": course, "section": name, "points": [list(point) for point in points]})
    bumps_mm = roughness_mm * random.normal(0, 0.5, (BOTTOM_RADII, len(RINGS) - 1))
    return {
        "method": "mp0074",
        "kind": "primary",
        "base_height_mm": [base_height_mm - 1, base_height_mm + 1],
        "sections": sections,
        "seam_heights_mm": [[course_mm * number for number in range(1, courses + 1)] for _ in range(2)],
        "bottom": {"centre_mm": cone_mm, "radii_mm": shown(cone_mm * (1 - RINGS[1:]) + bumps_mm, 1)},
        "dead_height_mm": [350, 350],
        "air_temperature_c": 18,
        "air_pressure_kpa": 99.8,
        "wall_temperature_c": 20,
        "dip_point": {"radius_mm": round(diameter_mm * 0.47), "angle_deg": [0, 0], "height_mm": [0, 0]},
        "checks": {"inspection": True, "cleaned": True, "no_internals": True},
        "means_errors": dict(MP0074.means_errors),
    }
