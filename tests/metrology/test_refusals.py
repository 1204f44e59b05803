import copy
import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from metrology.calc import calculate, calculate_many
from metrology.messages import Refusal
from tests.metrology.samples import COMPUTED, case, gauging, refusal, seeded

ROOF = {"diameter_mm": 60_000, "calibration_gap_mm": 900, "rests_below_mm": 0, "afloat_from_mm": 0}
BALLAST = {"water_mass_pct": 0.3, "impurities_pct": 0.05, "salts_pct": 0.01}


@pytest.mark.parametrize(
    ("given", "field"),
    [
        (case(colour="red"), "colour"),
        (case(gauging(), gauging(levl=1)), "gaugings[1].levl"),
        (case(gauging(), gauging(), gauging()), "gaugings"),
        (case(method="api"), "method"),
        (case(gauging(temperature_c=math.nan)), "gaugings[0].temperature_c"),
        (case(gauging(temperature_c="20")), "gaugings[0].temperature_c"),
        (case(gauging(temperature_c=None)), "gaugings[0].temperature_c"),
        (case(gauging(water_mm=[0, True])), "gaugings[0].water_mm[1]"),
        (case(gauging(10**400)), "gaugings[0].level.readings_mm[0]"),
        (case(gauging(level={"by": "ullage", "readings_mm": [1, 1]})), "gaugings[0].level.readings_mm[0]"),
        (case(gauging(level={"by": "ullage", "readings_mm": [[1, 2]]})), "gaugings[0].level.readings_mm[0]"),
        (case(gauging(density={"by": "meter", "kg_m3": 850})), "gaugings[0].density.at_c"),
        (case(gauging(errors={"level_mm": -1})), "gaugings[0].errors.level_mm"),
        (case(gauging(tank={"table": [[0, 0]]})), "gaugings[0].tank.table"),
        (case(tank={"table": [[0, 0], [10, 5], [20, 4]]}), "tank.table[2]"),
        (case(tank={"table": [[0, 0], [0, 5]]}), "tank.table[1]"),
        (case(tank={"table": [[0, 0], [10, math.inf]]}), "tank.table[1][1]"),
        (case(tank={"floating_roof": ROOF}), "gaugings[0].roof_gap_mm"),
        (case(gauging(100, roof_gap_mm=0), tank={"floating_roof": ROOF}), "gaugings[0].roof_gap_mm"),
        (case(ballast=BALLAST | {"water_volume_pct": 0.3}), "ballast.water_mass_pct"),
        (case(ballast=BALLAST | {"salts_pct": None}), "ballast.salts_pct"),
        (case(ballast=BALLAST, method="gost8786"), "ballast.salts_pct"),
        (case(ballast=BALLAST | {"water_mass_pct": 100}), "ballast"),
        (case(gauging(), gauging(100), ballast=BALLAST | {"water_mass_pct": 100}), "ballast"),
        (case(errors={"water_pct": {"r": 0.2, "R": 0.1}}), "errors.water_pct.R"),
    ],
)
def test_invalid_input_is_refused_by_its_path(given, field):
    refused = refusal(given)
    assert (refused.code, refused.field) == ("invalid_input", field)
    assert refused.params["field"] == field


@pytest.mark.parametrize(
    ("changes", "code", "field"),
    [
        ({"water_mm": [10, 13]}, "more_readings_needed", "water_mm"),
        ({"water_mm": [10]}, "more_readings_needed", "water_mm"),
        ({"base_height_mm": [12_000, 12_003]}, "more_readings_needed", "base_height_mm"),
        ({"level": {"by": "dip", "readings_mm": [5, 9, 6]}}, "more_readings_needed", "level.readings_mm"),
        ({"level": {"by": "radar", "readings_mm": [12_001]}}, "level_outside_table", "level"),
        ({"water_mm": [5001, 5001]}, "water_above_level", "water_mm"),
        # One spot in g/cm³ would still leave a mean that is in range.
        (
            {"density": {"by": "in_tank", "kg_m3": {"lower": 0.9, "middle": 900, "upper": 900}}},
            "density_out_of_range",
            "density.kg_m3",
        ),
    ],
)
def test_readings_that_give_no_figure(changes, code, field):
    refused = refusal(case(gauging(), gauging(**changes)))
    assert (refused.code, refused.field, refused.gauging) == (code, f"gaugings[1].{field}", 1)


def places(value):
    """Every container and key of a JSON value, but for the later rows of a table."""
    for key in value if isinstance(value, dict) else range(min(len(value), 4)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


GARBAGE = st.sampled_from([0, -1, 1e-320, 1e-9, 1, 99, 100_000, 1e300, 10**400, [], {}, "\ud800"]) | st.recursive(
    st.none() | st.booleans() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["by", "r", "\ud800"]), inner),
    max_leaves=4,
)


@seeded(250)
@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(
    st.sampled_from(COMPUTED), st.lists(st.tuples(st.integers(0, 999), GARBAGE), min_size=1, max_size=2), st.booleans()
)
def test_garbage_gives_a_result_or_a_refusal(known, damage, partial):
    given = copy.deepcopy(known["input"])
    for position, value in damage:
        found = list(places(given))
        container, key = found[position % len(found)]
        container[key] = copy.deepcopy(value)
    for compute in (calculate, calculate_many):
        try:
            result = compute(given, partial)
        except Refusal as refused:
            result = refused.as_json()
        assert json.dumps(result, allow_nan=False, ensure_ascii=False).encode()
