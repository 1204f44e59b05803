"""Remakes the pictures in docs/images from the demo, in both languages.

    python -m scripts.screenshots [--data-dir FOLDER]

Needs the development requirements, Poppler's pdftoppm, and Chromium on PATH or named in CHROMIUM.
"""

import argparse
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from playwright.sync_api import Page, sync_playwright

from scripts.translations import ROOT, compile_catalogues

IMAGES = ROOT / "docs" / "images"
ACT_IMAGE = IMAGES / "act-form.png"
LOCALES = {"en": "en-GB", "ru": "ru-RU"}
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
OFFLINE = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-quic"]
START_LIMIT_S = 600


def follow(link: str) -> Callable[[Page], None]:
    """Records are reached by their links, as their ids differ from one demo to the next."""

    def open_link(page: Page) -> None:
        page.goto(page.locator(f"main {link}").first.evaluate("link => link.href"))

    return open_link


def type_fields(page: Page, **values: str) -> None:
    for name, value in values.items():
        page.fill(f"main [name={name}]", "".join(value.split()))


def type_gauging(page: Page) -> None:
    follow("a:has-text('Р-2')")(page)
    # The tank's last readings, so that the form has nothing to question.
    level, water, temperature, density = page.locator(".last dd").all_inner_texts()[:4]
    page.select_option("[name=level_by]", "dip")
    page.select_option("[name=temperature_by]", "one")
    page.select_option("[name=density_by]", "meter")
    type_fields(page, level_1=level, level_2=level, water_1=water, water_2=water)
    type_fields(page, temperature=temperature, density=density, density_at=temperature)
    page.wait_for_selector("#gauging-form:not(.stale) #preview:not(.htmx-request)")


def type_results(page: Page) -> None:
    follow("a[href$='/results/']")(page)
    mark = "," if page.get_attribute("html", "lang") == "ru" else "."
    type_fields(page, density__at_1="20")
    tests = {"density": (856.2, 856.4), "water": (0.12, 0.15), "impurities": (0.011, 0.012), "salts": (41, 43)}
    for code, determinations in tests.items():
        for number, value in enumerate(determinations, 1):
            page.fill(f"[name={code}__{number}]", str(value).replace(".", mark))
    page.wait_for_timeout(1500)  # The form checks the results once typing pauses.


@dataclass(frozen=True)
class Shot:
    name: str
    login: str
    path: str
    then: Callable[[Page], None] = lambda page: None

    def file(self, language: str) -> Path:
        return IMAGES / language / f"{self.name}.png"


SHOTS = [
    Shot("tanks", "auditor", "/"),
    Shot("person", "admin", "/people/add/"),
    Shot("overview", "operator", "/"),
    Shot("gauging", "operator", "/gaugings/add/", type_gauging),
    Shot("results", "laboratory", "/lab/", type_results),
    Shot("awaiting", "accountant", "/acts/awaiting/"),
    Shot("balance", "accountant", "/balance/"),
    Shot("table", "metrologist", "/tables/?status=draft", follow("tbody a[href^='/tables/']")),
    Shot("schedule", "metrologist", "/schedule/"),
    Shot("stocktaking", "manager", "/stocktakings/", follow("tbody tr:last-child a[href^='/stocktakings/']")),
    Shot("act", "auditor", "/acts/?state=live&kind=delivery", follow("tbody tr:last-child a[href^='/acts/']")),
]


def image_files() -> set[Path]:
    return {ACT_IMAGE} | {shot.file(language) for shot in SHOTS for language in LOCALES}


def find_chromium() -> str:
    named = os.environ.get("CHROMIUM")
    for name in [named] if named else BROWSERS:
        if found := shutil.which(name):
            return found
    sys.exit(f"CHROMIUM names no program: {named}" if named else "Put Chromium on PATH, or name it in CHROMIUM.")


def answers(address: str) -> bool:
    try:
        with build_opener(ProxyHandler({})).open(f"{address}/healthz", timeout=10):
            return True
    except OSError:
        return False


@contextmanager
def served(subcommand: str, data_dir: Path) -> Iterator[str]:
    """The address of `tankfarm serve` or `tankfarm demo`, while it runs."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    address = f"http://127.0.0.1:{port}"
    command = [sys.executable, str(ROOT / "manage.py"), subcommand, "--port", str(port)]
    server = subprocess.Popen(command, env=os.environ | {"TANKFARM_DATA_DIR": str(data_dir)}, stdout=subprocess.DEVNULL)
    try:
        deadline = time.monotonic() + START_LIMIT_S
        while not answers(address):
            if server.poll() is not None or time.monotonic() > deadline:
                sys.exit(f"`tankfarm {subcommand}` did not start.")
            time.sleep(0.5)
        yield address
    finally:
        server.terminate()
        server.wait()


def log_in(page: Page, address: str, login: str, password: str, language: str) -> None:
    page.context.clear_cookies()
    page.goto("/login/")
    type_fields(page, username=login, password=password)
    with page.expect_navigation():
        page.press("[name=password]", "Enter")
    page.context.add_cookies([{"name": "django_language", "value": language, "url": address}])


def save_act(page: Page) -> None:
    """The first sheet of the PDF of the act that is open."""
    link = page.locator("main a[href$='act.pdf']").first.get_attribute("href") or ""
    command = ["pdftoppm", "-png", "-r", "100", "-singlefile", "-", str(ACT_IMAGE.with_suffix(""))]
    subprocess.run(command, input=page.request.get(link).body(), check=True)


def photograph(chromium: str, address: str, password: str, language: str) -> None:
    # Date widgets follow the browser's own language, not the page's.
    locale = LOCALES[language].replace("-", "_")
    environment: dict[str, str | float | bool] = {**os.environ, "LANG": f"{locale}.UTF-8", "LANGUAGE": locale}
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=chromium, args=OFFLINE, env=environment)) as browser,
    ):
        page = browser.new_page(base_url=address, locale=LOCALES[language], viewport={"width": 1366, "height": 768})
        login = ""
        for shot in SHOTS:
            if shot.login != login:
                login = shot.login
                log_in(page, address, login, password, language)
            response = page.goto(shot.path)
            if not response or not response.ok:
                sys.exit(f"{shot.path} does not open for {login}.")
            shot.then(page)
            page.wait_for_load_state("networkidle")
            page.evaluate("scrollTo({top: 0, behavior: 'instant'})")
            page.screenshot(path=shot.file(language), animations="disabled")
            print(shot.file(language).relative_to(ROOT))
            # Forms print in Russian whatever the page's language.
            if (shot.name, language) == ("act", "ru"):
                save_act(page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data-dir", type=Path, help="a TANKFARM_DATA_DIR with today's demo, to spare generating one")
    arguments = parser.parse_args()
    chromium = find_chromium()
    if not shutil.which("pdftoppm"):
        sys.exit("Put Poppler's pdftoppm on PATH: it turns the act into a picture.")
    compile_catalogues()
    with tempfile.TemporaryDirectory() as scratch:
        data_dir = arguments.data_dir or Path(scratch)
        with served("demo", data_dir) as address:
            password = json.loads((data_dir / "demo" / "demo.json").read_text(encoding="utf-8"))["password"]
            for language in LOCALES:
                photograph(chromium, address, password, language)


if __name__ == "__main__":
    main()
