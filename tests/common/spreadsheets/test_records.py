import datetime as dt
from decimal import Decimal

import pytest

from common.spreadsheets import Column, Sheet, SpreadsheetError, read_records, write_xlsx

COLUMNS = [
    Column("date", ["Дата", "Date"], "date", required=True),
    Column("tank", ["Резервуар"], required=True),
    Column("level_mm", ["Уровень"], "integer", unit="mm"),
    Column("water_mm", ["Уровень воды"], "integer", unit="mm"),
    Column("density", ["Плотность"], "number", unit="kg/m3"),
]
HEADER = "Резервуар №;ДАТА;Уровень воды, мм;Уровень, см;Плотность, г/см³;Примечание\n1;2;3;4;5;6\n"


def test_a_printed_list_gives_records_and_accounts_for_the_rest():
    text = (
        f"Журнал\n\n{HEADER}007;01.02.2025;—;1402,2;0,856\nЛист 1\n{HEADER}8;02.02.2025;5;10\nИтого;;;1412\nСдал;____"
    )
    found = read_records(text, COLUMNS)
    assert [record.row for record in found] == [5, 9]
    assert found.records[0].values == {
        "date": dt.date(2025, 2, 1),
        "tank": "007",
        "level_mm": 14022,
        "water_mm": None,
        "density": 856,
    }
    assert [skipped.row for skipped in found.skipped] == [1, 4, 6, 7, 8, 10, 11]
    assert (found.errors, found.ignored_columns) == ([], ["Примечание"])


def test_errors_name_row_column_and_cause():
    found = read_records(f"{HEADER}1;вчера;;много\n;01.02.2025;1,5\n", COLUMNS)
    assert found.records == []
    assert [str(error) for error in found.errors] == [
        "Row 3, column B “ДАТА”: “вчера” is not a date; write it as 31.12.2025",
        "Row 3, column D “Уровень, см”: “много” is not a number",
        "Row 4, column A “Резервуар №”: the cell is empty",
        "Row 4, column C “Уровень воды, мм”: “1,5” is not a whole number",
    ]


def test_a_row_of_units_belongs_to_the_header():
    (record,) = read_records("Дата;Резервуар;Уровень\n;;м\n01.02.2025;1;1,5", COLUMNS)
    assert record["level_mm"] == 1500


def test_tiered_headings_on_a_later_sheet():
    header = ["Date", "Резервуар", ("Уровень", "нефти"), ("Уровень", "воды"), "Плотность"]
    data = Sheet("Data", header, [[dt.date(2025, 2, 1), 7, 900, 20, Decimal("856.1")]], title="Title")
    found = read_records(write_xlsx([Sheet("Notes", ["Read me"], []), data]), COLUMNS)
    assert list(found.records[0].values.values()) == [dt.date(2025, 2, 1), "7", 900, 20, Decimal("856.1")]
    assert found.skipped[0].sheet == "Notes"


def test_an_unquoted_decimal_comma_is_an_error_not_a_whole_number():
    found = read_records("date,tank,density\n01.02.2025,1,856,5", COLUMNS)
    assert "more cells than headings" in found.errors[0].cause


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Дата;Уровень\n01.02.2025;1", "not found: “Резервуар”"),
        ("Дата;Резервуар;Уровень;Уровень\n01.02.2025;1;5;6", "C and D both look like"),
        ("Дата;Резервуар;Уровень, %\n01.02.2025;1;5", "unit in the heading"),
        (HEADER, "no rows"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(SpreadsheetError, match=cause):
        read_records(text, COLUMNS)
