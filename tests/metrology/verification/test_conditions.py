"""Each row of the table of conditions, broken alone in a protocol that meets all the others."""

import math
import re
from pathlib import Path

import pytest

from metrology.verification.calibrate import calibrate
from metrology.verification.conditions.table import CONDITIONS
from metrology.verification.simulation import geometric_protocol, volumetric_protocol
from tests.support.protocols import GENERAL, PONTOON

DOCS = Path(__file__).parents[3] / "docs" / "verification.md"


def filling():
    """100 m² at 20 °C, the origin at 400 mm, and 13 doses 100 mm apart."""
    dose = {"tank_c": 20, "meter_c": 20, "pressure_mpa": 0}
    return volumetric_protocol(100, 2000) | {
        "base_height_mm": [2000] * 5,
        "nominal_flow_m3_h": 100,
        "flow_tests": [flow(100)],
        "flow_range_m3_h": [50, 200],
        "doses": [{"level_mm": 100 * n, "pulses": 40_000 + 10_000 * n, **dose} for n in range(13)],
        "general": dict(GENERAL),
    }


def survey(**shape):
    """10 m across, with five courses of 1490 mm: nine sections."""
    return geometric_protocol(10_000, 7900, 5, cone_mm=0, **shape) | {"general": GENERAL | {"nominal_m3": 400}}


def flow(m3_h, seconds=180):
    return {"pulses": m3_h * seconds / 3.6, "seconds": seconds}


def doses(numbers, **values):
    return {f"doses.{number}.{key}": value for number in numbers for key, value in values.items()}


def ring(height_mm, angles_deg=range(0, 360, 30), radius_mm=5000):
    """Shots at a wall from a station 1700 mm above the bottom, on the tank's axis."""
    rise_mm = height_mm - 1700
    zenith = math.degrees(math.atan2(radius_mm, rise_mm))
    return [[math.hypot(radius_mm, rise_mm), angle, zenith] for angle in angles_deg]


def rings(heights_mm=None, **shots):
    """All nine sections; by default at a fifth and four fifths of each course."""
    usual_mm = [1490 * (course + share) for course in range(5) for share in (0.2, 0.8)][1:]
    return {f"sections.{index}.points": ring(mm, **shots) for index, mm in enumerate(heights_mm or usual_mm)}


def shifted(points, index, by_mm):
    points[index][0] += by_mm
    return points


ALL = range(13)
BOTH = [
    ("capacity_not_recorded", {"general.nominal_m3": None}),
    ("inspection_failed", {"checks.inspection": False}),
    ("inspection_not_recorded", {"checks.inspection": None}),
    ("air_temperature", {"air_temperature_c": 36}),
    ("air_temperature_not_recorded", {"air_temperature_c": None}),
    ("gas_over_limit", {"general.gas_mg_m3": 5000}),
    ("gas_over_limit", {"gas_limit_mg_m3": 3}),
    ("gas_not_recorded", {"general.gas_mg_m3": None}),
    ("few_people", {"general.people": 1}),
    ("means_not_named", {"general.means_named": False}),
    ("means_not_verified", {"general.means_verified": False}),
    ("means_verification_not_recorded", {"general.means_verified": None}),
    ("means_too_coarse", {"means_errors.temperature_c": 1}),
    ("means_errors_not_recorded", {"means_errors.temperature_c": None}),
    ("few_readings", {"dead_height_mm": [300]}),
    ("readings_disagree", {"dead_height_mm": [300, 303]}),
]
PERIODIC = {"kind": "periodic", "initial_volume_m3": 40}
VOLUMETRIC = [
    ("capacity_outside_scope", {"general.nominal_m3": 999}),
    ("capacity_outside_scope", {"general.nominal_m3": 30_001}),
    ("system_leaks", {"checks.leak_free": False}),
    ("leak_test_not_recorded", {"checks.leak_free": None}),
    ("precipitation", {"checks.dry_weather": False}),
    ("weather_not_recorded", {"checks.dry_weather": None}),
    ("air_in_system", {"checks.air_free": False}),
    ("air_in_system_not_recorded", {"checks.air_free": None}),
    ("filling_interrupted", {"checks.continuous": False}),
    ("continuity_not_recorded", {"checks.continuous": None}),
    ("tank_not_emptied", {"checks.emptied": False}),
    ("emptying_not_recorded", {"checks.emptied": None}),
    ("air_temperature", {"air_temperature_c": -11}),
    ("few_people", {"general.people": 2}),
    ("means_too_coarse", {"means_errors.level_mm": 2}),
    ("few_readings", {"initial_level_mm": [400] * 4}),
    ("outlier_dropped", {"base_height_mm": [2000] * 5 + [2014]}),
    ("liquid_temperature", doses(ALL, tank_c=36, meter_c=36)),
    ("temperature_corrected", doses([5], meter_c=21)),
    ("expansion_outside_table", {"density_kg_m3": 800}),
    ("temperature_not_measured", doses([12], tank_c=None)),
    ("samples_far_apart", doses(range(1, 12), tank_c=None)),
    ("viscosity", {"viscosity_mm2_s": 120}),
    ("viscosity_not_recorded", {"viscosity_range_mm2_s": None}),
    ("flow_not_recorded", {"flow_tests": None}),
    ("flow_test_short", {"flow_tests": [flow(100, seconds=90)]}),
    ("flow_unsteady", {"flow_tests": [flow(98.5, 200), flow(101.5)]}),
    ("flow_not_nominal", {"flow_tests": [flow(103)]}),
    ("flow_outside_range", {"flow_range_m3_h": [200, 1200]}),
    # 108 m³/h raises 100 m² by 0.3 mm/s.
    ("level_rises_fast", {"nominal_flow_m3_h": 110, "flow_tests": [flow(110)]}),
    ("level_rises_fast", doses([1], time_s=0) | doses([2], time_s=300)),
    ("dose_too_large", {"mode": "dynamic"}),
    ("dose_out_of_line", doses([5], pulses=90_900)),
    ("origin_in_dead_cavity", {"dead_height_mm": [410, 410]}),
    ("dead_height_not_recorded", PERIODIC | {"dead_height_mm": None}),
    ("dead_height_carried_over", PERIODIC | {"dead_height_mm": None, "previous_dead_height_mm": 300}),
    ("origin_not_float_level", {"roof_top_mm": 1600, "afloat_from_mm": 403}),
    ("float_level_not_recorded", {"roof_top_mm": 1600}),
    ("initial_volume_unknown", {"kind": "periodic"}),
    ("doses_end_below_limit", {"neck_height_mm": [300] * 5}),
]
FIRST_LOWER = {"course": 1, "section": "lower", "points": ring(298)}
GEOMETRIC = [
    ("method_extended", {"general.nominal_m3": 5000}),
    ("tank_not_cleaned", {"checks.cleaned": False}),
    ("cleaning_not_recorded", {"checks.cleaned": None}),
    ("air_temperature", {"air_temperature_c": -6}),
    ("means_too_coarse", {"means_errors.length_mm": 4}),
    ("readings_disagree", {"base_height_mm": [7900, 7903]}),
    ("readings_disagree", {"hatch_top_mm": [7910, 7913]}),
    ("readings_disagree", {"dead_height_mm": [350, 352]}),
    ("roof_outside_scope", {"roof": PONTOON}),
    ("air_pressure", {"air_pressure_kpa": 83}),
    ("air_pressure_not_recorded", {"air_pressure_kpa": None}),
    ("reduced_by_air", {"wall_temperature_c": None}),
    ("not_reduced", {"wall_temperature_c": None, "method_version": "1"}),
    ("course_heights_disagree", {"seam_heights_mm.1.4": 7457}),
    ("dip_point_not_recorded", {"dip_point": None}),
    ("station_zero_moved", {"dip_point.height_mm": [0, 4]}),
    ("internals_not_recorded", {"checks.no_internals": None}),
    (
        "dead_cavity_carried_over",
        {"kind": "periodic", "bottom": None, "previous_dead_cavity": {"volume_m3": 27, "base_height_mm": 7900}},
    ),
    ("bottom_point_suspect", {"bottom.radii_mm.7.3": 120}),
    ("section_not_used", {"sections": [FIRST_LOWER, *survey()["sections"]]}),
    ("few_points", rings() | {"sections.0.points": ring(1192, range(0, 360, 45))}),
    ("generatrices_far_apart", rings(angles_deg=range(0, 221, 20))),
    ("circle_not_closed", rings() | {"sections.0.points": shifted(ring(1192, range(0, 361, 30)), 12, 9)}),
    ("point_off_circle", rings() | {"sections.0.points": shifted(ring(1192), 7, -150)}),
    ("radius_suspect", rings() | {"sections.4.points": ring(4172, radius_mm=5030)}),
    ("tilt_suspect", {"sections": survey(tilt=0.03)["sections"]}),
    ("sections_misplaced", rings(range(1200, 1601, 50))),
    ("sections_misplaced", rings() | {"sections.1.points": ring(2235)}),
    ("limit_above_base_height", {"base_height_mm": [7400, 7400]}),
    # A section that is no higher than the one below cannot be in its place either.
    ("sections_out_of_order sections_misplaced", rings() | {"sections.2.points": ring(1788)}),
]
BREACHES = [(filling, *each) for each in BOTH + VOLUMETRIC] + [(survey, *each) for each in BOTH + GEOMETRIC]


def findings(make, changes):
    """`changes` are by dotted path."""
    case = make()
    for path, value in changes.items():
        *parents, last = (int(step) if step.isdecimal() else step for step in path.split("."))
        holder = case
        for step in parents:
            holder = holder[step]
        holder[last] = value
    return calibrate(case)["findings"]


@pytest.mark.parametrize(
    ("make", "changes"),
    [
        (filling, {}),
        (filling, PERIODIC | {"checks.inspection": None}),
        (filling, {"roof_top_mm": 1600, "afloat_from_mm": 402, "general.gas_mg_m3": 300, "general.nominal_m3": 30_000}),
        (survey, {}),
        (survey, rings() | {"general.people": 2, "general.gas_mg_m3": 0}),
    ],
)
def test_a_protocol_that_meets_every_condition_has_no_finding(make, changes):
    assert findings(make, changes) == []


@pytest.mark.parametrize(("make", "codes", "changes"), BREACHES, ids=[f"{m.__name__}-{c}" for m, c, _ in BREACHES])
def test_a_broken_condition_gives_its_finding_and_no_other(make, codes, changes):
    assert {finding["code"] for finding in findings(make, changes)} == set(codes.split())


def test_every_row_is_broken_for_each_of_its_methods():
    broken = {
        (make()["method"], finding["code"], finding["template"])
        for make, _codes, changes in BREACHES
        for finding in findings(make, changes)
    }
    methods = ("rmg108", "mp0074")
    assert broken == {(each, row.code, row.message) for row in CONDITIONS for each in methods if each in row.clauses}


def test_the_docs_list_the_table():
    section = DOCS.read_text(encoding="utf-8").partition("\n## Conditions\n")[2].partition("\n## ")[0]
    listed = re.findall(r"^\| `(\w+)` \|(.*?)\|(.*?)\|(.*?)\|", section, flags=re.M)
    assert [tuple(cell.strip() for cell in row) for row in listed] == [
        (row.code, row.clauses.get("rmg108", ""), row.clauses.get("mp0074", ""), row.effect) for row in CONDITIONS
    ]
