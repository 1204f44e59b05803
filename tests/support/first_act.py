"""The steps from an empty database to the first act, in Chromium. Each starts from a link on the page that is open."""

from playwright.sync_api import expect

from tests.support.acts import follow
from tests.support.browser import fill, submit
from tests.support.farm import PASSWORD
from tests.support.gauging_page import log_gauging


def take_step(page, name):
    """From the checklist, or from the bar that offers the next step."""
    with page.expect_navigation():
        page.locator("#checklist, .next-step").get_by_role("link", name=name).click()


def start(page, **typed):
    page.goto("/")
    administrator = {"full_name": "Админов А. А.", "username": "admin"}
    site = {"name": "ПСП «Северный»", "organisation": "АО «Терминал»"}
    submit(page, **administrator, password=PASSWORD, password_again=PASSWORD, **site, **typed)


def add_tank(page, **typed):
    take_step(page, "Add a tank")
    submit(page, name="Р-1", product="crude", **typed)


def add_contract(page, **typed):
    take_step(page, "Add a counterparty")
    submit(page, name="ООО «НПЗ»", **typed, number="15-Н", signed_on="2024-01-10")


def upload_table(page, file):
    take_step(page, "Upload and approve a calibration table")
    submit(page, file=file)
    expect(page.locator("[data-chart] canvas").first).to_be_visible()


def approve_table(page, **typed):
    submit(page, certificate="С-86", valid_from="2024-01-01", valid_until="2028-12-31", error_pct="0,1", **typed)


def deliver(page, opening, closing):
    take_step(page, "Log a gauging")
    log_gauging(page, **opening)
    follow(page, "Open an operation on this gauging")
    fill(page, kind="delivery")
    expect(page.locator("[name=waybill_t]")).to_have_count(0)
    submit(page)
    # A gauging that was typed in afterwards is questioned for its age.
    if page.locator("#questions").count():
        submit(page, confirmed=True)
    follow(page, "Close the operation")
    log_gauging(page, **closing)
    submit(page)
    expect(page.locator("h1")).to_contain_text("Delivery")


def approve_ballast(page, **typed):
    """From the delivery's page."""
    follow(page, "Register the sample")
    submit(page)
    follow(page, "Enter results")
    submit(page, water__1="0,3", impurities__1="0,03", **typed)


def issue_act(page, **typed):
    take_step(page, "Issue the first act")
    with page.expect_navigation():
        page.get_by_role("button", name="Prepare the act").click()
    submit(page, **typed)
    expect(page.locator("h1")).to_contain_text("Act № 1/")
