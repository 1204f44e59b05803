"""xgettext does not look inside f-strings, so a text that stands only there would stay in English unnoticed."""

import ast

import polib

from scripts import translations


def texts_in_f_strings(source):
    for string in ast.walk(ast.parse(source)):
        for call in ast.walk(string) if isinstance(string, ast.JoinedStr) else ():
            is_translation = isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("_", "gettext")
            if is_translation and isinstance(call.args[0], ast.Constant):
                yield call.args[0].value


def test_every_text_in_an_f_string_is_in_a_catalogue():
    catalogues = [polib.pofile(str(folder / translations.CATALOGUE)) for folder in translations.folders()]
    known = {entry.msgid for catalogue in catalogues for entry in catalogue if not entry.msgctxt}
    files = [file for package in translations.packages() for file in package.rglob("*.py")]
    used = {text for file in files for text in texts_in_f_strings(file.read_text(encoding="utf-8"))}
    assert used and not used - known
