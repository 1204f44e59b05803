"""At a site with strict acts, people who fill in what the forms ask for get an act with no finding."""

from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.support.acts import downloaded, follow, issue_in_browser, squeezed
from tests.support.browser import log_in, submit
from tests.support.careful import RANGES
from tests.support.farm import make_depot
from tests.support.gauging_page import log_gauging
from tests.support.instruments import add_instrument
from tests.support.needs import pdf_text


def test_a_receipt_from_the_first_reading_to_a_clean_act(page):
    depot, now = make_depot(strict_acts=True), datetime.now(UTC)
    tank = depot.add_tank(valid_from=now.date() - timedelta(days=100))
    for kind in ("tape", "thermometer", "density_meter"):
        low, high = RANGES[kind]
        add_instrument(depot, kind, verified_on=now.date() - timedelta(days=30), range_from=low, range_to=high)
    usual = {"base_height": [12500], "water": [0], "temperature": 20, "density": 850, "density_at": 20}

    log_in(page, depot.operator)
    log_gauging(page, tank, taken_at=now - timedelta(hours=3.5), level=2000, **usual)
    follow(page, "Open an operation on this gauging")
    submit(page)
    follow(page, "Close the operation")
    log_gauging(page, level=10000, **usual)
    submit(page)
    expect(page.locator("[data-finding]")).to_contain_text("Not recorded: the settling time")
    follow(page, "Enter when pumping stopped")
    submit(page, pumping_ended_at=f"{now - timedelta(hours=2.5):%Y-%m-%dT%H:%M}", reason="From the pump's log")
    expect(page.locator("[data-finding]")).to_have_count(0)
    follow(page, "Register the sample")
    submit(page)
    sample_url = page.url

    log_in(page, depot.laboratory)
    page.goto(sample_url)
    follow(page, "Enter results")
    submit(page, water__1="0,3", water__2="0,3", impurities__1="0,03", impurities__2="0,03", salts__1=51, salts__2=51)

    issue_in_browser(page, depot.accountant)
    expect(page.locator("#clean")).to_be_visible()
    act = squeezed(pdf_text(downloaded(page, "PDF")))
    # 6800 t less 0.3 % of water, 0.03 % of impurities and 0.006 % of salts.
    assert "Замечания" not in act and "6777,152" in act and squeezed("Отстой после заполнения 2 ч 3") in act
