import math

import numpy as np
import pytest

from metrology.messages import Refusal
from metrology.verification.calibrate import calibrate
from metrology.verification.geometric.circle import fit_circle
from metrology.verification.geometric.shell import limit_level_mm
from metrology.verification.simulation import geometric_protocol
from tests.support.protocols import GENERAL, PONTOON, sample

AREA_M2 = math.pi * 5**2


def protocol(cone_mm=0, tilt=0, **changes):
    """A cylinder 10 m across, of three courses of 1490 mm."""
    return {
        **geometric_protocol(10_000, 4900, 3, cone_mm=cone_mm, tilt=tilt),
        "general": GENERAL | {"nominal_m3": 400},
        **changes,
    }


def volume(result, level_mm):
    return dict(result["table"])[level_mm]


def codes(result):
    return {finding["code"] for finding in result["findings"]}


def test_a_plain_cylinder():
    result = calibrate(protocol())
    levels, volumes = np.array(result["table"]).T
    assert volumes == pytest.approx(AREA_M2 * levels / 1000, rel=2e-5, abs=1e-3)
    assert (result["limit_level_mm"], result["dead_height_mm"], result["findings"]) == (4470, 350, [])
    assert result["dead_volume_m3"] == pytest.approx(AREA_M2 * 0.35, abs=1e-3)
    assert [course["m3_per_mm"] for course in result["courses"]] == pytest.approx([AREA_M2 / 1000] * 3, rel=2e-5)


def test_the_centre_settles_as_well_as_the_radius():
    angles = np.radians([0, 20, 45, 60, 100, 130, 170, 200, 260, 300])
    circle = fit_circle(1500 + 5000 * np.cos(angles), -900 + 5000 * np.sin(angles))
    assert (circle.a_mm, circle.b_mm, circle.radius_mm) == pytest.approx((1500, -900, 5000), abs=0.01)


def test_a_closing_shot_is_compared_but_not_counted():
    case = protocol()
    distance, _, zenith = case["sections"][0]["points"][0]
    case["sections"][0]["points"].append([distance + 9, 360, zenith])
    result = calibrate(case)
    assert (result["table"], codes(result)) == (calibrate(protocol())["table"], {"circle_not_closed"})


def test_shots_in_face_two_give_the_same_tank():
    case = protocol()
    for section in case["sections"]:
        section["points"] = [[distance, angle + 180, 360 - zenith] for distance, angle, zenith in section["points"]]
    assert volume(calibrate(case), 4000) == pytest.approx(AREA_M2 * 4, abs=3e-3)


def test_a_bad_shot_is_named_and_an_oval_wall_is_not():
    case = protocol(**geometric_protocol(10_000, 4900, 3, roughness_mm=15))
    assert codes(calibrate(case)) == set()
    case["sections"][2]["points"][7][0] -= 150
    result = calibrate(case)
    assert [(item["params"]["section"], item["params"]["number"]) for item in result["findings"]] == [("2в", 7)]
    assert result["sections"][2]["bad_shot"] == 7


@pytest.mark.parametrize("level_mm", [0, 10, 50, 90, 100, 110, 300])
def test_liquid_round_a_raised_cone(level_mm):
    wet = min(level_mm / 100, 1)
    cone_under_m = 0.1 / 3 * (1 - (1 - wet) ** 3)
    expected = AREA_M2 * (level_mm / 1000 - cone_under_m)
    assert volume(calibrate(protocol(cone_mm=100)), level_mm) == pytest.approx(expected, abs=1e-3)


def test_a_sunken_cone_holds_liquid_at_level_zero():
    assert volume(calibrate(protocol(cone_mm=-90)), 0) == pytest.approx(AREA_M2 * 0.03, abs=1e-3)


def test_a_dip_point_above_the_rim_shifts_the_seams_and_the_volumes():
    result = calibrate(protocol(bottom={"radii_mm": [[-30] * 8] * 8}))
    assert (result["limit_level_mm"], volume(result, 70)) == (4440, pytest.approx(AREA_M2 * 0.1, abs=1e-3))
    assert result["bottom"]["rim_shift_m3"] == pytest.approx(-AREA_M2 * 0.03, abs=1e-3)


def test_a_centre_that_was_not_shot_is_level_with_ring_one():
    radii = protocol(cone_mm=100)["bottom"]["radii_mm"]
    result = calibrate(protocol(bottom={"radii_mm": radii}))
    assert result["bottom"]["unevenness_m3"] == pytest.approx(AREA_M2 * 0.1 / 3 * (1 - 0.35**3), abs=1e-3)


def test_a_part_displaces_over_its_own_heights_and_a_manhole_adds():
    pipe = {"diameter_mm": 1000, "from_mm": 1000, "to_mm": 3000}
    manhole = {"volume_m3": 0.2, "from_mm": 400, "to_mm": 1000, "adds": True}
    plain, fitted = calibrate(protocol()), calibrate(protocol(internals=[pipe, manhole]))
    changes = [volume(fitted, level) - volume(plain, level) for level in (400, 700, 1000, 2000, 4000)]
    assert changes == pytest.approx([0, 0.1, 0.2, 0.2 - math.pi / 4, 0.2 - math.pi / 2], abs=1e-3)


def test_the_table_never_falls_under_a_pipe_that_starts_below_the_bottom():
    result = calibrate(protocol(cone_mm=300, internals=[{"diameter_mm": 3000, "from_mm": 0, "to_mm": 3000}]))
    volumes = [row[1] for row in result["table"]]
    assert (volumes[0], volumes) == (0, sorted(volumes))


def test_a_wall_temperature_reduces_the_table_to_twenty_degrees():
    ratio = volume(calibrate(protocol(wall_temperature_c=0)), 4000) / volume(calibrate(protocol()), 4000)
    assert ratio == pytest.approx(1.0005, abs=5e-6)


@pytest.mark.parametrize(("angle_deg", "limit_mm"), [(90, 4510), (270, 4430), ([359, 1], 4470)])
def test_tilt_moves_the_limit_level_by_the_dip_points_side(angle_deg, limit_mm):
    result = calibrate(protocol(tilt=0.01, dip_point={"radius_mm": 4000, "angle_deg": angle_deg}))
    assert result["tilt"] == pytest.approx({"slope": 0.01, "direction_deg": 90}, rel=3e-3)
    assert result["limit_level_mm"] == limit_mm


def test_the_limit_level_equals_formula_2_as_printed():
    sine = 0.03 / math.sqrt(1 + 0.03**2)
    printed = sine * (7800 * sine + 7450 / 0.03 + 3500 * math.cos(math.radians(40)))
    assert limit_level_mm(7800, 7450, 0.03, 3500, 40) == pytest.approx(printed)


def test_a_periodic_verification_may_keep_the_dead_cavity_while_the_base_height_holds():
    case = protocol(kind="periodic", bottom=None, previous_dead_cavity={"volume_m3": 26, "base_height_mm": 4896})
    result = calibrate(case)
    assert (volume(result, 350), volume(result, 1350)) == pytest.approx((26, 26 + AREA_M2), abs=2e-3)
    case["previous_dead_cavity"]["base_height_mm"] = 4895
    with pytest.raises(Refusal, match="must be surveyed"):
        calibrate(case)


def test_without_the_walls_temperature_the_airs_reduces_the_table():
    cold = calibrate(sample("geometric", air_temperature_c=-5))
    assert (cold["table"][-1][1], "reduced_by_air" in codes(cold)) == (424.475, True)


def test_version_1_leaves_the_table_as_measured():
    cold = calibrate(sample("geometric", air_temperature_c=-5, method_version="1"))
    assert (cold["table"][-1][1], cold["method_version"], "not_reduced" in codes(cold)) == (424.209, "1", True)


@pytest.mark.parametrize(("rests_mm", "afloat_mm"), [(1500, 1700), (1504, 1707)])
def test_a_roof_is_deducted_in_full_where_it_floats_and_not_where_it_rests(rests_mm, afloat_mm):
    roof = {**PONTOON, "calibration_density_kg_m3": 750, "rests_below_mm": rests_mm, "afloat_from_mm": afloat_mm}
    levels, volumes = np.array(calibrate(protocol(roof=roof))["table"]).T
    at_mm = np.array([1000, rests_mm, afloat_mm, 4000])
    assert AREA_M2 * at_mm / 1000 - np.interp(at_mm, levels, volumes) == pytest.approx([0, 0, 4, 4], abs=0.003)
    assert (np.diff(volumes) > 0).all()


SECTIONS = protocol()["sections"]
ONE_SIDED = {**SECTIONS[0], "points": SECTIONS[0]["points"][:6]}


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"sections": SECTIONS[:-1]}, "sections"),
        ({"sections": [*SECTIONS, SECTIONS[1]]}, "sections[5]"),
        ({"sections": [ONE_SIDED, *SECTIONS[1:]]}, "sections[0].points"),
        ({"seam_heights_mm": [[1490, 2980]] * 2}, "sections[3].course"),
        ({"seam_heights_mm": [[1490, 1490, 1490]] * 2}, "seam_heights_mm[0][1]"),
        ({"internals": [{"diameter_mm": 21900, "from_mm": 0, "to_mm": 100}]}, "internals[0]"),
        ({"internals": [{"diameter_mm": 219, "from_mm": 100, "to_mm": 100}]}, "internals[0].to_mm"),
        ({"bottom": None}, "bottom"),
        ({"roof": PONTOON | {"rests_below_mm": 1680}}, "roof.afloat_from_mm"),
        ({"roof": PONTOON | {"rests_below_mm": 1800}}, "roof.afloat_from_mm"),
        ({"roof": PONTOON | {"afloat_from_mm": 17_000}}, "roof.afloat_from_mm"),
        ({"roof": PONTOON | {"calibration_density_kg_m3": 0.85}}, "roof.calibration_density_kg_m3"),
        ({"roof": PONTOON | {"mass_kg": 3.2}}, "roof.mass_kg"),
        ({"method_version": "0"}, "method_version"),
    ],
)
def test_a_refusal_names_the_value(changes, field):
    with pytest.raises(Refusal) as refused:
        calibrate(protocol(**changes))
    assert refused.value.field == field
