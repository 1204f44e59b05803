"""The rows of the printed act. The PDF, the workbook and the act's page all take their figures from here."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.numbers import exact
from farm.models import mass_places
from inventory.acts.models import Act, ActLine
from inventory.operations.figures import gauging_labels, rounded


@dataclass(frozen=True)
class Row:
    label: str
    # One for each line: a single value, or those before and after the operation.
    cells: list[list[Any]]
    strong: bool = False


def _gauging_rows(act: Act, lines: Sequence[ActLine]) -> list[Row]:
    labels = gauging_labels(act.head["substance"])
    rows = [Row(_("Gauged at"), [list(map(datetime.fromisoformat, line.facts["times"])) for line in lines])]
    for name, label in labels.items():
        cells = [
            [rounded(name, gauging[name], mass_places(line.result["rounding"])) for gauging in line.result["gaugings"]]
            for line in lines
        ]
        rows.append(Row(label, cells))
    return rows


def _tonnes(act: Act, label: str, masses: Sequence[Decimal | None], strong: bool = False) -> Row:
    return Row(label, [[rounded("gross_t", mass, act.places)] for mass in masses], strong)


def _percents(lines: Sequence[ActLine], label: str, name: str) -> Row:
    return Row(label, [[rounded(name, line.result["transfer"].get(name))] for line in lines])


def _fact(lines: Sequence[ActLine], label: str, name: str) -> Row:
    return Row(label, [[line.facts[name]] for line in lines])


def rows_of(act: Act, lines: Sequence[ActLine]) -> list[Row]:
    has_salts = any(exact(line.result["transfer"].get("salts_pct") or 0) for line in lines)
    return [
        Row(_("Date"), [[date.fromisoformat(line.facts["day"])] for line in lines]),
        _fact(lines, _("Shift"), "shift"),
        _fact(lines, _("Tank"), "tank"),
        Row(_("Certificate of the calibration table"), [[" → ".join(line.facts["certificates"])] for line in lines]),
        *([_fact(lines, _("Waybill"), "waybill")] if any(line.facts["waybill"] for line in lines) else []),
        *_gauging_rows(act, lines),
        _tonnes(act, _("Gross mass, t"), [line.gross_t for line in lines], strong=True),
        _fact(lines, _("Quality passport number"), "passport"),
        _percents(lines, _("Ballast in all, % by mass"), "ballast_pct"),
        _percents(lines, _("of which water, %"), "water_pct"),
        *(
            [_percents(lines, _("of which chloride salts, %"), "salts_pct")]
            * (has_salts or act.head["substance"] == "crude")
        ),
        _percents(lines, _("of which impurities, %"), "impurities_pct"),
        _tonnes(act, _("Mass of ballast, t"), [line.ballast_t for line in lines]),
        _tonnes(act, _("Net mass, t"), [line.net_t for line in lines], strong=True),
        _percents(lines, _("Error of gross mass, %"), "gross_error_pct"),
        _percents(lines, _("Error of net mass, %"), "net_error_pct"),
    ]


def correction_rows(act: Act, lines: Sequence[ActLine]) -> list[list[Any]]:
    """For each line and then the total: was, is and the difference, gross and then net."""
    names = ("was_gross_t", "gross_t", "gross_difference_t", "was_net_t", "net_t", "net_difference_t")
    labelled: list[tuple[str, Act | ActLine]] = [(f"№ {line.facts['operation']}", line) for line in lines]
    return [
        [label, *(rounded("gross_t", getattr(each, name), act.places) for name in names)]
        for label, each in [*labelled, (_("Total"), act)]
    ]
