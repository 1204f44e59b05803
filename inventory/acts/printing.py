"""The act as a PDF."""

from collections.abc import Sequence
from datetime import date, datetime
from math import ceil
from typing import Any

from django.utils.translation import gettext as _

from common import pdf
from common.numbers import show
from inventory.acts.form_rows import cell_text, correction_rows, instruments_of, rows_of, with_operations
from inventory.acts.models import Act, ActLine
from inventory.conditions.wording import texts_of
from inventory.operations.words import mass_in_words

COLUMNS_PER_TABLE = 4
SUBSTANCES = {"crude": "нефти", "mazut": "мазута", "other": "нефтепродукта"}


def file_name(act: Act, suffix: str) -> str:
    return f"act-{act.serial}-{act.year}.{suffix}" if act.serial else f"act-draft.{suffix}"


def title_of(act: Act) -> str:
    name = "Корректировочный акт" if act.corrects_id else "Акт"
    return f"{name} приема-сдачи {SUBSTANCES[act.head['substance']]} № {act.number or '____'}"


def _reason_of(line: ActLine) -> list[str]:
    if not (given := line.justification):
        return []
    day = cell_text(datetime.fromisoformat(given["at"]).date())
    label = _("The site manager's reason")
    return [f"{label} ({given['by']}, {day}): {given['reason']}"]


def remarks_of(lines: Sequence[ActLine]) -> list[str]:
    """The findings and then the manager's reasons, each said once."""
    found = with_operations([texts_of(line.findings) for line in lines], lines)
    found += with_operations([_reason_of(line) for line in lines], lines)
    return [f"{numbers}. {text}" if numbers else text for text, numbers in found]


def _tables(act: Act, lines: Sequence[ActLine]) -> list[dict[str, Any]]:
    """As few tables as hold the columns, evenly filled."""
    rows = rows_of(act, lines)
    width = ceil(len(lines) / ceil(len(lines) / COLUMNS_PER_TABLE))
    return [
        {
            "operations": [line.facts["operation"] for line in lines[start : start + width]],
            "rows": [
                {
                    "label": row.label,
                    "strong": row.strong,
                    "cells": [list(map(cell_text, cell)) for cell in row.cells[start : start + width]],
                }
                for row in rows
            ],
        }
        for start in range(0, len(lines), width)
    ]


def _correction(act: Act, lines: Sequence[ActLine]) -> dict[str, Any] | None:
    if not act.corrects or (difference_t := act.net_difference_t) is None:
        return None
    rows = [list(map(cell_text, row)) for row in correction_rows(act, lines)]
    change = "увеличена" if difference_t > 0 else "уменьшена"
    return {
        "of": f"№ {act.corrects.number} от {act.corrects.issued_on:%d.%m.%Y}",
        "reason": act.reason,
        "rows": rows,
        "changes": [
            [f"№ {line.facts['operation']}", *each] for line in lines for each in line.facts.get("changed", ())
        ],
        "words": f"Масса нетто {change}, разница: {mass_in_words(abs(difference_t))}." if difference_t else "",
    }


def render_act(act: Act, lines: Sequence[ActLine]) -> bytes:
    """Without a number it is marked as a draft."""
    with pdf.in_russian():
        data = {
            "title": title_of(act),
            "draft": not act.number,
            "date": cell_text(act.issued_on),
            "head": {**act.head, "contract_date": cell_text(date.fromisoformat(act.head["contract_date"]))},
            "tables": _tables(act, lines),
            "count": len(lines),
            "totals": [show(mass, act.places) for mass in (act.gross_t, act.ballast_t, act.net_t)],
            "words": mass_in_words(act.net_t),
            "correction": _correction(act, lines),
            "instruments": instruments_of(lines),
            "remarks": remarks_of(lines),
            "note": act.note,
            "methods": ", ".join(sorted({line.method.full_title for line in lines})),
            "method_version": lines[0].result["method_version"],
        }
    return pdf.render(lines[0].method.act_form, data)
