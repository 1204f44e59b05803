import json

from inventory.gaugings.figures import as_stored
from metrology.calc import calculate_many
from tests.metrology.samples import case, gauging


def test_the_stored_text_is_the_result_of_calc():
    empty, waiting = gauging(0), gauging(density=None, temperature_c=None)
    many = case(gauging(5000), empty, waiting, gauging(1234, water_mm=[30, 30]), empty)
    stored = [item["gauging"] for item in calculate_many(many, True, results=as_stored)]

    assert [json.loads(text) for text, *_others in stored] == [item["gauging"] for item in calculate_many(many, True)]
    assert [each[1:] for each in stored[:3]] == [
        (5000, 4250, None),
        (0, 0, None),
        (5000, None, ["temperature", "density"]),
    ]
