import copy

import pytest
from playwright.sync_api import expect

from common.spreadsheets import write_csv
from inventory.gaugings.models import Gauging
from tests.support.browser import fill, log_in, submit
from tests.support.farm import make_depot
from tests.support.gauging_page import log_gauging
from tests.support.protocols import STEEL_AREA_M2, add_protocol, nikon_raw, poured, shot


def press(page, name, role="button"):
    with page.expect_navigation():
        page.locator("main").get_by_role(role, name=name, exact=True).first.click()


def type_row(page, name, readings):
    page.locator(f"[name={name}]").first.focus()
    for reading in readings:
        page.keyboard.type(str(reading))
        page.keyboard.press("Tab")


def approve_and_gauge(page, depot, tank, level_mm, **answers):
    """The gross mass of oil of 850 kg/m³ at 20 °C, by the protocol's table."""
    press(page, "Finish: the tank is fit", "link")
    submit(page, **answers)
    press(page, "Go to approval", "link")
    submit(page, certificate="С-12")
    log_in(page, depot.operator)
    log_gauging(page, tank, level=level_mm, temperature=20, density=850, density_at=20)
    result = Gauging.objects.get().result
    assert result.table.protocol_link.protocol.tank == tank
    return float(result.gross_t)


def test_from_a_volumetric_protocol_to_a_gauging_by_its_table(page, tmp_path):
    depot, case = make_depot(), poured()
    tank = depot.add_tank("Р-5", "zhbr", rows=None)
    doses = tmp_path / "doses.csv"
    head = ["Уровень, мм", "Импульсы", "Температура в резервуаре", "Температура в счётчике", "Давление, МПа"]
    doses.write_bytes(write_csv(head, [list(dose.values()) for dose in case["doses"]]))

    log_in(page, depot.metrologist)
    page.goto(tank.get_absolute_url())
    press(page, "New verification protocol", "link")
    submit(page)
    submit(page, verifier="Поверкин А. А.")
    submit(page, file=doses)
    expect(page.locator("#problem")).to_contain_text("“Base height, mm” is required")

    press(page, "Go to this value", "link")
    for name in ("base_height_mm", "neck_height_mm", "initial_level_mm", "dead_height_mm"):
        type_row(page, name, case[name])
    press(page, "Liquid and meter")
    fill(page, density_kg_m3="858,0", pulses_per_m3="1 000")
    with page.expect_navigation():
        page.press("[name=pulses_per_m3]", "Enter")
    expect(page.locator("[name=doses-12-level_mm]")).to_have_value("1200")
    submit(page)
    expect(page.locator("[data-finding=outlier_dropped]")).to_contain_text("2014 mm")
    expect(page.locator("#result canvas")).to_be_visible()

    # The dip counts from the dip point and the table from its origin: 1.4 m over 100 m² is 140 m³.
    answers = {"checks-inspection": "True", "checks-leak_free": "True"}
    assert approve_and_gauge(page, depot, tank, 1400, **answers) == pytest.approx(140 * 0.85, abs=0.005)


def test_a_bad_shot_in_a_nikon_file_is_seen_and_mended(page, tmp_path):
    depot, sections = make_depot(), shot()["sections"]
    protocol = add_protocol(depot, shot(sections=None))
    slipped = copy.deepcopy(sections)
    slipped[2]["points"][5][0] -= 120
    raw = tmp_path / "job.raw"
    raw.write_bytes(nikon_raw(slipped).encode())

    log_in(page, depot.metrologist)
    page.goto(protocol.get_absolute_url())
    press(page, "Read from a file", "link")
    submit(page, file=raw)
    page.locator("figure:has(.shot.bad)").get_by_role("link", name="Edit the points").click()
    fill(page, **{"sections-5-upper_distance_mm": sections[2]["points"][5][0]})
    press(page, "Save and see the result")
    expect(page.locator(".shot.bad, .alert[data-finding], .alert [data-finding]")).to_have_count(0)

    assert approve_and_gauge(page, depot, protocol.tank, 2000) == pytest.approx(STEEL_AREA_M2 * 2 * 0.85, abs=0.005)
