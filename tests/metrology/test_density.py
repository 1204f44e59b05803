import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metrology import density
from tests.metrology.samples import seeded


@pytest.mark.parametrize(
    ("measured", "at_c", "printed"),
    [(830, 50, 854.9), (840, 50, 864.8), (830, 51, 855.6), (840, 51, 865.5), (833, 50.3, 858.1)],
)
def test_mazut_at_15_is_as_gost_8786_prints_it(measured, at_c, printed):
    assert density.to_density15(measured, at_c, "fuel_oil") == pytest.approx(printed, abs=0.05)


def test_crude_at_20_is_as_gost_3900_prints_it():
    assert density.density_at(density.to_density15(830, 12), 20) == pytest.approx(824.1, abs=0.05)


@pytest.mark.parametrize(
    ("group", "density15", "beta15"),
    [
        ("crude", 800, 613.9723 / 800**2),
        ("gasoline", 740, 346.4228 / 740**2 + 0.43884 / 740),
        ("gasoline", 770.9, 2690.7440 / 770.9**2 - 0.0033762),
        ("fuel_oil", 800, 594.5418 / 800**2),
        ("jet", 900, 186.9696 / 900**2 + 0.48618 / 900),
        ("lubricant", 820, 0.6278 / 820),
    ],
)
def test_a_refined_product_takes_the_constants_of_its_density(group, density15, beta15):
    assert density.beta15(density15, group) == pytest.approx(beta15, rel=1e-12)


@seeded(200)
@given(st.sampled_from(density.GROUPS), st.floats(0, 1), st.floats(-60, 150))
def test_conversion_round_trips(group, position, temperature_c):
    low, high = density.density15_range(group)
    density15 = low + position * (high - low)
    measured = density.density_at(density15, temperature_c, group)
    back = density.to_density15(measured, temperature_c, group)
    assert density.density_at(back, temperature_c, group) == pytest.approx(measured, abs=1e-8)
    assert back == pytest.approx(density15, abs=0.05)


@pytest.mark.parametrize("boundary", [770.9, 788.0, 838.7])
@pytest.mark.parametrize("temperature_c", [-60, -10, 40, 90, 150])
def test_the_iteration_settles_across_a_boundary(boundary, temperature_c):
    measured = density.density_at(boundary, temperature_c, "jet") + np.linspace(-0.5, 0.5, 2001)
    density15 = density.to_density15(measured, temperature_c, "jet")
    assert np.abs(density15 - boundary).max() < 1.5
    assert np.abs(np.diff(density15)).max() < 0.05


@pytest.mark.parametrize(("measured", "group"), [(0.856, "crude"), (600, "crude"), (1170, "jet"), (790, "lubricant")])
def test_there_is_no_density_outside_the_range(measured, group):
    assert math.isnan(density.to_density15(measured, 15, group))


def test_glass_of_a_hydrometer():
    assert density.glass_factor(60, 20) == pytest.approx(0.999)
    assert density.glass_factor(65, 15) == pytest.approx(1 - 0.00115 - 0.00005)
