"""From an empty database to the act of РМГ 86 Appendix Б, by pages alone and each step by its role."""

import json
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from common.spreadsheets import read_grids
from metrology.calc import calculate
from tests.support import first_act
from tests.support.acts import downloaded, follow, squeezed
from tests.support.browser import log_in, submit
from tests.support.farm import PASSWORD
from tests.support.gauging_page import APPENDIX_B
from tests.support.needs import pdf_text

TABLE = "Уровень, мм;Объём, м³\n0;300\n1030;3248,2\n2180;6543,6\n14022;40437,7\n17000;48962\n"


def set_up_the_site(page):
    first_act.start(page, all_roles=False, time_zone="UTC")
    page.goto("/sites/")
    follow(page, "ПСП «Северный»")
    follow(page, "Edit")
    submit(page, rounding="whole")
    for role in ("metrologist", "operator", "laboratory", "accountant"):
        page.goto("/people/add/")
        submit(page, full_name=f"{role.title()} A.", username=role, password=PASSWORD, roles=role)
    first_act.add_tank(page, kind="rvspk", nominal_m3="50 000")
    first_act.add_contract(page, representative="Петров П. П.", power_of_attorney="№ 12")


def approve_the_table(page, file):
    log_in(page, "metrologist")
    first_act.upload_table(page, file)
    # The example gives only a few rows, so the table looks uneven.
    while (keep := page.get_by_role("button", name="Keep as it is")).count():
        with page.expect_navigation():
            keep.first.click()
    follow(page, "Go to approval")
    heights = {"base_height_mm": 20634, "dead_cavity_mm": 300, "rests_below_mm": 1700, "afloat_from_mm": 2000}
    first_act.approve_table(page, **heights, roof_diameter_mm=30075, roof_openings_mm="800", calibration_gap_mm=655)
    # The example's roof is half as wide as its tank, and the form asks about that.
    submit(page, roof_checked=True)
    expect(page.get_by_text("In force", exact=True)).to_be_visible()


def deliver(page, start):
    log_in(page, "operator")
    before, after = APPENDIX_B
    first_act.deliver(page, before | {"taken_at": start}, after | {"taken_at": start + timedelta(hours=10)})
    expect(page.locator("main")).to_contain_text("14 022")
    expect(page.locator("[data-mass=gross]")).to_have_text("29 005")
    expect(page.locator("[data-mass=net]")).to_have_text("—")


def hand_over(page):
    page.goto("/shifts/")
    follow(page, "Hand the shift over")
    expect(page.locator("main")).to_contain_text("2 817")
    submit(page)


def approve_the_ballast(page):
    log_in(page, "laboratory")
    follow(page, "Delivery №")
    first_act.approve_ballast(page, salts__1="0,023", salts__unit="mass_pct")


def test_appendix_b_from_an_empty_database_to_the_act_and_the_journal(page, tmp_path):
    file = tmp_path / "Р-1.csv"
    file.write_text(TABLE, "utf-8")
    set_up_the_site(page)
    approve_the_table(page, file)
    deliver(page, datetime.now(UTC) - timedelta(hours=11))
    hand_over(page)
    approve_the_ballast(page)

    log_in(page, "accountant")
    first_act.issue_act(page, consignor_attorney="№ 3")
    expect(page.locator("[data-mass=net]")).to_have_text("28 903")
    act = squeezed(pdf_text(downloaded(page, "PDF")))
    for printed in [
        "Уровень нефти, мм 14022 2180",
        "Масса брутто в резервуаре, т 31822 2817",
        "Масса брутто, т 29005",
        "Масса балласта, т 102",
        "Масса нетто, т 28903",
        "двадцать восемь тысяч девятьсот три тонны",
        "Грузоотправитель (сдал): АО «Терминал»",
        "Петров П. П., доверенность № 12",
    ]:
        assert squeezed(printed) in act
    [case] = json.loads(downloaded(page, "Download the input for “tankfarm calc”"))
    assert calculate(case)["transfer"]["net_t"] == 28903

    page.goto("/journal/")
    expect(page.locator("main table")).to_contain_text("28 903")
    journal = squeezed(pdf_text(downloaded(page, "PDF")))
    assert all(figure in journal for figure in ("14022", "31822", "29005", "28903"))
    [sheet] = read_grids(downloaded(page, "XLSX"))
    assert list(range(1, 24)) in sheet.rows
    assert {14022, 31822, 29005, 28903} <= {cell for row in sheet.rows for cell in row}
