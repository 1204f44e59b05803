import pytest

from metrology.messages import Refusal
from metrology.verification.base_height import check_base_height, measure_base_height


def test_the_outlier_test_repeats_until_nothing_more_is_dropped():
    # n = 7: v = 2.19 ≥ 1.94 for 6400; n = 6: v = 2.01 ≥ 1.82 for 6374; n = 5: v = 1.41 < 1.67.
    measured = measure_base_height([6365, 6400, 6366, 6374, 6364, 6365, 6365], concrete=True)
    assert (measured.value_mm, measured.dropped_mm) == (6365, (6400, 6374))
    assert [finding.code for finding in measured.findings] == ["outlier_dropped"]


def test_equal_readings_have_no_outlier():
    assert measure_base_height([6365] * 5, concrete=True).dropped_mm == ()


def test_three_readings_always_remain():
    measured = measure_base_height([5000, 5000, 5001, 5100, 9000], concrete=True)
    assert measured.kept_mm == (5000, 5000, 5001)


@pytest.mark.parametrize(("readings", "mean"), [([7810, 7811], 7810), ([7811, 7812], 7812), ([7810, 7812], 7811)])
def test_a_steel_tank_takes_the_mean_of_two_half_to_even(readings, mean):
    assert measure_base_height(readings, concrete=False).value_mm == mean


@pytest.mark.parametrize(("readings", "concrete"), [([6365] * 4, True), ([7810], False), ([7810, 7813], False)])
def test_too_few_or_disagreeing_readings_are_refused(readings, concrete):
    with pytest.raises(Refusal) as refused:
        measure_base_height(readings, concrete=concrete)
    assert refused.value.code == "more_readings_needed"


@pytest.mark.parametrize("reading", [float("nan"), float("inf"), 0, -5, 1e9])
def test_an_impossible_reading_is_refused_by_its_place(reading):
    with pytest.raises(Refusal) as refused:
        measure_base_height([7810, reading], concrete=False)
    assert refused.value.field == "readings_mm[1]"


@pytest.mark.parametrize(
    ("measured", "roof_top", "change_pct", "within"),
    [(10010, None, 0.1, True), (9989, None, -0.11, False), (10009, 8000, 0.113, False), (9992, 8000, -0.1, True)],
)
def test_the_change_is_taken_over_the_roof_top_or_the_base_height(measured, roof_top, change_pct, within):
    check = check_base_height([measured] * 2, 10000, concrete=False, roof_top_mm=roof_top)
    assert (check.change_pct, check.within_limit) == (change_pct, within)
    assert [finding.code for finding in check.findings] == ([] if within else ["base_height_drift"])
    assert check.steps[-1].clause == ("РМГ 108 (4)" if roof_top else "РМГ 108 (5)")
