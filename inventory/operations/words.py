"""A mass in words."""

from decimal import Decimal

from num2words import num2words

TONNES = ("тонна", "тонны", "тонн")
KILOGRAMS = ("килограмм", "килограмма", "килограммов")


def _counted(number: int, forms: tuple[str, str, str], gender: str) -> str:
    last = 0 if 11 <= number % 100 <= 14 else number % 10
    form = forms[0] if last == 1 else forms[1] if 2 <= last <= 4 else forms[2]
    return f"{num2words(number, lang='ru', gender=gender)} {form}"


def mass_in_english(mass_t: Decimal) -> str:
    """For pages alone: printed forms and the API give the Russian."""
    tonnes, kilograms = divmod(round(abs(mass_t) * 1000), 1000)
    parts = [(number, unit) for number, unit in ((tonnes, "tonne"), (kilograms, "kilogram")) if number]
    words = [f"{num2words(number)} {unit}{'s' * (number != 1)}" for number, unit in parts or [(0, "tonne")]]
    return " ".join(["minus"] * (mass_t < 0) + words).replace(",", "")


def mass_in_words(mass_t: Decimal) -> str:
    """1000.050 is «одна тысяча тонн пятьдесят килограммов»."""
    tonnes, kilograms = divmod(round(abs(mass_t) * 1000), 1000)
    words = ["минус"] if mass_t < 0 else []
    millions, rest = divmod(tonnes, 10**6)
    if millions:
        # num2words would make the millions feminine along with the tonnes.
        words += [num2words(millions * 10**6, lang="ru"), _counted(rest, TONNES, "f") if rest else TONNES[2]]
    elif tonnes or not kilograms:
        words.append(_counted(tonnes, TONNES, "f"))
    if kilograms:
        words.append(_counted(kilograms, KILOGRAMS, "m"))
    return " ".join(words)
