"""Simulated verifications of tanks whose true capacity is known."""

import json
from pathlib import Path

import pytest

from metrology.messages import Refusal
from metrology.verification.calibrate import calibrate
from metrology.verification.simulation import geometric_protocol, volumetric_protocol

CASES = [case for file in sorted(Path(__file__).with_name("cases").iterdir()) for case in json.loads(file.read_bytes())]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_table_is_that_of_the_true_tank(case):
    result, truth = calibrate(case["input"]), case["true_volumes"]
    assert {key: result[key] for key in case["expect"]} == case["expect"]
    table = dict(result["table"])
    assert list(table) == list(range(0, result["limit_level_mm"] + 1, 10))
    for level, volume in truth["rows"]:
        assert table[level] == pytest.approx(volume, abs=truth["within_m3"] + volume * truth["within_pct"] / 100)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_sound_protocol_gets_only_notes_and_findings_for_its_blanks(case):
    codes = {finding["code"] for finding in calibrate(case["input"])["findings"]}
    blanks = {"few_people", "means_not_named", "not_reduced"} | {code for code in codes if "not_recorded" in code}
    assert "inspection_not_recorded" in codes
    assert codes - blanks <= {"outlier_dropped", "temperature_corrected"}


def paths(value, path=()):
    if path:
        yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else {0, len(value) - 1}:
            yield from paths(value[key], (*path, key))


@pytest.mark.parametrize("protocol", [volumetric_protocol(50, 1400), geometric_protocol(4000, 1800, 1)])
def test_any_value_in_any_place_gives_finite_figures_or_a_refusal(protocol):
    text = json.dumps(protocol)
    for *parents, last in paths(protocol):
        for junk in (None, "7", [], {}, True, 0, -1, 1e9, float("nan")):
            holder = case = json.loads(text)
            for key in parents:
                holder = holder[key]
            holder[last] = junk
            try:
                json.dumps(calibrate(case), allow_nan=False)
            except Refusal as refusal:
                assert refusal.field


@pytest.mark.parametrize(("case", "field"), [([], ""), ({}, "method"), ({"method": "rmg108", "dose": 1}, "dose")])
def test_what_is_not_a_protocol_is_refused_by_name(case, field):
    with pytest.raises(Refusal) as refused:
        calibrate(case)
    assert refused.value.field == field
