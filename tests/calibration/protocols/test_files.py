import numpy as np
import pytest
from django.utils import translation

from calibration.protocols.angles import parse_angle, spell_angle
from calibration.protocols.importing.columns import parse_ordinal
from calibration.protocols.importing.reader import read_measurements
from calibration.protocols.importing.workbook import write_workbook
from calibration.protocols.methods import METHODS
from common.spreadsheets import Sheet, SpreadsheetError, write_xlsx
from tests.support.protocols import nikon_raw, poured, shot

SECTIONS = shot()["sections"]


def read(method, source, angle_unit=""):
    found = read_measurements(method, source, angle_unit)
    assert found.errors == []
    return found.applied_to(METHODS[method].tables, {})


def assert_same_sections(sections):
    assert [(each["course"], each["section"]) for each in sections] == [(1, "upper"), (2, "lower"), (2, "upper")]
    points, expected = (np.array([each["points"] for each in some]) for some in (sections, SECTIONS))
    assert points == pytest.approx(expected, abs=0.51 / 3600)


@pytest.mark.parametrize(
    ("text", "unit", "degrees"),
    [
        ("30.2", "dms", 30 + 20 / 60),
        ("30.2000", "dms", 30 + 20 / 60),
        ("97.1117", "dms", 97 + 11 / 60 + 17 / 3600),
        ("-0.0030", "dms", -30 / 3600),
        ("78.411304", "dms", 78 + 41 / 60 + 13.04 / 3600),
        ("100", "gon", 90),
        ("97,5", "deg", 97.5),
        ("97.5°", "", 97.5),
        ("97°11′17″", "", 97 + 11 / 60 + 17 / 3600),
        ("97° 11' 17,5\"", "gon", 97 + 11 / 60 + 17.5 / 3600),
        ("97 30", "", 97.5),
    ],
)
def test_an_angle_is_parsed_from_its_text(text, unit, degrees):
    assert parse_angle(text, unit) == pytest.approx(degrees, abs=1e-7)


def test_every_whole_minute_reads_exactly():
    for minute in range(60):
        assert spell_angle(parse_angle(f"271.{minute:02}00", "dms")) == f"271°{minute:02}′00″"


@pytest.mark.parametrize(
    ("text", "unit"), [("30.60", "dms"), ("30 10 60", ""), ("nan", "deg"), ("30.5", ""), ("", "deg")]
)
def test_what_is_not_surely_an_angle_is_refused(text, unit):
    with pytest.raises(ValueError):
        parse_angle(text, unit)


@pytest.mark.parametrize("unit", ["DDDMMSS", "Gons", "Degrees"])
@pytest.mark.parametrize("order", [{}, {"by_generatrix": False}, {"coded": True}])
def test_nikon_raw_gives_the_sections(unit, order):
    assert_same_sections(read("mp0074", nikon_raw(SECTIONS, unit, **order).encode("utf-16"))["sections"])


def test_nikon_raw_accounts_for_what_is_not_the_wall():
    text = nikon_raw(SECTIONS, coded=True) + "SS,99,1.5,2.000,0.0000,95.0000,10:00:00,DNO\r\nMP,1,,0,0,0,\r\n"
    found = read_measurements("mp0074", text)
    assert [line.split(":")[0] for line in found.skipped] == ["Line 43", "Line 42"]
    assert len(found.tables["sections"]) == 36


def test_nikon_raw_in_feet_and_from_the_horizon():
    text = "CO,Dist Units: Feet Int\nCO,Angle Units: Degrees\nCO,Zero VA: Horizon\nSS,1,0,10,30,350,10:00:00,1В"
    assert read("mp0074", text)["sections"] == [{"course": 1, "section": "upper", "points": [[3048, 30, 100]]}]


@pytest.mark.parametrize(
    ("old", "new", "chosen", "cause"),
    [
        ("CO,Angle Units: DDDMMSS", "", "", "Choose their unit"),
        ("", "", "gon", "was chosen"),
        ("DDDMMSS", "Mil6400", "", "not supported"),
        ("CO,Dist Units: Metres", "", "", "Dist Units"),
        ("SS,20,", "ST,2,,,,1.7,0,0\r\nSS,20,", "", "more than one set-up"),
        ("SS,20,", "CO,20,", "", "do not fall into sections"),
    ],
)
def test_nikon_raw_is_never_guessed_at(old, new, chosen, cause):
    with pytest.raises(SpreadsheetError, match=cause):
        read_measurements("mp0074", nikon_raw(SECTIONS).replace(old, new), chosen)


def test_a_bad_nikon_line_is_named():
    text = nikon_raw(SECTIONS).replace(",30.0000,", ",30.7500,", 1)
    assert read_measurements("mp0074", text).errors == ["Line 9: “30.7500” has 60 or more minutes or seconds"]


def points_sheet(headings, angle=str):
    lines = [";".join(["Пояс", "Сечение", *headings])]
    for section in SECTIONS:
        first = ["I" * section["course"], "н" if section["section"] == "lower" else "в"]
        for distance, *angles in section["points"]:
            lines.append(";".join([*first, f"{distance / 1000:.4f}", *map(angle, angles)]).replace(".", ","))
            first = ["", ""]
    return "\n".join(lines).encode("cp1251", errors="replace")


def test_points_from_a_sheet_with_merged_courses_metres_and_gons():
    sheet = points_sheet(["SD, м", "Hz, гон", "Vz, гон"], lambda degrees: f"{degrees / 0.9:.6f}")
    assert_same_sections(read("mp0074", sheet)["sections"])


def test_a_sheet_that_names_no_angle_unit_needs_the_users_word():
    sheet = points_sheet(["SD, м", "Hz, град", "Vz, град"])
    with pytest.raises(SpreadsheetError, match="Choose their unit"):
        read_measurements("mp0074", sheet)
    assert_same_sections(read("mp0074", sheet, "deg")["sections"])


def test_doses_under_the_standards_own_two_row_heading_in_other_units():
    head = ["Номер измерения", "Показание счетчика жидкости, Nj, имп.", "Уровень, Hj, см"]
    head += [
        ("Температура жидкости, °С", "в резервуаре, Tpj"),
        ("Температура жидкости, °С", "в счетчике жидкости, TTj"),
    ]
    head += ["Избыточное давление в счетчике жидкости, кгс/см²"]
    rows = [[1, 97663, 0, 6.2, 6.2, 5], [2, 122618, 10, None, 8.24, 5]]
    found = read_measurements(
        "rmg108", write_xlsx([Sheet("Б.7", head, rows, title="Таблица", footer="Поверитель ___")])
    )
    assert found.applied_to(METHODS["rmg108"].tables, {})["doses"] == [
        {"level_mm": 0, "pulses": 97663, "tank_c": 6.2, "meter_c": 6.2, "pressure_mpa": 0.4903325},
        {"level_mm": 100, "pulses": 122618, "meter_c": 8.24, "pressure_mpa": 0.4903325},
    ]
    assert (found.errors, len(found.skipped)) == ([], 2)


def test_a_bad_dose_is_named_by_row_and_column():
    errors = read_measurements("rmg108", "Level\tPulses\n0\t100\n100\t2OO\n200\t\n").errors
    assert [error.split(" “")[0] for error in errors] == ["Row 3, column B", "Row 4, column B"]


def full_protocols():
    volumetric = poured(
        checks={"leak_free": True, "dry_weather": False}, flow_range_m3_h=[50, 1200], wall_expansion=9.5e-6
    )
    volumetric["doses"][1]["tank_c"] = [12.1, 12.2, 12.4]
    volumetric["doses"][2] = {"level_mm": 200, "pulses": 60000, "meter_c": -1.5, "pressure_mpa": 0, "time_s": 600}
    parts = [{"name": "=Люк", "volume_m3": 0.05, "from_mm": 400, "to_mm": 900, "adds": True}]
    return volumetric, shot(
        internals=parts, dip_point={"radius_mm": 4000, "angle_deg": [10.5, 10.6], "height_mm": [0, -1]}
    )


@pytest.mark.parametrize("case", full_protocols())
@pytest.mark.parametrize(("written_in", "read_in"), [("ru", "en"), ("en", "ru")])
def test_the_workbook_reads_back_the_same_in_either_language(case, written_in, read_in):
    measurements = {key: value for key, value in case.items() if key not in ("method", "kind")}
    with translation.override(written_in):
        workbook = write_workbook(case["method"], measurements)
    with translation.override(read_in):
        assert read(case["method"], workbook) == measurements


@pytest.mark.parametrize("method", ["rmg108", "mp0074"])
def test_an_untouched_blank_workbook_and_a_strangers_file_say_so(method):
    with pytest.raises(SpreadsheetError, match="no measurements"):
        read_measurements(method, write_workbook(method, {}))
    with pytest.raises(SpreadsheetError, match="No sheet has the columns"):
        read_measurements(method, b"a;b\n1;2\n")


def test_a_misspelt_parameter_is_an_error():
    found = read_measurements("rmg108", "Parameter;Value 1;Value 2\nBase hight, mm;1;2\nNominal flow, m³/h;1;2\n")
    assert [error.split(",")[0] for error in found.errors] == ["Row 2", "Row 3"]


def test_a_course_is_numbered_as_people_and_exports_write_it():
    assert [parse_ordinal(cell) for cell in ("2", "2.0", 2.0, "II", "iv", "XIX")] == [2, 2, 2, 2, 4, 19]
