import pytest
from playwright.sync_api import expect

from inventory.gaugings.models import Gauging
from tests.support.browser import log_in, submit
from tests.support.farm import make_depot
from tests.support.modbus import serving
from tests.support.telemetry import fit_gauge, hold_still, send


@pytest.fixture
def depot(page):
    return make_depot()


def test_an_administrator_sets_a_gauge_up_and_finds_its_byte_order(page, depot):
    depot.add_tank()
    with serving() as gauge:
        gauge.put(10, 0x8300, 0x4609)
        log_in(page, depot.admin)
        page.goto("/telemetry/devices/add/")
        expect(page.locator("[name=host]")).to_be_empty()
        submit(page, name="Level gauge", timeout_ms=5000, **gauge.address)
        page.get_by_role("link", name="Add a channel").click()
        submit(page, tank="Р-1", address="40 011", address_base=40001)
        page.get_by_role("button", name="Test the connection").click()
        for text in ("0x8300 0x4609", "CDAB 8800.75"):
            expect(page.locator("tbody")).to_contain_text(text)
        page.get_by_role("link", name="Р-1: Level").click()
        submit(page, byte_order="CDAB")
        page.get_by_role("button", name="Test the connection").click()
        expect(page.locator("tbody b")).to_have_text("8\u00a0800.75 mm")


def test_an_operator_watches_a_level_and_signs_it_with_one_click(page, depot):
    tank, others = depot.add_tank(), {"water": 100, "temperature": 20, "density": 850}
    device = fit_gauge(depot, tank, *others, greatest_age_s=600)
    hold_still(device, tank, level=5099, **others)
    page.clock.install()
    log_in(page, depot.operator)
    expect(page.locator("[data-gauge]")).to_contain_text("5\u00a0099 mm")
    send(device, tank, -2, level=5100, **others)
    page.clock.fast_forward(5000)
    expect(page.locator("[data-gauge]")).to_contain_text("4\u00a0250.0 t")
    page.goto(tank.get_absolute_url())
    expect(page.locator("#trends canvas")).to_be_visible()
    page.click("#sign-reading")
    expect(page.locator("#protocol")).to_contain_text("Measurement protocol № 1/")
    assert Gauging.objects.get().result.gross_t == 4250
