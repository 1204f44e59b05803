"""Keeps the Russian catalogues in step with the code.

    python scripts/translations.py FOLDER...   update these folders' catalogues and list what is untranslated
    python scripts/translations.py             the same for all of them

A folder's catalogue, `locale/ru/LC_MESSAGES/django.po`, holds the texts of its files, less those of
subfolders that have their own. Extracting needs GNU gettext; compiling does not.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import polib

ROOT = Path(__file__).resolve().parents[1]
CATALOGUE = Path("locale/ru/LC_MESSAGES/django.po")
KEYWORDS = ["N_", "gettext_noop", "gettext_lazy", "ngettext_lazy:1,2", "pgettext:1c,2", "pgettext_lazy:1c,2"]
HEADER = {
    "Language": "ru",
    "Content-Type": "text/plain; charset=UTF-8",
    "Plural-Forms": "nplurals=4; plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : "
    "n%10==0 || (n%10>=5 && n%10<=9) || (n%100>=11 && n%100<=14)? 2 : 3);",
}


def packages() -> list[Path]:
    return sorted(file.parent for file in ROOT.glob("*/__init__.py") if file.parent.name not in ("tests", "benchmarks"))


def folders() -> list[Path]:
    return sorted(file.parents[3] for package in packages() for file in package.rglob(str(CATALOGUE)))


def compile_catalogues() -> None:
    for folder in folders():
        source = folder / CATALOGUE
        compiled = source.with_suffix(".mo")
        if not compiled.exists() or compiled.stat().st_mtime <= source.stat().st_mtime:
            polib.pofile(str(source)).save_as_mofile(str(compiled))


def extract(folder: Path) -> polib.POFile:
    from django.utils.translation.template import templatize

    inner = [other for other in folders() if folder in other.parents]
    sources = [file for pattern in ("*.py", "*.html") for file in sorted(folder.rglob(pattern))]
    with tempfile.TemporaryDirectory() as scratch:
        copies: list[Path] = []
        for file in sources:
            if "migrations" not in file.parts and not any(other in file.parents for other in inner):
                text = file.read_text(encoding="utf-8")
                copies.append(Path(scratch, f"{len(copies)}.py"))
                copies[-1].write_text(templatize(text) if file.suffix == ".html" else text, encoding="utf-8")
        if not copies:
            return polib.POFile()
        options = ["--language=Python", "--from-code=UTF-8", "--no-location", "--output=-"]
        command = ["xgettext", *options, *(f"--keyword={word}" for word in KEYWORDS), *map(str, copies)]
        found = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    return polib.pofile(found.replace("charset=CHARSET", "charset=UTF-8")) if found else polib.POFile()


def update(folder: Path) -> list[polib.POEntry]:
    """Rewrites the folder's catalogue, borrowing texts that another has translated, and returns the rest."""
    known = {
        entry.msgid_with_context: entry
        for other in [*folders(), folder]
        if (other / CATALOGUE).exists()
        for entry in polib.pofile(str(other / CATALOGUE)).translated_entries()
    }
    catalogue = polib.POFile(wrapwidth=0)
    catalogue.metadata = HEADER
    for entry in sorted(extract(folder), key=lambda entry: entry.msgid_with_context):
        entry.flags = []
        entry.comment = ""
        earlier = known.get(entry.msgid_with_context)
        if earlier and earlier.msgid_plural == entry.msgid_plural:
            entry.msgstr = earlier.msgstr
            entry.msgstr_plural = earlier.msgstr_plural
        catalogue.append(entry)
    (folder / CATALOGUE).parent.mkdir(parents=True, exist_ok=True)
    catalogue.save(str(folder / CATALOGUE))
    return catalogue.untranslated_entries()


if __name__ == "__main__":
    for each in [Path(name).resolve() for name in sys.argv[1:]] or folders():
        for untranslated in update(each):
            print(f"{each.relative_to(ROOT)}: {untranslated.msgid}")
    compile_catalogues()
