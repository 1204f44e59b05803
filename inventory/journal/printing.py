"""The journal and the hand-over on paper: always in Russian."""

from collections import defaultdict
from typing import Any

from django.http import HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _

from common import files, pdf
from common.numbers import show
from common.spreadsheets import Sheet, write_xlsx
from common.templatetags.ui import shown
from farm.models import Site
from inventory.gaugings.models import Shift
from inventory.gaugings.templatetags.gaugings import tonnes
from inventory.journal import columns, handover
from inventory.journal.entries import Journal, Row, Value, as_text, general_notes, sole
from inventory.operations.models import Movement

FORMATS = ("pdf", "xlsx")


def _titles(journal: Journal, rows: list[Row], substances: set[str]) -> dict[str, str]:
    tank = journal.tank
    products = dict.fromkeys(row.gauging.product.name for row in rows)
    subject = _("Tank %(tank)s (%(kind)s), from %(since)s to %(until)s. Form %(form)s of РМГ 86-2009") % {
        "tank": tank.name,
        "kind": ", ".join([f"{tank.kind_code}-{tank.nominal_m3}", *products]),
        "since": as_text(journal.since),
        "until": as_text(journal.until),
        "form": journal.form,
    }
    return {
        "title": _("Journal of measurements of the mass of %(substance)s in a tank")
        % {"substance": columns.substance_name(sole(substances))},
        "subject": subject,
        "owner": f"{tank.site.organisation}, {tank.site.name}",
    }


def _notes(rows: list[Row], substances: set[str]) -> list[str]:
    notes = general_notes(substances, rows)
    if any(row.awaited() for row in rows):
        notes.append(_("“…” stands for a mass that waits for a density, a ballast or a table."))
    corrected = _("Row %(number)s was corrected by %(name)s on %(time)s: %(reason)s")
    for row in rows:
        if (gauging := row.gauging).supersedes_id:
            facts = {"name": gauging.signed_by, "time": shown(gauging.signed_at), "reason": gauging.reason}
            notes.append(corrected % {"number": row.number, **facts})
    return notes


def _cells(row: Row, keys: list[str]) -> list[Value]:
    values = row.shown_values() | dict.fromkeys(row.awaited(), "…")
    return [values[key] for key in keys]


def journal_file(journal: Journal, kind: str) -> HttpResponseBase:
    rows = journal.rows()
    substances = journal.substances()
    with pdf.in_russian(), timezone.override(journal.tank.site.zone):
        own = journal.columns(substances)
        titles = _titles(journal, rows, substances)
        notes = _notes(rows, substances)
        keys = [column.key for column in own]
        cells = [_cells(row, keys) for row in rows]
        name = f"{_('Journal')} {journal.tank} {journal.since}–{journal.until}.{kind}"
        if kind == "pdf":
            texts = [[as_text(value) for value in row] for row in cells]
            data = titles | {"heading": columns.heading(own), "keys": keys, "rows": texts, "notes": notes}
            return files.download(name, pdf.render("inventory/journal/print/journal.typ", data), files.PDF)
        sheet = Sheet(
            f"{_('Journal')} {journal.form}",
            [(column.group, column.title) if column.group else column.title for column in own],
            cells,
            title="\n".join(titles.values()),
            landscape=True,
            column_numbers=True,
            footer="\n".join(notes),
        )
        return files.download(name, write_xlsx([sheet]), files.XLSX)


def _tank_row(state: dict[str, Any]) -> list[str]:
    places = {"level_mm": 0, "measured_water_mm": 0, "temperature_c": 1, "density_kg_m3": 1}
    return [
        state["name"],
        shown(state["taken_at"]) + ("" if state["is_fresh"] else " *"),
        *(show(state[key], digits) for key, digits in places.items()),
        show(state["gross_t"], state["mass_places"]),
        state["operation_name"],
    ]


def _movement_row(movement: Movement, site: Site) -> list[str]:
    named = [str(movement.operation), movement.tank.name, str(movement.get_direction_display())]
    return [*named, shown(movement.ended_at), tonnes(movement.gross_t, site), tonnes(movement.net_t, site)]


def shift_file(shift: Shift) -> HttpResponseBase:
    with pdf.in_russian(), timezone.override(shift.site.zone):
        states = handover.states_of(shift)
        by_product = defaultdict(list)
        for state in states:
            by_product[state["product"]].append(_tank_row(state))
        data = {
            "shift": str(shift),
            "owner": f"{shift.site.organisation}, {shift.site.name}",
            "opened": f"{shown(shift.opened_at)}, {shift.opened_by}",
            "closed": shown(shift.closed_at) if shift.closed_at else None,
            "products": list(by_product.items()),
            "any_stale": not all(state["is_fresh"] for state in states),
            "movements": [_movement_row(each, shift.site) for each in handover.movements_of(shift)],
            "note": shift.note,
            "giver": str(shift.closed_by or shift.opened_by),
            "taker": str(shift.handed_to or ""),
        }
        return files.download(f"{shift}.pdf", pdf.render("inventory/journal/print/shift.typ", data), files.PDF)
