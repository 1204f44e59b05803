import importlib
import json
import re
from pathlib import Path

from metrology.calc import calculate
from metrology.findings import CODES

DOCS = Path(__file__).parents[2] / "docs"


def test_the_example_runs_and_all_that_it_gives_is_described():
    page = (DOCS / "calc.md").read_text(encoding="utf-8")
    result = calculate(json.loads(re.search(r"```json(.*?)```", page, re.S)[1]))
    names = {*result, *result["gaugings"][0], *result["transfer"], *result["steps"][0], *CODES}
    assert [name for name in names if f"`{name}`" not in page] == []


def test_every_function_that_the_methods_page_names_exists():
    named = re.findall(r"`([a-z]+)\.(\w+)`", (DOCS / "methods.md").read_text(encoding="utf-8"))
    assert len(named) > 30
    assert [name for module, name in named if not hasattr(importlib.import_module(f"metrology.{module}"), name)] == []
