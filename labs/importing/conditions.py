"""The instrument, pressure and humidity in a row of a file."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibration.instruments.models import Instrument
from common.spreadsheets import CellError, Record
from common.spreadsheets.headings import words
from farm.models import Site
from labs.density import conditions, instruments
from labs.importing.columns import Slot


def _spelling(text: str) -> tuple[str, ...]:
    """A spreadsheet drops the zeros in front of a serial number."""
    return tuple(word.lstrip("0") if word.isdecimal() else word for word in words(text) if word not in ("no", "зав"))


class InstrumentNames:
    """Finds a hydrometer or density meter by its serial number, alone or after its kind and type."""

    def __init__(self, site: Site) -> None:
        self.known: dict[tuple[str, ...], set[Instrument]] = defaultdict(set)
        for each in Instrument.objects.filter(site=site, kind__in=conditions.KINDS):
            for name in (each.serial, f"{each.model_name} {each.serial}", *instruments.names_of(each).values()):
                self.known[_spelling(name)].add(each)

    def find(self, text: str, by: str) -> Instrument:
        alike = self.known.get(_spelling(text), set())
        if len(alike) > 1:
            alike = {each for each in alike if each.kind in conditions.kinds_for(by)}
        if len(alike) != 1:
            message = _("“%(name)s” does not name exactly one hydrometer or density meter in the site's register.")
            raise ValidationError(message % {"name": text[:60]})
        return next(iter(alike))


def given_conditions(
    record: Record, slots: dict[str, Slot], names: InstrumentNames, by: str
) -> tuple[dict[str, Any], dict[str, str]]:
    """The conditions, and by a column's key why its cell is left out. They change no figure, so they stop no import."""
    given: dict[str, Any] = {}
    faults = {}
    for key, slot in slots.items():
        cell: str | Decimal | CellError | None = record.values.get(key)
        if slot.part not in conditions.FIELDS or cell is None:
            continue
        try:
            if isinstance(cell, CellError):
                raise ValidationError(f"{cell}.")
            value = names.find(cell, by) if isinstance(cell, str) else cell
            given |= conditions.cleaned({slot.part: value}, by)
        except ValidationError as fault:
            faults[key] = fault.messages[0]
    return given, faults
