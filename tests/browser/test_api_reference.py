from playwright.sync_api import expect

from farm.models import Product
from tests.support.browser import log_in


def test_the_reference_works_under_the_content_security_policy(page, depot):
    """The `page` fixture fails on a blocked script or style, and on a request to another host."""
    log_in(page, depot.admin)
    assert "unsafe" not in page.goto("/api/v1/docs/").headers["content-security-policy"]
    page.locator("#operations-tag-products").click(timeout=120_000)
    page.locator("#operations-products-products_create .opblock-summary-control").click()
    page.get_by_role("button", name="Try it out").click()
    page.locator("textarea").fill(f'{{"site": {depot.site.pk}, "name": "Tried out"}}')
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table tbody .response-col_status")).to_have_text("201", timeout=30_000)
    assert Product.objects.filter(name="Tried out").exists()
