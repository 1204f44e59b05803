from decimal import Decimal
from pathlib import Path

import pytest
from django.utils import translation

from calibration.tables.importing import ChoiceNeededError, check_rows, read_table, table_of
from common.spreadsheets import Sheet, SpreadsheetError, write_xlsx

FILES = Path(__file__).with_name("files")
PAIRS = [line.split(",") for line in (FILES / "expected.csv").read_text().split()[1:]]
EXPECTED = [(Decimal(level), Decimal(volume)) for level, volume in PAIRS]
CM = [(int(level) // 10, volume.replace(".", ",")) for level, volume in PAIRS]
HEAD = "Уровень наполнения, см;Вместимость, м³"
PER_MM = "Таблица В.2 – Средняя вместимость в пределах вместимости пояса, приходящейся на 1 см высоты наполнения"


@pytest.fixture(autouse=True)
def english():
    with translation.override("en"):
        yield


def lines(template, rows=CM):
    return "".join(template.format(h=h, v=v, n=n, litres=v.replace(",", "")) + "\n" for n, (h, v) in enumerate(rows, 1))


def tens(corner, label):
    volumes = dict(CM)
    rows = [[label(ten), *(volumes.get(ten * 10 + unit, "") for unit in range(10))] for ten in range(13)]
    return f"{corner};0;1;2;3;4;5;6;7;8;9\n" + "".join(";".join(map(str, row)) + "\n" for row in rows)


def sound_table(source, **options):
    reading = read_table(source, **options)
    assert check_rows(reading.rows) == []
    return table_of(reading.rows)


@pytest.mark.parametrize("name", ["plain", "grid", "pages-with-courses", "side-by-side-cp1251", "expected"])
def test_sample_files(name):
    assert sound_table((FILES / f"{name}.csv").read_bytes()) == EXPECTED


LAYOUTS = {
    "volume first": "Объём, м3;Взлив, см\n" + lines("{v};{h}"),
    "row number and coefficient": "№ п/п;H, см;Коэффициент вместимости, м3/мм;V, куб. м\n" + lines("{n};{h};1,007;{v}"),
    "column numbers out of order": "м3/мм;м3;см;Примечание\n3;2;1;нет\n" + lines("1,007;{v};{h};нет"),
    "descending": f"{HEAD}\n" + lines("{h};{v}", CM[::-1]),
    "millimetres and litres": "Уровень (мм)\tОбъем (л)\n" + lines("{h}0\t{litres}"),
    "bare units": "См.;дм.куб.\n" + lines("{h};{litres}"),
    "metres": "Level, m;Volume, m^3\n" + "".join(f"{h / 100:.3f};{v}\n" for h, v in CM),
    "units on a second line": "Уровень;Вместимость\nнаполнения, см;м3\n1;2\n" + lines("{h};{v}"),
    "units in cells": "Уровень;Вместимость\n" + lines("{h} см;{v} м³"),
    "volume in two units": "Уровень, см;Объём, м3;Объём, л\n" + lines("{h};{v};{litres}"),
    "pasted": "Уровень, см\tВместимость, м3\n" + lines("{h}\t{v}"),
    "aligned text": "  Уровень, см    Вместимость, м3\n" + lines("  {h:>8}    {v:>12}"),
    "single spaces": "level_cm volume_m3\n" + lines("{h} {v}"),
    "boxed dos text": ("│ Уровень, см │ Объем, м3 │\n├─────────────┼───────────┤\n" + lines("│ {h} │ {v} │")).encode(
        "cp866"
    ),
    "utf-16 without a mark": (f"{HEAD}\n" + lines("{h};{v}")).encode("utf-16-le"),
    "tank details above": f"Высота, мм;11920;Объём, м3;5000\nБазовая высота, мм;12400\n{HEAD}\n" + lines("{h};{v}"),
    "captions with no new header": f"{HEAD}\n"
    + lines("{h};{v}", CM[:60])
    + "Лист;1\nПосантиметровая вместимость 2 пояса\n1;2\n"
    + lines("{h};{v}", CM[60:])
    + "Итого;1235,176\n",
    "course heading inside one block": f"{HEAD};{HEAD}\n1;36,261;Пояс 2;\n"
    + "".join(f"{a};{b};{c};{d}\n" for (a, b), (c, d) in zip(CM[1:60], CM[60:119], strict=True))
    + ";;120;1235,176\n",
    "grid labelled in tens": "Вместимость, м3\n" + tens("Десятки см", lambda ten: ten),
    "grid in dm and cm": "Вместимость, м3\n" + tens("дм \\ см", lambda ten: ten),
    "per-millimetre table below": f"{HEAD}\n"
    + lines("{h};{v}")
    + f"{PER_MM}\n"
    + ";".join(["Уровень наполнения, мм;Вместимость, м3"] * 3)
    + "\n1;1,007;4;4,030;7;7,052\n2;2,015;5;5,037;8;8,060\n3;3,022;6;6,045;9;9,067\n",
    "per-millimetre table beside": f"{HEAD};;Уровень, мм;Вместимость, м3\n"
    + lines("{h};{v};;{n};{n},007", CM[:9])
    + lines("{h};{v}", CM[9:]),
    "per-millimetre table by course": f"{HEAD}\n"
    + lines("{h};{v}")
    + "мм;1 пояс;2 пояс\n1;1,007;1,008\n2;2,015;2,016\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    assert sound_table(LAYOUTS[layout]) == EXPECTED


def test_dead_cavity_table_joins_the_main_one():
    text = f"Таблица 1\n{HEAD}\n{lines('{h};{v}', CM[29:])}Вместимость «мёртвой» полости\n{HEAD}\n"
    reading = read_table(text + lines("{h};{v}", CM[:30]))
    assert table_of(reading.rows) == EXPECTED
    assert reading.dead_cavity_mm == 300
    assert [row.text for row in reading.skipped if row.reason == "repeats an earlier row"] == ["30 cm"]


def test_every_row_is_read_or_accounted_for():
    text = (FILES / "pages-with-courses.csv").read_text(encoding="utf-8-sig")
    reading = read_table(text)
    filled = {number for number, line in enumerate(text.splitlines(), 1) if line}
    assert filled - {row.line for row in reading.rows} - {row.row for row in reading.skipped} == {5}  # The header.


def test_units_are_asked_for_and_never_guessed():
    for text in (lines("{h}\t{v}"), "Резервуар 50 м3\nУровень;Объём\n" + lines("{h};{v}")):
        with pytest.raises(ChoiceNeededError) as refusal:
            read_table(text)
        assert refusal.value.options == ["level_unit", "volume_unit"]
        assert sound_table(text, level_unit="cm", volume_unit="m3") == EXPECTED


@pytest.mark.parametrize("template", ["{v};{h}", "{n};{h};{v}", "{h};{v};1,007"])
def test_columns_with_no_headings(template):
    rows = [(h, f"{h * h},5") for h in range(5, 60)]
    table = sound_table(lines(template, rows), level_unit="cm", volume_unit="l")
    assert table == [(h * 10, (h * h + Decimal("0.5")) / 1000) for h in range(5, 60)]


def test_two_litres_at_one_centimetre_is_not_a_row_of_column_numbers():
    assert table_of(read_table("см;л\n1;2\n2;6\n3;11").rows)[0] == (10, Decimal("0.002"))


def test_thousands_commas_in_litres_need_the_decimal_mark():
    text = "cm\tlitres\n1\t900\n2\t1,800\n3\t2,700\n"
    with pytest.raises(ChoiceNeededError, match=r"Row 3.*1,800"):
        read_table(text)
    assert table_of(read_table(text, decimal_mark=".").rows)[-1] == (30, Decimal("2.7"))


def test_sheets_continue_one_table_or_need_a_choice():
    def sheet(name, rows):
        return Sheet(name, ["Level, mm", "Volume, m3"], rows)

    assert sound_table(write_xlsx([sheet("1", EXPECTED[:50]), sheet("2", EXPECTED[50:])])) == EXPECTED
    two_tanks = write_xlsx([sheet("A", [(h, v * 2) for h, v in EXPECTED]), sheet("B", EXPECTED)])
    with pytest.raises(ChoiceNeededError) as refusal:
        read_table(two_tanks)
    assert refusal.value.sheets == ["A", "B"]
    assert sound_table(two_tanks, sheet="B") == EXPECTED


def test_what_was_left_unread_is_a_warning():
    assert "column D, E" in read_table(f"{HEAD}\n" + lines("{h};{v};;{h}00;{v}")).warnings[0].replace("Col", "col")
    assert "from 1 cm to 120 cm" in read_table(f"{HEAD}\n" + lines("{h};{v}") + "121;\n122;\n").warnings[0]
    assert "Check the units" in read_table("мм;м3\n" + lines("{h};{v}")).warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("Уровень, см;Объём 1, м3;Объём 2, м3\n" + lines("{h};{v};{v}"), {}, "which level goes with which volume"),
        ("level_cm,volume_m3\n" + lines("{h},{v}"), {}, "more cells than there are headings"),
        (f"{HEAD}\n" + lines("{h};{v}"), {"level_unit": "mm"}, "headings say cm"),
        ("Level, cm;Volume, gallons\n" + lines("{h};{v}"), {"volume_unit": "l"}, "volumes in m³"),
        ("Уровень, см;Масса, т\n" + lines("{h};{v}"), {"volume_unit": "m3"}, "No level and volume"),
        (f"{HEAD}\n" + "".join(f"{200 - h};{v}\n" for h, v in CM), {}, "not ullage"),
        ("Вместимость, м3\n" + tens("см", lambda ten: ten), {}, "row labels"),
        (f"{HEAD}\n", {}, "no rows"),
        (HEAD + ";x" * 500 + "\n5;7" * 1000, {}, "at most 300000 cells"),
        (f"{HEAD}\n5;7", {}, "at least two"),
        (f"{HEAD}\n" + "5;7\n" * 30_001, {}, "at most 30000"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals_name_the_cause(text, options, cause):
    with pytest.raises(SpreadsheetError, match=cause):
        read_table(text, **options)
