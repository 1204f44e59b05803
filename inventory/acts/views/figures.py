"""The figures of an issued act or of a draft, as `acts/figures.html` and `acts/lines.html` take them."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from inventory.acts.form_rows import correction_rows, instruments_of, rows_of
from inventory.acts.models import Act, ActLine
from inventory.acts.printing import remarks_of
from inventory.operations.details import step_groups
from inventory.operations.figures import labelled_masses
from inventory.operations.words import mass_in_english, mass_in_words


def _corrections(act: Act, lines: Sequence[ActLine]) -> list[tuple[str, list[list[Any]]]]:
    rows = correction_rows(act, lines)
    return [(_("Gross mass, t"), [row[:4] for row in rows]), (_("Net mass, t"), [row[:1] + row[4:] for row in rows])]


def figures_of(act: Act, lines: Sequence[ActLine]) -> dict[str, Any]:
    rows = rows_of(act, lines)
    return {
        "act": act,
        "masses": labelled_masses(act, act.places),
        "words": (mass_in_words if get_language() == "ru" else mass_in_english)(act.net_t),
        "lines": [
            {
                "line": line,
                "rows": [(row, row.cells[index]) for row in rows],
                "steps": step_groups(line.result) if act.pk else [],
            }
            for index, line in enumerate(lines)
        ],
        "corrections": _corrections(act, lines) if act.corrects_id else [],
        "remarks": remarks_of(lines),
        "instruments": instruments_of(lines),
        "changed": [(line, line.facts["changed"]) for line in lines if line.facts.get("changed")],
    }
