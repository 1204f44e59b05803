from pathlib import Path

from playwright.sync_api import expect

from labs.models import Sample
from tests.support.browser import fill, log_in, submit
from tests.support.farm import make_depot

JOURNAL = Path(__file__).parents[1] / "labs" / "files" / "journal.csv"


def test_a_sample_is_tested_retested_and_joined_by_an_import(page):
    depot = make_depot()
    tank = depot.add_tank(rows=None)
    log_in(page, depot.laboratory)
    page.goto(f"/lab/samples/add/?tank={tank.pk}&taken_at=2025-03-04T08:00")
    submit(page)
    page.get_by_role("link", name="Enter results").click()

    fill(page, water__1="0,3", water__2="0,5")
    expect(page.locator("#outcome-water .tag-danger")).to_have_text("differ by 0.2; allowed 0.1")
    fill(page, density__1="830,0", density__at_1="12", density__by="meter")
    expect(page.locator("#outcome-density strong")).to_have_text("824.1")
    submit(page, water__2="0,3", impurities__1="0,03", salts__1="0,023", salts__unit="mass_pct")
    assert Sample.objects.get().current.ballast == {"water_mass_pct": 0.3, "impurities_pct": 0.03, "salts_pct": 0.023}

    page.get_by_role("link", name="Re-test or add results").click()
    submit(page, water__1="менее 0,03", water__2="менее 0,03")
    submit(page, reason="Retained sample")
    expect(page.locator("[data-results=approved] [data-indicator=water]")).to_contain_text("taken as 0.03")

    page.goto("/lab/import/")
    submit(page, file=JOURNAL)
    expect(page.locator("dt:text-is('New samples') + dd")).to_have_text("3")
    submit(page)
    page.goto("/lab/trends/")
    expect(page.locator("[data-chart] canvas")).to_have_count(5)
