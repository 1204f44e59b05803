from decimal import Decimal

import pytest

from common import numbers


@pytest.mark.parametrize(
    ("text", "value"), [("856,0", "856.0"), ("856.0", "856.0"), ("14 022", "14022"), (" −1\u00a0030,5 ", "-1030.5")]
)
def test_typed_numbers(text, value):
    assert numbers.parse_typed(text) == Decimal(value)


@pytest.mark.parametrize("text", ["NaN", "inf", "1e400", "14 22", "1,234.5", "1_000", "9" * 13, "٣"])
def test_what_is_not_plainly_a_number_is_refused(text):
    with pytest.raises(ValueError):
        numbers.parse_typed(text)


def test_shown_numbers():
    assert numbers.show(1000.05, 3, language="ru") == "1\u00a0000,050"
    assert numbers.show(2.675, 2, language="en") == "2.68"
    assert numbers.show(14000.0, language="en") == "14\u00a0000"
    assert numbers.show(-0.0001, 1, language="en") == "0.0"
    assert numbers.show(None) == "—"
