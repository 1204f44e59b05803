"""Writes the table in docs/conditions.md from the table of conditions: `python -m scripts.conditions_page`."""

import os
import re
from pathlib import Path

import django

PAGE = Path(__file__).resolve().parents[1] / "docs" / "conditions.md"
HEADER = "| Code | РМГ 86 | ГОСТ Р 8.786 | Finding | On an act |\n|---|---|---|---|---|\n"
EFFECTS = {"blocks": "blocks", "needs_reason": "needs a reason", "note": "note"}


def page_text() -> str:
    """The page as it is, with its last table made anew."""
    from inventory.conditions.table import CONDITIONS

    rows = []
    for each in CONDITIONS:
        message = re.sub(r"%\(\w+\)s", "…", each.message).replace("%%", "%")
        rows.append(f"| `{each.code}` | {each.rmg86} | {each.gost8786} | {message} | {EFFECTS[each.effect]} |\n")
    return PAGE.read_text(encoding="utf-8").partition(HEADER)[0] + HEADER + "".join(rows)


if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings.main")
    django.setup()
    PAGE.write_text(page_text(), encoding="utf-8")
