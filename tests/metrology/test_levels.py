import pytest

from metrology import levels
from metrology.messages import Refusal
from tests.metrology.samples import case, first, gauging, refusal


@pytest.mark.parametrize(
    ("readings", "mean"),
    [
        ([1030, 1031], 1030),
        ([1031, 1032], 1032),
        ([1000.1, 1001.1], 1001),
        ([14023, 14025, 14021, 14022], 14022),
        ([100, 106, 102, 104], 104),
        ([106, 100, 102, 104], 102),
        ([102, 104, 106, 100], 102),
        ([100, 500, 101, 102], 101),
    ],
)
def test_mean_of_readings(readings, mean):
    assert levels.mean_reading_mm(readings) == mean


@pytest.mark.parametrize(
    ("readings", "by", "method", "more"),
    [
        ([], "dip", "rmg86", 2),
        ([5], "dip", "rmg86", 1),
        ([5, 7], "dip", "rmg86", 2),
        ([5, 5, 5], "dip", "rmg86", 1),
        ([5, 7], "electronic_tape", "rmg86", 2),
        ([5, 7], "electronic_tape", "gost8786", 0),
        ([5, 8], "electronic_tape", "gost8786", 2),
        ([], "radar", "gost8786", 1),
        ([5], "gauge", "rmg86", 0),
        ([[3000, 500], [3100, 601]], "ullage", "rmg86", 0),
    ],
)
def test_readings_needed(readings, by, method, more):
    assert levels.readings_needed(readings, by, method) == more


@pytest.mark.parametrize("readings", [[5, 6], [[3000, None]], [[3000]], [[500, 3000]]])
def test_an_ullage_that_is_not_pairs_is_refused(readings):
    with pytest.raises(Refusal):
        levels.readings_needed(readings, "ullage")


@pytest.mark.parametrize(
    ("level", "level_mm"),
    [
        ({"by": "gauge", "readings_mm": [4000], "offset_mm": 35}, 4035),
        ({"by": "electronic_tape", "readings_mm": [8000, 8000]}, 4000),
        ({"by": "ullage", "readings_mm": [[8500, 500]] * 2}, 4000),
        ({"by": "ullage", "readings_mm": [[8500, 500]] * 2, "material": "aluminium"}, 3996),  # 8000·10.5e-6·50 = 4.2
        ({"by": "radar", "readings_mm": [8000]}, 3988),  # 12000·12.5e-6·50 = 7.5, G = −20: a tie, to the even
        ({"by": "radar", "readings_mm": [8001]}, 3986),
    ],
)
def test_level_by_each_instrument(level, level_mm):
    hot = gauging(level=level, temperature_c=70)
    assert first(case(hot, tank={"gauge_reference_mm": -20}))["level_mm"] == level_mm


@pytest.mark.parametrize(
    ("shape", "spots", "mean"),
    [
        ("vertical", {"lower": 10, "middle": 20, "upper": 40}, 22),
        ("vertical", {"lower": 10, "upper": 40}, 25),
        ("vertical", {"upper": 40}, 40),
        ("horizontal", {"lower": 10, "middle": 20, "upper": 40}, 21.3),
        ("horizontal", {"middle": 20, "upper": 40}, 25),
        ("horizontal", {"lower": 10, "middle": 20}, 17.5),
    ],
)
def test_spots_are_weighted_by_the_shape(shape, spots, mean):
    assert first(case(gauging(temperature_c=spots), tank={"shape": shape}))["temperature_c"] == mean


@pytest.mark.parametrize(
    ("shape", "spots"), [("vertical", {"lower": 1, "middle": 2}), ("horizontal", {"lower": 1, "upper": 2})]
)
def test_spots_with_no_rule_are_refused(shape, spots):
    assert refusal(case(gauging(temperature_c=spots), tank={"shape": shape})).field == "gaugings[0].temperature_c"


def test_reference_distance_from_levelling():
    assert levels.gauge_reference_mm([1200, 1200], [1232, 1233]) == -32
    with pytest.raises(Refusal) as raised:
        levels.gauge_reference_mm([1200, 1200], [1232, 1235])
    assert (raised.value.code, raised.value.field) == ("more_readings_needed", "staff_on_flange_mm")


def test_a_gauge_is_corrected_to_the_tape():
    assert levels.gauge_correction_mm([2000, 2000], 2007) == -7
