from datetime import date
from decimal import Decimal

from playwright.sync_api import expect

from calibration.tables import services as tables
from inventory.gaugings.models import Gauging, Shift
from tests.support.browser import fill, log_in
from tests.support.farm import make_depot
from tests.support.gauging_page import APPENDIX_B, log_gauging
from tests.support.instruments import add_instrument

APPENDIX_B_ROWS = [[0, 300], [1030, 3248.2], [2180, 6543.6], [14022, 40437.7], [17000, 48962]]
APPENDIX_B_ROOF = {
    "base_height_mm": 20634,
    "roof_diameter_mm": 30075,
    "roof_openings_mm": [800],
    "calibration_gap_mm": 655,
    "rests_below_mm": 1700,
    "afloat_from_mm": 2000,
}


def test_appendix_b_by_keyboard_alone_then_another_method_by_mouse(page):
    depot = make_depot(rounding="whole")
    tank = depot.add_tank(kind="rvspk", rows=None)
    draft = tables.create_draft(depot.metrologist, tank, APPENDIX_B_ROWS)
    tables.confirm_suspect_rows(depot.metrologist, draft)
    validity = {"certificate": "С-1", "valid_from": date(2024, 1, 1), "valid_until": date(2099, 1, 1)}
    tables.approve_table(depot.metrologist, draft, error_pct=Decimal("0.1"), **validity, **APPENDIX_B_ROOF)
    tape = add_instrument(depot)
    log_in(page, depot.operator)
    page.goto(f"/gaugings/add/?tank={tank.pk}")
    expect(page.locator("[name=level_3]")).to_be_hidden()

    # The third and fourth level appear because the first two disagree.
    for typed in ["20629", "14 023", "14025", "14021", "14022", "1030", "1031", "12", "856,0", "12", "650"]:
        page.keyboard.type(typed)
        page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    expect(page.locator("#mass")).to_have_text("31\u00a0822")
    assert not Gauging.objects.exists(), "a bounce of the key signed"
    page.wait_for_timeout(500)
    with page.expect_navigation():
        page.keyboard.press("Enter")

    expect(page.locator("#mass")).to_have_text("31\u00a0822")
    gauging = Gauging.objects.get()
    assert (gauging.shift, list(gauging.instruments.all())) == (Shift.objects.get(), [tape])

    # The time moves to a day on which the tape was not yet verified: it is marked.
    page.goto(f"/gaugings/add/?tank={tank.pk}")
    fill(page, level_1=2180, taken_at="2019-06-01T10:00")
    expect(page.locator(f"[name=tape] [value='{tape.pk}']")).to_contain_text("not verified")
    expect(page.locator("[name=level_1]")).to_have_value("2180")

    # 20 634 − (19 000 − 546) = 2180. It is long ago, so the form asks for a confirmation.
    values = {name: value for name, value in APPENDIX_B[1].items() if name != "level"}
    ullage = {"level_by": "ullage", "ullage": [(19000, 546), (19000, 546)], "taken_at": "2024-05-01T08:00"}
    log_gauging(page, tank, next_url="/gaugings/?tank=", **ullage, **values)
    second = Gauging.objects.latest("pk")
    assert page.url.endswith(f"/gaugings/?gauging={second.pk}")
    assert second.result.level_mm == 2180
