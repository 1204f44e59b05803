from datetime import timedelta

from playwright.sync_api import expect

from calibration.instruments.dates import last_valid_day
from calibration.schedule.agenda import item_of
from tests.support.browser import fill, log_in, submit
from tests.support.farm import make_depot
from tests.support.instruments import add_instrument


def test_the_metrologist_plans_and_completes_a_verification_then_measures_a_base_height(page):
    depot = make_depot()
    today = depot.site.local_date()
    tank = depot.add_tank(valid_from=today - timedelta(days=100), base_height_mm=13000)
    tape = add_instrument(depot, serial="0042", valid_until=today + timedelta(days=20))
    log_in(page, depot.metrologist)

    page.goto("/schedule/")
    row = page.get_by_role("row").filter(has_text="0042")
    expect(row).to_contain_text("Due")
    row.get_by_role("link", name="Plan it").click()
    submit(page, planned_on=today + timedelta(days=30), verifier="Regional centre")
    expect(page.locator(".alert-warning")).to_contain_text("after the last valid day")
    page.get_by_role("link", name="Edit", exact=True).click()
    submit(page, planned_on=today)
    page.goto(f"/schedule/{today.year}/")
    expect(page.locator(".months [aria-current] li").filter(has_text="0042")).to_contain_text("Planned")

    page.goto("/schedule/")
    row.get_by_role("link", name="Record the outcome").click()
    expect(page.get_by_label("Verifier")).to_have_value("Regional centre")
    scan = {"name": "scan.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.4"}
    submit(page, passed="yes", certificate="С-ВЯ/05-02-2026/503716224", attachment=scan)
    assert page.get_by_role("link", name="Record in «Аршин»").get_attribute("href").endswith("/1-503716224")
    item = item_of("instrument", tape)
    assert (item.plan, item.due_on) == (None, last_valid_day(today, 12))
    page.goto(f"/schedule/{today.year}/")
    expect(page.locator(".months [aria-current] li").filter(has_text="0042")).to_contain_text("Done")

    page.goto(f"/base-heights/tanks/{tank.pk}/measure/")
    submit(page, readings_mm_0="12 960", readings_mm_1="12 965")
    expect(page.locator(".field-error")).to_contain_text("2 mm")
    expect(page.get_by_label("Reading 1")).to_have_value("12 960")
    submit(page, readings_mm_1="12960")
    page.get_by_role("link", name="Establish a new base height").click()
    submit(page, reason="The bottom has risen")
    expect(page.locator(".figure-large")).to_have_text("12 960")
    expect(page.locator(".chart canvas")).to_be_visible()

    page.goto("/instruments/add/")
    fill(page, kind="thermometer")
    expect(page.locator("[name=level_error_mm]")).to_be_hidden()
    expect(page.locator("[name=temperature_error_c]")).to_be_visible()
