"""One record of a file as the results that `record_results` takes."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from common.spreadsheets import Record
from common.spreadsheets.headings import words
from common.spreadsheets.refusals import RowRefused
from labs.importing.columns import Options, Slot
from labs.indicators import DENSITY, STATED
from labs.results import notation
from labs.results.rulebook import Rulebook
from labs.results.stored import CORRECTION


def _check_mean(result: str, determinations: list[str], key: str) -> None:
    if all(map(notation.is_number, [result, *determinations])):
        stated = Decimal(result)
        numbers = [Decimal(each) for each in determinations]
        slack = Decimal("0.5").scaleb(int(stated.as_tuple().exponent))
        if not min(numbers) - slack <= stated <= max(numbers) + slack:
            raise RowRefused(_("the result does not agree with its determinations"), key)


def _density(parts: dict[str, str], extras: dict[str, str], slot: Slot, options: Options) -> dict[str, object]:
    if slot.at_c:
        return {"by": STATED, "at_c": slot.at_c}
    if not (by := extras.get("by") or options.density_by):
        raise RowRefused(_("say what the density was measured with, in a column “Instrument” or on the form"), slot.key)
    numbers = [number for number in "12" if number in parts] or ["1"]
    at_c = [extras.get(f"at_{number}", extras.get("at_1", "?")) for number in numbers]
    return {"by": by, "at_c": at_c, CORRECTION: extras.get(CORRECTION)}


def _method(name: str, code: str, book: Rulebook, day: date, key: str) -> int:
    in_force = book.methods_of(book.indicators[code], day)
    for method in in_force:
        if words(method.name) == words(name):
            return method.pk
    message = _("“%(name)s” is not among the methods in force that day: %(methods)s")
    raise RowRefused(message % {"name": name[:80], "methods": ", ".join(map(str, in_force)) or "—"}, key)


def given_results(
    record: Record, slots: dict[str, Slot], book: Rulebook, day: date, options: Options
) -> tuple[dict[str, object], dict[str, str]]:
    """The results, and the key of the column that each came from."""
    groups: dict[str, dict[tuple[str, int | None], dict[str, Slot]]] = defaultdict(lambda: defaultdict(dict))
    extras: dict[str, dict[str, str]] = defaultdict(dict)
    for key, slot in slots.items():
        if record.values.get(key) is not None and slot.part in ("result", "1", "2"):
            groups[slot.code][slot.unit, slot.at_c][slot.part] = slot
        elif record.values.get(key) is not None:
            extras[slot.code][slot.part] = record[key]
    results: dict[str, object] = {}
    sources = {}
    for code, by_unit in groups.items():
        # What was measured comes before what was worked out from it.
        ranked = sorted(
            by_unit, key=lambda form: (by_unit[form].keys() == {"result"}, form[1] or 0, form[0] == "mass_pct")
        )
        filled = by_unit[ranked[0]]
        parts = {part: record[slot.key] for part, slot in filled.items()}
        slot = filled[min(filled)]
        determinations = [parts[number] for number in "12" if number in parts]
        if determinations and "result" in parts:
            _check_mean(parts["result"], determinations, filled["result"].key)
        entry: dict[str, object] = {"determinations": determinations or [parts["result"]], "unit": slot.unit}
        if code == DENSITY:
            entry |= _density(parts, extras[code], slot, options)
        if "method" in extras[code] and not slot.at_c:
            entry["method"] = _method(extras[code]["method"], code, book, day, Slot(code, "method").key)
        results[code] = entry
        sources[code] = slot.key
    return results, sources
