import pytest
from django.utils import translation

from common.templatetags.ui import formula


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("ru", "1604.373·(-0.8)/1000", "1604,373·(−0,8)/1000"),
        ("en", "1604.373·(-0.8)/1000", "1604.373·(−0.8)/1000"),
        ("ru", "max(1.5, 2)", "max(1,5; 2)"),
        ("en", "t = (t_l + t_u)/2 < 5", "t = (t<sub>l</sub> + t<sub>u</sub>)/2 &lt; 5"),
    ],
)
def test_a_formula_reads_as_in_a_book(language, text, expected):
    with translation.override(language):
        assert formula(text) == expected
