from decimal import Decimal

import pytest

from inventory.operations.words import mass_in_english, mass_in_words


@pytest.mark.parametrize(
    ("mass_t", "words"),
    [
        ("2001", "две тысячи одна тонна"),
        ("1000.050", "одна тысяча тонн пятьдесят килограммов"),
        ("28903", "двадцать восемь тысяч девятьсот три тонны"),
        ("22.002", "двадцать две тонны два килограмма"),
        ("111.011", "сто одиннадцать тонн одиннадцать килограммов"),
        ("21012.101", "двадцать одна тысяча двенадцать тонн сто один килограмм"),
        ("2001001", "два миллиона одна тысяча одна тонна"),
        ("1000000", "один миллион тонн"),
        ("0.279", "двести семьдесят девять килограммов"),
        ("0", "ноль тонн"),
    ],
)
def test_mass_in_words(mass_t, words):
    assert mass_in_words(Decimal(mass_t)) == words


@pytest.mark.parametrize(
    ("mass_t", "words"),
    [
        ("21189.090", "twenty-one thousand one hundred and eighty-nine tonnes ninety kilograms"),
        ("1.001", "one tonne one kilogram"),
        ("-0.002", "minus two kilograms"),
        ("0", "zero tonnes"),
    ],
)
def test_mass_in_english(mass_t, words):
    assert mass_in_english(Decimal(mass_t)) == words
