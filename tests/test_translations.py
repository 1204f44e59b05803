import re
from collections import defaultdict

import polib
import pytest

from scripts import translations
from tests.support.needs import program

pytestmark = pytest.mark.standalone

# The packages as well, so that a new app with no catalogue of its own is caught.
FOLDERS = sorted({*translations.folders(), *translations.packages()})


def entries(folder):
    file = folder / translations.CATALOGUE
    return polib.pofile(str(file)).translated_entries() if file.exists() else []


def placeholders(text):
    return sorted(re.findall(r"%\(\w+\)[a-z]|%[sd%]", text))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.relative_to(translations.ROOT).as_posix())
def test_every_text_is_translated_and_no_other(folder):
    program("xgettext")
    used = {entry.msgid_with_context for entry in translations.extract(folder)}
    assert used == {entry.msgid_with_context for entry in entries(folder)}, "run scripts/translations.py"
    for entry in entries(folder):
        for russian in entry.msgstr_plural.values() or [entry.msgstr]:
            assert set(placeholders(russian)) == set(placeholders(entry.msgid_plural or entry.msgid)), entry.msgid


def test_a_text_has_one_translation():
    """Catalogues merge at run time, so a second translation would be silently lost. Use pgettext."""
    russian = defaultdict(set)
    for folder in FOLDERS:
        for entry in entries(folder):
            russian[entry.msgid_with_context].add(entry.msgstr or entry.msgstr_plural[0])
    assert {text: found for text, found in russian.items() if len(found) > 1} == {}
