"""The docs' links lead somewhere, their pictures can be remade, and the manual names things as the screen does."""

import re
from urllib.parse import unquote

import polib
import pytest

from scripts.screenshots import IMAGES, image_files
from scripts.translations import CATALOGUE, ROOT, folders

pytestmark = pytest.mark.standalone

PAGES = [*sorted(ROOT.glob("README*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
MANUAL = ROOT / "docs" / "manual"


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def links(page):
    """Each relative link as (file, anchor)."""
    for target in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if not re.match(r"[a-z]+:", target):
            path, _, anchor = unquote(target).partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_resolve(page):
    assert not [file for file, _ in links(page) if not file.exists()]
    assert not [(file, anchor) for file, anchor in links(page) if anchor and anchor not in anchors(file)]


def test_readme_lists_every_reference_page():
    assert set((ROOT / "docs").glob("*.md")) <= {file for file, _ in links(ROOT / "README.md")}


def test_images_are_those_that_the_script_makes():
    shown = {file for page in PAGES for file, _ in links(page) if file.suffix in (".png", ".jpg", ".gif", ".svg")}
    assert shown == image_files()
    assert {file for file in IMAGES.rglob("*") if file.is_file()} == image_files()


def test_manual_has_the_same_pages_in_both_languages():
    assert {page.name for page in MANUAL.glob("en/*")} == {page.name for page in MANUAL.glob("ru/*")}


@pytest.mark.parametrize(("language", "side"), [("en", "msgid"), ("ru", "msgstr")])
def test_words_in_bold_are_on_the_screen(language, side):
    texts = [getattr(entry, side) for folder in folders() for entry in polib.pofile(str(folder / CATALOGUE))]
    # A model's labels are capitalised on pages, and "Next tank: %(tank)s" is named without its value.
    known = {"pdf", *(text.partition(": %(")[0].lower() for text in texts)}
    unknown = [
        (page.name, label)
        for page in sorted(MANUAL.glob(f"{language}/*.md"))
        for path in re.findall(r"\*\*(.+?)\*\*", " ".join(prose(page).split()))
        for label in path.split(" → ")
        if label.lower() not in known
    ]
    assert not unknown
