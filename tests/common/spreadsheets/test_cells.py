import datetime as dt
from decimal import Decimal

import pytest

from common.spreadsheets import (
    AmbiguousNumberError,
    CellError,
    NumberStyle,
    parse_date,
    parse_datetime,
    parse_number,
    parse_text,
    parse_time,
)
from common.spreadsheets.dates import day_first_in
from common.spreadsheets.units import units_in


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("856,0", "856"),
        ("14 022", "14022"),
        ("1\u00a0003,452", "1003.452"),
        ("1.003,452", "1003.452"),
        ("1,003.452", "1003.452"),
        ("1,234,567", "1234567"),
        ("0,125", "0.125"),
        ("36.261", "36.261"),
        ("−5,5", "-5.5"),
        ("3.626E+1", "36.26"),
        ("１２", "12"),
        (0.1 + 0.2, "0.3"),
    ],
)
def test_numbers(cell, value):
    assert parse_number(cell) == Decimal(value)


@pytest.mark.parametrize(
    "cell",
    [
        *("NaN", "inf", "1e400", "12 5", "1,2,3", "1.234.5", "1_000", "about 5", "5 кг", ".", "10²"),
        *(float("nan"), 1e300, True, None, dt.date(2025, 5, 1)),
    ],
)
def test_not_numbers(cell):
    with pytest.raises(CellError):
        parse_number(cell)


def test_the_column_settles_what_a_mark_means():
    assert parse_number("1,234", NumberStyle.shown_by(["12,5"])) == Decimal("1.234")
    assert parse_number("1,234", NumberStyle.shown_by(["2,500.75"])) == 1234
    assert parse_number("1.234", NumberStyle.shown_by(["2.500,75"])) == 1234
    for cell, column in (("1,234", ["950"]), ("1,234", ["12.5"]), ("1.234", ["12,5"])):
        with pytest.raises(AmbiguousNumberError):
            parse_number(cell, NumberStyle.shown_by(column))


@pytest.mark.parametrize(
    "cell", ["25.03.2025", "25.3.25", "2025-03-25", "25/03/2025", "03/25/2025", "25 марта 2025 г.", "Mar 25, 2025"]
)
def test_dates(cell):
    assert parse_date(cell) == dt.date(2025, 3, 25)


def test_slashes_need_the_column_to_show_the_order():
    with pytest.raises(CellError, match="day/month or month/day"):
        parse_date("01/02/2025")
    assert parse_date("01/02/2025", day_first_in(["13/02/2025"])) == dt.date(2025, 2, 1)
    assert parse_date("01/02/2025", day_first_in(["02/13/2025"])) == dt.date(2025, 1, 2)


@pytest.mark.parametrize("cell", ["31.02.2025", "25.03", 45000.0, "25.03.2025 25:00", "01.01.0025"])
def test_not_dates(cell):
    with pytest.raises(CellError):
        parse_date(cell)


def test_times():
    assert {parse_time(cell) for cell in ("14:30", "14.30", "14 ч 30 мин", "2:30 PM")} == {dt.time(14, 30)}
    assert parse_datetime("2025-03-25T14:30:00+05:00") == dt.datetime(2025, 3, 25, 9, 30, tzinfo=dt.UTC)


def test_text_is_as_its_owner_sees_it():
    assert [parse_text(cell) for cell in ("007", 7.0, 123456789012.0, None)] == ["007", "7", "123456789012", ""]


def test_a_compound_unit_is_one_unit():
    headings = ("Плотность, кг/м³", "Коэффициент, м3/мм", "дм.куб.", "Объём, тыс. л", "density_kg_m3")
    assert [units_in(text) for text in headings] == [("kg/m3",), ("volume/level",), ("l",), ("1000 l",), ("kg/m3",)]
