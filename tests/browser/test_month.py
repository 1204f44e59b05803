from playwright.sync_api import expect

from tests.support.books import APRIL, add_norm, work_through_march
from tests.support.browser import log_in, submit


def test_the_accountant_closes_a_month_and_the_manager_reopens_it(page, depot):
    work_through_march(depot)
    add_norm(depot, "receipt", "0.2")
    log_in(page, depot.accountant)
    page.goto("/balance/?day=2025-03-01")
    expect(page.locator("#products tfoot")).to_contain_text("−34.900")
    expect(page.locator(".chart canvas")).to_have_count(2)
    # On a phone each row is a card, and no figure is out of sight.
    wide = page.viewport_size
    page.set_viewport_size({"width": 390, "height": 800})
    expect(page.locator("#products .as-cards tfoot [data-label=Difference]")).to_have_text("−34.900")
    assert page.locator("#products .cards").evaluate("box => box.scrollWidth == box.clientWidth")
    page.set_viewport_size(wide)
    expect(page.locator("#products .as-cards")).to_have_count(0)

    page.get_by_role("link", name="Take stock").click()
    submit(page, chair="Manager, M. Chair", members="A. Member")
    page.get_by_role("link", name="Add pipework").click()
    submit(page, name="Header", product="Crude", capacity_m3="10", filled_pct="50", density_kg_m3="860,0")
    expect(page.locator("#comparison tbody")).to_contain_text("30.600")
    page.get_by_role("link", name="Approve and close the period").click()
    submit(page)
    expect(page.locator("h1")).to_have_text("Stocktaking № 1/2025")
    sheet_url = page.url
    assert page.request.get(f"{sheet_url}comparison.pdf").body().startswith(b"%PDF")
    depot.site.refresh_from_db()
    assert depot.site.closed_until == APRIL

    page.goto("/balance/?day=2025-03-01")
    expect(page.get_by_text("The period is closed")).to_be_visible()
    # The shortage of 30.6 t, less 1.02 t of natural loss on the receipt.
    page.locator("#products tfoot").get_by_role("link", name="−29.580").click()
    expect(page.get_by_role("link", name="Stocktaking № 1/2025")).to_have_count(3)

    log_in(page, depot.manager)
    page.goto(sheet_url)
    page.get_by_role("link", name="Reopen the period").click()
    submit(page, reason="A receipt was missed")
    expect(page.get_by_role("link", name="Approve and close the period")).to_be_visible()
    depot.site.refresh_from_db()
    assert depot.site.closed_until is None
