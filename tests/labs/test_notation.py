from decimal import Decimal

import pytest

from labs.models.precision import precision_at
from labs.results import notation


@pytest.mark.parametrize(
    ("text", "kind", "number"),
    [
        ("0,030", "number", "0.030"),
        (0.00005, "number", "0.00005"),
        ("минус 8", "number", "-8"),
        ("Менее 0,03", "below", "0.03"),
        ("<0.005", "below", "0.005"),
        ("ниже минус 25", "below", "-25"),
        ("выше 110", "above", "110"),
        ("отс.", "absent", None),
        ("Отсутствие", "absent", None),
        ("не обнаружено", "absent", None),
        ("следы", "traces", None),
    ],
)
def test_reads_what_laboratories_write(text, kind, number):
    found = notation.read(text)
    assert (found.kind, found.number) == (kind, number and Decimal(number))


@pytest.mark.parametrize(
    "given", ["не менее 0,03", "менее", "0,3-0,4", "1e5", "nan", float("inf"), float("nan"), 1e300, True, [1], "1" * 50]
)
def test_refuses_anything_else(given):
    with pytest.raises(notation.NotAResult):
        notation.read(given)


@pytest.mark.parametrize(("value", "r", "scaled"), [("10", "1.5", False), ("10.1", "3", False), ("100", "6", True)])
def test_a_range_includes_its_end_and_the_last_is_scaled(value, r, scaled):
    found = precision_at([{"up_to": 10, "r": 1.5, "R": 3}, {"up_to": 50, "r": 3, "R": 6}], Decimal(value))
    assert (found.repeatability, found.reproducibility, found.scaled) == (Decimal(r), 2 * Decimal(r), scaled)
