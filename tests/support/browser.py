"""Chromium on the live server."""

import os
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.support.farm import PASSWORD

# Needed to test offline, and harmless elsewhere.
QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-quic"]


@contextmanager
def open_page(executable, base_url, *, locale="en-GB", width=1366, height=768):
    """Yields a page, and fails afterwards if it logged an error or asked another host for anything."""
    faults = []
    # Playwright keeps an event loop in this thread, which Django would take for async code.
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=QUIET)
        page = browser.new_page(base_url=base_url, locale=locale, viewport={"width": width, "height": height})
        page.on("console", lambda message: message.type == "error" and faults.append(f"{page.url}: {message.text}"))
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
        page.on("request", lambda sent: sent.url.startswith((base_url, "data:", "blob:")) or faults.append(sent.url))
        try:
            yield page
        finally:
            browser.close()
    assert not faults, faults


def log_in(page, user, password=PASSWORD):
    page.context.clear_cookies()
    page.goto("/login/")
    page.fill("[name=username]", getattr(user, "username", user))
    page.fill("[name=password]", password)
    with page.expect_navigation():
        page.press("[name=password]", "Enter")


def fill(page, **values):
    """Fills a form's fields by name. A choice is given by its value or its label."""
    for name, value in values.items():
        control = page.locator(f"main [name='{name}']")
        kind = control.first.evaluate("element => element.type")
        if kind.startswith("select"):
            control.select_option(str(value))
        elif isinstance(value, bool):
            control.set_checked(value)
        elif kind in ("radio", "checkbox"):
            page.check(f"main [name='{name}'][value='{value}']")
        elif kind == "file":
            control.set_input_files(value)
        else:
            control.fill(str(value))


def submit(page, **values):
    fill(page, **values)
    with page.expect_navigation():
        page.locator("main form[method=post] button.btn-primary").first.click()
