"""The rows of the printed act. The PDF, the workbook and the act's page all take their figures from here."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.numbers import DASH, exact, show
from farm.models import mass_places
from inventory.acts.models import Act, ActLine
from inventory.operations.figures import gauging_labels, rounded


@dataclass(frozen=True)
class Row:
    key: str
    label: str
    # One for each line: a single value, or those before and after the operation.
    cells: list[list[Any]]
    strong: bool = False


def cell_text(value: object) -> str:
    if isinstance(value, date):
        return f"{value:%d.%m %H:%M}" if isinstance(value, datetime) else f"{value:%d.%m.%Y}"
    return show(value) if isinstance(value, Decimal) else DASH if value in (None, "") else str(value)


def _of_gaugings(line: ActLine, name: str) -> list[Any]:
    figures = [rounded(name, each[name], mass_places(line.result["rounding"])) for each in line.result["gaugings"]]
    if name != "water_mm":
        return figures
    measured = line.facts.get("water_measured", (True, True))
    return [figure if is_measured else _("not measured") for figure, is_measured in zip(figures, measured, strict=True)]


def gauging_rows(substance: str, lines: Sequence[ActLine]) -> list[Row]:
    rows = [Row("times", _("Gauged at"), [list(map(datetime.fromisoformat, line.facts["times"])) for line in lines])]
    labels = gauging_labels(substance)
    return rows + [
        Row(f"gauged_{name}", label, [_of_gaugings(line, name) for line in lines]) for name, label in labels.items()
    ]


def _tonnes(act: Act, lines: Sequence[ActLine], label: str, name: str, strong: bool = False) -> Row:
    return Row(name, label, [[rounded("gross_t", getattr(line, name), act.places)] for line in lines], strong)


def _percents(lines: Sequence[ActLine], label: str, name: str) -> Row:
    return Row(name, label, [[rounded(name, line.result["transfer"].get(name))] for line in lines])


def _fact(lines: Sequence[ActLine], label: str, name: str) -> Row:
    return Row(name, label, [[line.facts[name]] for line in lines])


def _settling_text(minutes: list[int] | None) -> str:
    if minutes is None:
        return _("over 24 h")
    least, most = minutes
    span = _("%(hours)s h %(minutes)s min") % {"hours": least // 60, "minutes": f"{least % 60:02}"}
    if least == most:
        return span
    return _("at least %(time)s") % {"time": span} if least else _("not recorded")


def tank_rows(lines: Sequence[ActLine]) -> list[Row]:
    """An act that was issued without the origin and the settling time is shown as it was issued."""
    certificates = [[" → ".join(line.facts["certificates"])] for line in lines]
    rows = [
        _fact(lines, _("Tank"), "tank"),
        Row("certificates", _("Certificate of the calibration table"), certificates),
    ]
    if "settling_min" in lines[0].facts:
        settling = [[_settling_text(line.facts["settling_min"])] for line in lines]
        rows.append(_fact(lines, _("Table's origin above the dip point, mm"), "table_origin_mm"))
        rows.append(Row("settling_min", _("Settling after filling"), settling))
    return rows + [_fact(lines, _("Waybill"), "waybill")] * any(line.facts["waybill"] for line in lines)


def rows_of(act: Act, lines: Sequence[ActLine]) -> list[Row]:
    has_salts = any(exact(line.result["transfer"].get("salts_pct") or 0) for line in lines)
    return [
        Row("day", _("Date"), [[date.fromisoformat(line.facts["day"])] for line in lines]),
        _fact(lines, _("Shift"), "shift"),
        *tank_rows(lines),
        *gauging_rows(act.head["substance"], lines),
        _tonnes(act, lines, _("Gross mass, t"), "gross_t", strong=True),
        _fact(lines, _("Quality passport number"), "passport"),
        _percents(lines, _("Ballast in all, % by mass"), "ballast_pct"),
        _percents(lines, _("of which water, %"), "water_pct"),
        *(
            [_percents(lines, _("of which chloride salts, %"), "salts_pct")]
            * (has_salts or act.head["substance"] == "crude")
        ),
        _percents(lines, _("of which impurities, %"), "impurities_pct"),
        _tonnes(act, lines, _("Mass of ballast, t"), "ballast_t"),
        _tonnes(act, lines, _("Net mass, t"), "net_t", strong=True),
        _percents(lines, _("Error of gross mass, %"), "gross_error_pct"),
        _percents(lines, _("Error of net mass, %"), "net_error_pct"),
    ]


def _instrument_text(used: dict[str, Any]) -> str:
    parts = [used["name"]]
    if used["certificate"]:
        parts.append(_("certificate %(number)s") % {"number": used["certificate"]})
    if used["valid_until"]:
        parts.append(_("verification valid to %(day)s") % {"day": cell_text(date.fromisoformat(used["valid_until"]))})
    return ", ".join(parts)


def with_operations(texts: Sequence[Sequence[str]], lines: Sequence[ActLine]) -> list[tuple[str, str]]:
    """Each of the lines' texts once, with the numbers of its operations unless it is of them all."""
    numbers: dict[str, list[str]] = defaultdict(list)
    for own, line in zip(texts, lines, strict=True):
        for text in own:
            numbers[text].append(line.facts["operation"])
    return [(text, "" if len(own) == len(lines) else f"№ {', '.join(own)}") for text, own in numbers.items()]


def instruments_of(lines: Sequence[ActLine]) -> list[str]:
    used = [list(map(_instrument_text, line.facts.get("instruments", ()))) for line in lines]
    return [f"{text} ({numbers})" if numbers else text for text, numbers in with_operations(used, lines)]


def correction_rows(act: Act, lines: Sequence[ActLine]) -> list[list[object]]:
    """For each line and then the total: was, is and the difference, gross and then net."""
    names = ("was_gross_t", "gross_t", "gross_difference_t", "was_net_t", "net_t", "net_difference_t")
    labelled: list[tuple[str, Act | ActLine]] = [(f"№ {line.facts['operation']}", line) for line in lines]
    return [
        [label, *(rounded("gross_t", getattr(each, name), act.places) for name in names)]
        for label, each in [*labelled, (_("Total"), act)]
    ]
