"""The kind of sample that a row of a file states."""

from django.utils.translation import gettext as _

from common.spreadsheets import Record
from common.spreadsheets.headings import words
from common.spreadsheets.refusals import RowRefused
from labs.models import Sample

# A composite sample is made of spot ones, so its words are looked for first.
_WORDINGS = {
    Sample.Kind.COMPOSITE: ("объединенная", "объед", "composite"),
    Sample.Kind.SPOT: ("точечная", "точечн", "точ", "spot"),
    Sample.Kind.ALL_LEVELS: ("сквозная", "all levels"),
}


def _named_in(text: str) -> str:
    padded = f" {' '.join(words(text))} "
    return next((kind for kind, names in _WORDINGS.items() if any(f" {name} " in padded for name in names)), "")


def stated_kind(record: Record) -> str:
    """From its own column, or else from wherever journals write it. Empty if the row does not say."""
    if record["kind"] and not _named_in(record["kind"]):
        message = _("the kind must be one of: %(kinds)s")
        raise RowRefused(message % {"kinds": ", ".join(map(str, Sample.Kind.labels))}, "kind")
    return next(filter(None, (_named_in(record[key]) for key in ("kind", "type", "number", "label", "note"))), "")
