"""A table is approved as its protocol gives it, and printed as it is in force."""

import json
import re
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from calibration.protocols import selectors, services
from calibration.tables import services as tables
from metrology.verification.calibrate import calibrate
from tests.support.needs import pdf_text
from tests.support.protocols import add_protocol, approve_as_version_1, poured, sample, shot


def draft_of(depot, measurements, tank=None, **finishing):
    return services.finish_as_fit(depot.metrologist, add_protocol(depot, measurements, tank), **finishing)


def approve(depot, table, **values):
    return tables.approve_table(depot.metrologist, table, certificate="С-1", **values)


def printed(client, protocol, form):
    return pdf_text(client.get(f"{protocol.get_absolute_url()}files/{form}.pdf").content)


@pytest.mark.parametrize("measurements", [poured, shot])
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("error_pct", Decimal("0.05")),
        ("error_pct", Decimal("0.3")),
        ("error_by_level", [[0, 0.05]]),
        ("valid_until", date(2046, 1, 1)),
        ("valid_from", date(2024, 6, 2)),
        ("verified_on", date(2024, 6, 1)),
        ("base_height_mm", 2500),
        ("origin_mm", 10),
        ("dead_cavity_mm", 0),
        ("limit_level_mm", 2985),
    ],
)
def test_approval_cannot_contradict_the_protocol(depot, measurements, name, value):
    draft = draft_of(depot, measurements())
    with pytest.raises(ValidationError) as refused:
        approve(depot, draft, **{name: value})
    assert list(refused.value.message_dict) == [name]
    assert re.search(r"“.+”.*\((РМГ|МП) \d+ .+\)", refused.value.message_dict[name][0])
    assert approve(depot, draft).number == 1


def test_nor_can_a_correction_of_the_table_or_the_api(depot, api):
    copy = tables.start_correction(depot.metrologist, approve(depot, draft_of(depot, shot())), "Finer")
    body = {"error_pct": "0.05", "valid_until": "2046-01-01"}
    answer = api(depot.metrologist).post(f"/api/v1/calibration-tables/{copy.pk}/approve/", body, format="json")
    assert (answer.status_code, set(answer.json())) == (400, set(body))
    assert answer.json()["error_pct"] == ["By the protocol, “error of the table, %” is 0.2 (МП 0074 11)."]


def test_a_later_start_does_not_lengthen_the_five_years(depot):
    table = approve(depot, draft_of(depot, shot()), valid_from=date(2025, 1, 1), verified_on=None)
    assert (table.verified_on, table.verified_until) == (date(2024, 6, 3), date(2029, 6, 2))


def test_a_corrected_protocol_replaces_the_table_that_stands(depot):
    user, protocol = depot.metrologist, add_protocol(depot, shot())
    first = approve(depot, services.finish_as_fit(user, protocol))
    second = approve(depot, tables.start_correction(user, first, "The certificate"))
    late = tables.start_correction(user, second, "Again")
    unapproved = services.correct_protocol(user, protocol, "A slip")
    services.finish_as_fit(user, unapproved)
    with pytest.raises(ValidationError, match="protocol has been corrected"):
        approve(depot, late)
    third = services.finish_as_fit(user, services.correct_protocol(user, unapproved, "Another"))
    assert approve(depot, third).corrects == second


def test_with_a_floating_roof_the_origin_is_the_float_level(depot):
    tank = depot.add_tank(kind="zhbrpk", rows=None)
    roof = {"roof_diameter_mm": 17_000, "calibration_gap_mm": 300, "rests_below_mm": 300}
    with pytest.raises(ValidationError, match=r"floats from 1800 mm.+origin is at 396 mm.+РМГ 108 3\.13"):
        approve(depot, draft_of(depot, sample("volumetric", roof_top_mm=5900), tank), **roof, afloat_from_mm=1800)
    recorded = sample("volumetric", roof_top_mm=5900, afloat_from_mm=1800)
    with pytest.raises(ValidationError, match="say why the result stands"):
        draft_of(depot, recorded, tank)
    assert approve(depot, draft_of(depot, recorded, tank, conclusion="Agreed"), **roof).afloat_from_mm == 1800


@pytest.mark.parametrize(("origin_mm", "codes"), [(400, []), (100, ["origin_in_dead_cavity"])])
def test_a_periodic_filling_takes_the_dead_cavity_from_the_previous_table(depot, origin_mm, codes):
    tank = depot.add_tank(kind="zhbr", dead_cavity_mm=300)
    case = poured(kind="periodic", dead_height_mm=None, initial_level_mm=[origin_mm] * 5)
    protocol = add_protocol(depot, case | {"base_height_mm": [1600 + origin_mm] * 5}, tank)
    assert [finding["code"] for finding in selectors.outcome_of(protocol).departures] == codes
    assert services.finish_as_fit(depot.metrologist, protocol, conclusion="Stands").dead_cavity_mm == 300


def test_an_unknown_dead_cavity_is_given_at_approval_but_not_above_the_origin(depot):
    draft = draft_of(depot, poured(kind="periodic", dead_height_mm=None, initial_volume_m3=40))
    with pytest.raises(ValidationError, match="400 at most"):
        approve(depot, draft, dead_cavity_mm=401)
    assert approve(depot, draft, dead_cavity_mm=300).dead_cavity_mm == 300


def test_the_print_has_the_rows_and_particulars_in_force(depot, web):
    user, client, protocol = depot.metrologist, web(depot.auditor), add_protocol(depot, sample("geometric"))
    first = approve(depot, services.finish_as_fit(user, protocol))
    [level_mm] = [level_mm for level_mm, volume_m3 in first.rows if volume_m3 == 341.963]
    copy = tables.start_correction(user, first, "A row")
    tables.decide_row(user, copy, None, "mend", Decimal(level_mm), Decimal("342.000"))
    assert "342,000" not in printed(client, protocol, "table")
    approve(depot, tables.confirm_suspect_rows(user, copy), valid_until=date(2027, 1, 15), limit_level_mm=7000)
    text = printed(client, protocol, "table")
    assert all(words in text for words in (f"{level_mm // 10} 342,000", "15.01.2027", "7 000 мм"))
    assert text.count("341,963") == text.count("по протоколу 341,963 м³") == 1


def test_a_row_added_between_centimetres_prints_with_its_own_coefficient(depot, web):
    user, protocol = depot.metrologist, add_protocol(depot, poured())
    tables.decide_row(user, services.finish_as_fit(user, protocol), None, "mend", Decimal(5), Decimal("40.400"))
    assert all(words in printed(web(user), protocol, "table") for words in ("0 40,000 0,080", "0,5 40,400 0,120"))


def test_a_protocol_of_version_1_keeps_its_figures_and_shows_where_its_table_differs(depot, web):
    protocol, client = add_protocol(depot, sample("geometric", air_temperature_c=-5)), web(depot.auditor)
    table = approve_as_version_1(depot, protocol, error_pct=Decimal("0.05"), valid_until=date(2046, 1, 1))
    text = printed(client, protocol, "set")
    assert all(words in text for words in ("424,209", "не приведена к 20", "±0,05 %", "02.06.2029", "не записано"))
    assert "Расхождения с протоколом" in text
    assert "is 0.2 (МП 0074 11)" in client.get(table.get_absolute_url()).text
    redone = calibrate(json.loads(client.get(f"{protocol.get_absolute_url()}files/input.json").content))
    assert redone["table"] == table.rows
    sound = approve(depot, draft_of(depot, poured()))
    assert selectors.tables_contradicting_their_protocol([table.pk, sound.pk]) == {table.pk}


def test_the_title_page_of_form_v1_has_its_own_lines_and_no_others(depot, web):
    protocol = add_protocol(depot, shot())
    services.finish_as_fit(depot.metrologist, protocol)
    title, _footer, rest = printed(web(depot.auditor), protocol, "table").partition("Лист 1 из")
    assert "теплоизолированный" in title
    assert re.findall(r"[А-Я][а-я ]+:", title) == [
        "Организация:",
        "Погрешность определения вместимости:",
        "Срок очередной поверки:",
    ]
    assert ("Базовая высота" in rest, "при 20 °С" in rest, "20 °С" in title) == (True, True, False)


def test_the_set_holds_table_protocol_sketch_and_journal_on_sheets_numbered_through(depot, web):
    protocol = add_protocol(depot, poured())
    services.finish_as_fit(depot.metrologist, protocol)
    text = printed(web(depot.auditor), protocol, "set")
    assert re.findall("ГРАДУИРОВОЧНАЯ|ПРОТОКОЛ|ЭСКИЗ|ЖУРНАЛ", text) == ["ГРАДУИРОВОЧНАЯ", "ПРОТОКОЛ", "ЭСКИЗ", "ЖУРНАЛ"]
    sheets = re.findall(r"Лист (\d+) из (\d+)", text)
    assert sheets == [(str(number + 1), str(len(sheets))) for number in range(len(sheets))]
    assert all(words in text.partition("ЭСКИЗ")[2] for words in ("Исходная точка: 400", "уровень: 1 600", "100,0 м²"))
