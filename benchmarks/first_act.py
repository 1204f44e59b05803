"""How long one person needs from an empty database to the first act: python -m benchmarks.first_act

Chromium takes the shortest path, and the page counts what a person would have to do. The keystroke-level model of Card,
Moran and Newell turns the counts into time. So the figure is modelled: nobody was timed.
"""

import os
import tempfile
import time
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import django

from config.demo.folder import OUTSIDE_SETTINGS
from scripts.screenshots import find_chromium, served
from scripts.translations import compile_catalogues

# The model's operators, in seconds: mental preparation, pointing, a mouse button, moving a hand to or from the mouse.
THINK_S, POINT_S, BUTTON_S, HAND_S = 1.35, 1.1, 0.2, 0.4
# Its seconds a key for typing complex codes, and for someone unfamiliar with a keyboard.
TYPISTS = {"a slow typist": 0.75, "someone new to a keyboard": 1.2}
# Our own allowances: the model is of someone who knows the pages, and it has no file dialog.
READ_PAGE_S, FIND_FILE_S = 5, 15

CLICK_S = THINK_S + POINT_S + BUTTON_S
SECONDS = {
    "pages": READ_PAGE_S,
    "clicks": CLICK_S,
    # Every field is reached with the mouse, though Tab and Enter are quicker.
    "fields typed": CLICK_S + 2 * HAND_S,
    "choices": 2 * CLICK_S,
    "files": CLICK_S + FIND_FILE_S,
}

LISTENER = """
addEventListener("DOMContentLoaded", () => report("page", ""));
addEventListener("click", ({ target }) => target.closest("a, button, [type=checkbox]") && report("click", ""), true);
addEventListener("input", ({ target }) => report(target.type, target.value), true);
"""
KINDS = {"page": "pages", "click": "clicks", "select-one": "choices", "file": "files"}


def keystrokes(kind: str, text: str) -> int:
    """Shift counts as a key. A date takes its digits alone."""
    if kind.startswith("date"):
        return sum(char.isdigit() for char in text)
    return len(text) + sum(char.isupper() or char in '«»"№' for char in text)


def count(counts: Counter[str], kind: str, text: str) -> None:
    if kind in KINDS:
        counts[KINDS[kind]] += 1
    elif kind != "checkbox":
        counts.update({"fields typed": 1, "keystrokes": keystrokes(kind, text)})


def modelled_s(counts: Counter[str], key_s: float) -> float:
    return sum(counts[name] * seconds for name, seconds in (SECONDS | {"keystrokes": key_s}).items())


def walk(page: Any, table: Path) -> None:
    """A delivery of crude from a steel tank, by an administrator who keeps every working role."""
    from tests.support import first_act

    first_act.start(page)
    zone = ZoneInfo(page.locator("[data-zone]").get_attribute("data-zone"))
    first_act.add_tank(page, nominal_m3=5000)
    first_act.add_contract(page)
    first_act.upload_table(page, table)
    first_act.approve_table(page, base_height_mm=12500)
    both = {"water": [60, 60], "temperature": "12,5", "density": "856,0", "density_at": "12,5"}
    opening = {"taken_at": datetime.now(zone) - timedelta(hours=8), "level": [9000, 9000], **both}
    first_act.deliver(page, opening, {"level": [2000, 2000], **both})
    first_act.approve_ballast(page, salts__1=40)
    first_act.issue_act(page)


def measure(folder: Path) -> tuple[Counter[str], float]:
    """The counts, and the seconds from starting the server to the act's page."""
    from tests.support.browser import open_page

    table, counts = folder / "table.csv", Counter[str]()
    rows = (f"{cm * 10};{5 + cm * 4.083:.3f}" for cm in range(1191))
    table.write_text("\n".join(["Уровень, мм;Объём, м³", *rows]), "utf-8")
    started = time.monotonic()
    with served("serve", folder) as address, open_page(find_chromium(), address) as page:
        page.expose_function("report", lambda kind, text: count(counts, kind, text))
        page.add_init_script(LISTENER)
        walk(page, table)
        return counts, time.monotonic() - started


def main() -> None:
    compile_catalogues()
    with tempfile.TemporaryDirectory() as folder:
        for name in OUTSIDE_SETTINGS:
            os.environ.pop(name, None)
        os.environ.update(TANKFARM_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="config.settings.main")
        django.setup()
        counts, waits_s = measure(Path(folder))
    print(", ".join(f"{name}: {number}" for name, number in counts.items()))
    print(f"Measured waits, the server's first start included: {waits_s:.0f} s")
    for typist, key_s in TYPISTS.items():
        own_s = modelled_s(counts, key_s)
        print(f"For {typist}, at {key_s} s a key: {own_s / 60:.1f} min, {(own_s + waits_s) / 60:.1f} with the waits")


if __name__ == "__main__":
    main()
