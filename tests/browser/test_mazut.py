"""A mazut receipt into a lying tank, from the rod to the act.

By ГОСТ Р 8.786 (25) with an aluminium rod, V = V₀·[1 + (3·12.5 + 23)·10⁻⁶·(t − 20)]:

    before   600 mm, 60 °C   10.064 m³ × 1.002420 = 10.088 m³   × 945.0 kg/m³ =  9.533 t
    after   2700 mm, 70 °C   67.007 m³ × 1.003025 = 67.210 m³   × 938.0 kg/m³ = 63.043 t

Gross is 53.510 t. Less 0.5 % of water and 0.1 % of impurities, net is 53.189 t.
"""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from math import acos, sqrt

from playwright.sync_api import expect

from farm.models import Product
from tests.support.acts import downloaded, follow, issue_in_browser, squeezed
from tests.support.browser import log_in, submit
from tests.support.farm import make_depot
from tests.support.gauging_page import log_gauging
from tests.support.instruments import add_instrument
from tests.support.needs import pdf_text


def cylinder_m3(level_mm, radius_m=1.5, length_m=10):
    below_axis_m = radius_m - level_mm / 1000
    segment_m2 = radius_m**2 * acos(below_axis_m / radius_m) - below_axis_m * sqrt(radius_m**2 - below_axis_m**2)
    return round(segment_m2 * length_m, 3)


def test_a_mazut_receipt_from_rod_reading_to_act(page):
    depot = make_depot()
    mazut = depot.save(Product, name="Мазут 100", group="fuel_oil", grade="100")
    rows = [[level_mm, cylinder_m3(level_mm)] for level_mm in range(0, 3001, 10)]
    tank = depot.add_tank("М-1", "rgs", product=mazut, rows=rows, error_pct=Decimal("0.25"))
    rod = add_instrument(depot, "rod", material="aluminium")
    end = datetime.now(UTC) - timedelta(hours=1)

    log_in(page, depot.operator)
    before = {"level": 600, "temperature": 60, "density": "945,0", "density_at": 60}
    log_gauging(page, tank, taken_at=end - timedelta(hours=6), tape=rod, **before)
    follow(page, "Open an operation on this gauging")
    submit(page, waybill_number="ЭА 104512", waybill_t="53,6")
    expect(page.locator("#questions")).to_contain_text("was gauged 7 h ago")
    submit(page, confirmed=True)
    follow(page, "Close the operation")
    spots = {"temperature_by": "spots", "temperature_upper": 68, "temperature_middle": 70, "temperature_lower": 72}
    log_gauging(page, taken_at=end, tape=rod, level=2700, density_by="laboratory", **spots)
    submit(page, pumping_ended_at=f"{end - timedelta(minutes=90):%Y-%m-%dT%H:%M}")
    expect(page.locator("[data-waiting]")).to_have_count(2)
    operation_url = page.url
    follow(page, "Register the sample")
    submit(page)
    sample_url = page.url

    log_in(page, depot.laboratory)
    page.goto(sample_url)
    follow(page, "Enter results")
    submit(page, density__1="938,0", density__at_1=70, density__by="meter", water__1="0,5", impurities__1="0,1")
    page.goto(operation_url)
    expect(page.locator("[data-mass=gross]")).to_have_text("53.510")
    expect(page.locator("#waybill [data-verdict=within]")).to_be_visible()
    expect(page.locator("[data-budget]")).to_have_count(2)

    issue_in_browser(page, depot.accountant)
    act = squeezed(pdf_text(downloaded(page, "PDF")))
    for printed in [
        "Акт приема-сдачи мазута № 1",
        "Уровень мазута, мм 600 2700",
        "10,088 67,210",
        "9,533 63,043",
        "Масса нетто, т 53,189",
        "пятьдесят три тонны сто восемьдесят девять килограммов",
        "Отстой перед замером — 90 мин",
        "ГОСТ Р 8.786-2012",
    ]:
        assert squeezed(printed) in act
