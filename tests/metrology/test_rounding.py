from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from metrology.ballast import net_mass_t
from metrology.calc import calculate_many
from metrology.rounding import round_exactly, round_half_away, round_half_even
from metrology.volumes import actual_volume_m3
from tests.metrology.samples import case, gauging, seeded


def decimals(low, high, places):
    scale = 10**places
    return st.integers(int(low * scale), int(high * scale)).map(lambda units: Decimal(units) / scale)


def rounded(value, digits, mode=ROUND_HALF_UP):
    return value.quantize(Decimal(1).scaleb(-digits), mode)


@seeded(300)
@given(st.integers(-(10**9), 10**9), st.integers(0, 4), st.sampled_from(["0.5", "0.4999", "0.5001", "0", "0.25"]))
def test_ties_and_their_neighbours_round_as_decimals_do(units, digits, rest):
    value = (units + Decimal(rest)).scaleb(-digits)
    assert round_half_away(float(value), digits) == float(rounded(value, digits))
    assert round_half_even(float(value), digits) == float(rounded(value, digits, ROUND_HALF_EVEN))


def test_every_mean_of_two_temperatures_near_zero_is_the_decimal_one():
    lower, upper = np.meshgrid(np.arange(-600, 601), np.arange(-600, 601))
    exact_tenths = np.sign(lower + upper) * ((np.abs(lower + upper) + 1) // 2)
    assert np.array_equal(round_half_away((lower / 10 + upper / 10) / 2, 1), exact_tenths / 10)


def test_a_result_too_close_to_a_tie_for_floats_is_settled_exactly():
    # 49000 + 0.000499999999999 is below the tie, but its float is that of 49000.0005.
    assert round_half_away(49_000 + 0.000499999999999, 3) == 49_000.001
    assert round_exactly(lambda a, b: a + b, 3, 49_000, 0.000499999999999) == 49_000
    assert round_exactly(lambda a, b: a * b, 2, [-1.005, 1.005, 1.004], 1).tolist() == [-1.01, 1.01, 1.0]


def test_large_volumes_agree_with_whole_number_arithmetic():
    random = np.random.default_rng(1)
    litres, tenths = random.integers(0, 50_000_000, 300_000), random.integers(-400, 900, 300_000)
    exact = (litres * (10**9 + 2925 * (tenths - 200)) + 5 * 10**8) // 10**9
    assert np.array_equal(actual_volume_m3(litres / 1000, 3, 9.75e-6, 0, tenths / 10, 3), exact / 1000)


def test_nothing_rounds_to_minus_zero():
    assert str(round_half_away(-0.01, 1)) == str(round_half_even(-0.2)) == "0.0"


@seeded(100)
@given(decimals(0, 50_000, 3), decimals(0, 5, 4))
def test_net_mass_is_the_decimal_one(gross, ballast):
    assert net_mass_t(float(gross), float(ballast)) == float(rounded(gross * (1 - ballast / 100), 3))


@seeded(40)
@given(
    st.sampled_from([("precise", 3, 3), ("whole", 1, 0)]),
    decimals(1000, 50_000, 3),
    st.lists(
        st.tuples(st.integers(2000, 9999), decimals(-30, 60, 1), decimals(-30, 60, 1), decimals(800, 950, 1)),
        min_size=1,
        max_size=20,
    ),
)
def test_the_chain_from_readings_to_mass_is_the_decimal_one(rounding, full_m3, rows):
    name, table_digits, digits = rounding
    pontoon = {"mass_kg": 85_000, "calibration_density_kg_m3": 850, "rests_below_mm": 0, "afloat_from_mm": 0}
    gaugings = [
        gauging(
            level={"by": "dip", "readings_mm": [level, level + 1]},
            temperature_c={"lower": float(lower), "upper": float(upper)},
            density={"by": "in_tank", "kg_m3": float(density)},
        )
        for level, lower, upper, density in rows
    ]
    tank = {"table": [[0, 0], [10_000, float(full_m3)]], "pontoon": pontoon}
    items = calculate_many(case(*gaugings, tank=tank, rounding=name))
    for (level, lower, upper, density), item in zip(rows, items, strict=True):
        level = rounded(level + Decimal("0.5"), 0, ROUND_HALF_EVEN)
        by_table = rounded(full_m3 * level / 10_000, table_digits) + rounded(85_000 / density - 100, table_digits)
        volume = rounded(by_table * (1 + Decimal("37.5e-6") * (rounded((lower + upper) / 2, 1) - 20)), digits)
        assert item["gauging"]["volume_m3"] == float(volume)
        assert item["gauging"]["gross_t"] == float(rounded(volume * density / 1000, digits))
