from datetime import UTC, datetime
from pathlib import Path

from django.urls import reverse
from playwright.sync_api import expect

from labs import services
from labs.models import Sample
from tests.support.browser import fill, log_in, submit
from tests.support.farm import make_depot
from tests.support.instruments import add_instrument
from tests.support.labs import approved_sample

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


def test_the_instrument_follows_how_the_density_was_measured(page):
    depot = make_depot()
    tank = depot.add_tank(rows=None)
    meter, hydrometer = add_instrument(depot, "density_meter"), add_instrument(depot, "hydrometer")
    taken = datetime(2025, 3, 4, 8, tzinfo=UTC)
    approved_sample(
        depot, tank, taken.replace(day=1), density=(830, 12), density_by="hydrometer_20", instrument=hydrometer
    )
    approved_sample(depot, tank, taken.replace(day=2), density=(830, 12), instrument=meter)
    sample = services.register_sample(depot.laboratory, tank, taken)
    log_in(page, depot.laboratory)
    page.goto(reverse("labs:results", args=[sample.pk]))
    chosen = page.locator("[name=instrument]")
    expect(chosen).to_have_value(str(meter.pk))
    fill(page, density__by="stated")
    expect(chosen).to_have_value("")
    expect(page.locator("[name=density__correction_kg_m3]")).to_be_hidden()
    fill(page, density__by="hydrometer_20", density__1="850,3", density__at_1="20", density__correction_kg_m3="-0,4")
    expect(chosen.locator(f"[value='{meter.pk}']")).to_have_attribute("hidden", "")
    expect(page.locator("#outcome-density strong")).to_have_text("849.9")
    submit(page)
    sample.refresh_from_db()
    assert sample.current.instrument == hydrometer
