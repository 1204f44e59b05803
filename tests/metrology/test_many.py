import numpy as np
import pytest

from metrology import calc, figures
from metrology.calc import calculate, calculate_many, calculate_transfers, prepare_tank
from metrology.case import read_case
from metrology.columns import read_if_sound
from metrology.gaugings import Gaugings, read_gauging
from metrology.messages import Refusal
from tests.metrology.samples import CASES, COMPUTED, case, gauging


def alone(given, one, partial):
    try:
        result = calculate({**given, "gaugings": [one]}, partial)
    except Refusal as refused:
        return {"refusal": refused.as_json()}
    return {"gauging": result["gaugings"][0], "findings": result["findings"]}


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("name", ["РМГ 86 Appendix Б", "crude 4", "mazut 1"])
def test_a_batch_gives_each_gauging_what_it_gets_alone(name, partial, monkeypatch):
    monkeypatch.setattr(calc, "BLOCK", 16)
    given = next(known["input"] for known in CASES if known["name"] == name)
    gaugings = [one for known in CASES[::2] for one in known["input"]["gaugings"]]
    gaugings[3:3] = [None, gauging(density=None), gauging(2000, tank={"dead_cavity_mm": 3000}), gauging(tank=[])]
    given = {**given, "tank": prepare_tank(given["tank"]), "gaugings": gaugings}
    items = calculate_many(given, partial)
    assert items == [alone(given, one, partial) for one in gaugings]
    assert {"gauging" in item for item in items} == {True, False}


def test_no_gaugings_give_no_items():
    assert calculate_many({**case(), "gaugings": []}) == []


@pytest.mark.parametrize("known", COMPUTED[-24::4], ids=lambda known: known["name"])
def test_mass_rises_with_level(known):
    given = known["input"]
    levels_mm = range(2000, 12_000, 23) if given["method"] == "rmg86" else range(0, 3240, 7)
    one = given["gaugings"][0] | {"water_mm": None}
    gaugings = [one | {"level": {"by": "gauge", "readings_mm": [level_mm]}} for level_mm in levels_mm]
    items = calculate_many({**given, "rounding": "precise", "gaugings": gaugings})
    assert (np.diff([item["gauging"]["gross_t"] for item in items]) > 0).all()


def test_columns_are_filled_block_by_block(monkeypatch):
    monkeypatch.setattr(figures, "BLOCK", 3)
    setup, _ = read_case(case(), 1)
    values = [value for step in range(8) for value in read_gauging(gauging(1000 * step), setup, setup.shape)]
    gross_t = figures.evaluate_columns(setup, Gaugings.from_rows(values))["gross_t"]
    assert gross_t.tolist() == [850 * step for step in range(8)]


def transfer_alone(given, partial):
    try:
        return calculate(given, partial, steps=False)
    except Refusal as refused:
        return {"refusal": refused.as_json()}


@pytest.mark.parametrize("partial", [False, True])
def test_transfers_computed_together_get_what_each_gets_alone(partial):
    tank = prepare_tank(case()["tank"])
    precision = {key: {"r": 0.1} for key in ("water_pct", "impurities_pct", "salts_mg_dm3")}
    ballasts = [
        {},
        {"ballast": {"water_mass_pct": 0.3, "impurities_pct": 0.02, "salts_pct": 0.01}},
        {"ballast": {"water_mass_pct": 99.99, "impurities_pct": 0.02, "salts_pct": 0.01}},
        {"ballast": {"water_volume_pct": 0.4, "impurities_pct": 0.01, "salts_mg_dm3": 90}, "errors": precision},
        {"ballast": {"water_volume_pct": 0.1, "impurities_pct": 0.03, "salts_mg_dm3": 20}, "errors": precision},
    ]
    lighter = gauging(9000, density={"by": "meter", "kg_m3": 820, "at_c": 20})
    ends = [gauging(0), gauging(2000), gauging(2100), lighter, gauging(11_000), gauging(density=None)]
    ends += [gauging(7000, tank={"table_error_pct": 0.2})]
    cases = [
        {**case(first, second), "tank": tank, **ballast} for first in ends for second in ends for ballast in ballasts
    ]
    cases += [known["input"] for known in CASES if len(known["input"]["gaugings"]) == 2]
    # Of a fault in the form and one in the figures, a batch names the first and a lone case the earlier.
    cases = [each for each in cases if partial or each["gaugings"] != [ends[4], ends[5]]]

    results = calculate_transfers(cases, partial)

    assert results == [transfer_alone(each, partial) for each in cases]
    found = {finding["code"] for result in results for finding in result.get("findings", [])}
    assert found >= {"no_movement", "level_ratio", "error_over_limit"}


def varied_gaugings():
    spots = {"lower": 10, "middle": 11.5, "upper": 12}
    return [
        gauging(),
        gauging(level={"by": "ullage", "readings_mm": [[5000, 200], [5001, 201]], "material": "aluminium"}),
        gauging(level={"by": "dip", "readings_mm": [900, 903, 901.5, 901]}, water_mm=[10, 10], base_height_mm=[12_001]),
        gauging(level={"by": "radar", "readings_mm": [4000], "offset_mm": -2}, roof_gap_mm=400, temperature_c=spots),
        gauging(density={"by": "in_tank", "kg_m3": {"lower": 851, "upper": 849}}, errors={"level_mm": 1}),
        gauging(density={"by": "hydrometer_15", "kg_m3": 850.5, "at_c": 18}, errors={"level_mm": 1}),
        gauging(density=None, temperature_c=None, water_mm=[]),
    ]


def read_in_turn(gaugings, setup):
    try:
        return Gaugings.from_rows(value for each in gaugings for value in read_gauging(each, setup, setup.shape))
    except Refusal:
        return None


def same(first, second):
    if first is None or second is None:
        return first is second
    return all(np.array_equal(vars(first)[name], column, equal_nan=True) for name, column in vars(second).items())


def spoilt(value):
    """The value with each of its parts, in turn, replaced or taken out, and with a stranger in each object."""
    yield from (None, True, "dip", "5", -70, 5, 1e13, 10**400, float("nan"), [], [1] * 5, [None], {}, {"upper": 1})
    if isinstance(value, dict):
        yield {**value, "stranger": 1}
        for key, part in value.items():
            yield {name: other for name, other in value.items() if name != key}
            yield from ({**value, key: each} for each in spoilt(part))
    elif isinstance(value, list) and value:
        yield from ([each, *value[1:]] for each in spoilt(value[0]))


@pytest.mark.parametrize(("method", "partial"), [("rmg86", True), ("rmg86", False), ("gost8786", True)])
def test_reading_by_columns_takes_and_refuses_what_reading_in_turn_does(method, partial):
    setup, _ = read_case(case(method=method), 1, partial)
    sound = [each for each in varied_gaugings() if read_in_turn([each], setup)]
    assert len(sound) >= 6
    assert same(read_if_sound(sound, setup), read_in_turn(sound, setup))
    for odd in (odd for each in varied_gaugings() for odd in spoilt(each)):
        assert same(read_if_sound([sound[0], odd], setup), read_in_turn([sound[0], odd], setup)), odd
