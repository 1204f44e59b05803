"""A sheet's tables, for the page, the exports and the printed forms."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from common import numbers
from common.numbers import exact
from inventory.balance.reports import Cell, Report
from inventory.stocktaking.models import LossNorm
from inventory.stocktaking.sheet import Json
from inventory.tonnes import total


def fixed(value: float | None, places: int = 3) -> Decimal | None:
    return None if value is None else numbers.fixed(value, places)


def _masses(row: Json, *keys: str) -> list[Any]:
    return [fixed(row[key]) for key in keys]


def _sums(rows: list[Json], *keys: str) -> list[Any]:
    return [total(fixed(row[key]) for row in rows) for key in keys]


def comparison(sheet: Json) -> Report:
    columns = {
        "book_t": _("Book stock"),
        "gross_t": _("Stock found"),
        "surplus_t": _("Surplus"),
        "shortage_t": _("Shortage"),
        "allowed_loss_t": _("Loss that the norms allow"),
        "natural_loss_t": _("Natural loss"),
        "error_t": _("Limit of measuring error"),
        "within_error_t": _("Within the error"),
        "remainder_t": _("Beyond the error"),
        "chargeable_t": _("Shortage to be recovered"),
    }
    rows = []
    for each in sheet["products"]:
        cells: dict[str, Any] = {key: fixed(each[key]) for key in columns}
        for key in ("remainder_t", "chargeable_t"):
            cells[key] = (
                Cell(cells[key], tone="danger" if each["shortage_t"] else "warning") if each[key] else cells[key]
            )
        if each["allowed_loss_t"] is None:
            cells["allowed_loss_t"] = Cell(None, note=_("no norm"))
        rows.append([each["product_name"], *cells.values()])
    sums = ["" if key in ("allowed_loss_t", "error_t") else _sums(sheet["products"], key)[0] for key in columns]
    note = _("By the site's policy, measuring error does not offset a shortage.")
    if sheet["error_offsets_shortage"]:
        note = _("By the site's policy, the part of a shortage within measuring error is not recovered.")
    title = _("Comparison with the book, gross, t")
    return Report("comparison", title, [_("Product"), *columns.values()], rows, [[_("Total"), *sums]], note)


def _name(account: Json) -> Cell:
    note = ""
    if account["running_number"]:
        note = _("at the start of operation № %(number)s") % {"number": account["running_number"]}
    return Cell(account["name"] or _("Pipework"), note=note)


def tanks(sheet: Json) -> Report:
    figures = {
        "level_mm": (_("Level, mm"), 0),
        "water_mm": (_("Free water, mm"), 0),
        "temperature_c": (_("Temperature, °C"), 1),
        "volume_m3": (_("Volume, m³"), 3),
        "density_kg_m3": (_("Density, kg/m³"), 1),
    }
    rows = []
    for each in sheet["accounts"]:
        gauged: list[Any] = [""] * (len(figures) + 1)
        if each["gauging"]:
            gauged = [
                Cell(datetime.fromisoformat(each["gauged_at"]), reverse("gaugings:gauging", args=[each["gauging"]]))
            ]
            gauged += [fixed(each[key], places) for key, (_label, places) in figures.items()]
        if each["gauging"] or not each["tank"]:
            rows.append([_name(each), each["product_name"], *gauged, *_masses(each, "gross_t", "net_t")])
    header = [_("Tank"), _("Product"), _("Gauged at"), *(label for label, _places in figures.values())]
    totals = [
        [_("Total"), each["product_name"], *[""] * (len(figures) + 1), *_masses(each, "gross_t", "net_t")]
        for each in sheet["products"]
    ]
    note = ""
    if sheet["never_gauged"]:
        note = _("Not gauged by then, and not counted: %(tanks)s.") % {"tanks": ", ".join(sheet["never_gauged"])}
    return Report("tanks", _("Stock found"), [*header, _("Gross mass, t"), _("Net mass, t")], rows, totals, note)


def differences(sheet: Json) -> Report:
    keys = ("book_t", "gross_t", "difference_t", "error_t", "natural_loss_t")
    header = [_("Book stock"), _("Stock found"), _("Difference"), _("Limit of measuring error"), _("Natural loss")]
    rows = [[_name(each), each["product_name"], *_masses(each, *keys)] for each in sheet["accounts"]]
    note = _("A product's natural loss is shared among its tanks in proportion to their shortages.")
    return Report(
        "differences", f"{_('By tank')}, {_('gross, t')}", [_("Tank"), _("Product"), *header], rows, note=note
    )


def pipework(sheet: Json, *, editable: bool = False) -> Report:
    header = [_("Pipeline"), _("Product"), _("Capacity, m³"), _("Filled, %"), _("Density, kg/m³"), _("Gross mass, t")]
    rows = [
        [
            Cell(
                each["name"],
                reverse("stocktaking:pipe_edit", args=[each["id"]]) if editable else "",
                note=_("taken on as opening stock") if each["is_opening"] else "",
            ),
            each["product_name"],
            *(fixed(each["capacity_m3"]), fixed(each["filled_pct"], 1), fixed(each["density_kg_m3"], 1)),
            fixed(each["gross_t"]),
        ]
        for each in sheet["pipes"]
    ]
    return Report("pipework", _("Product in pipework"), header, rows)


def allowances(sheet: Json) -> Report:
    header = [_("Tank"), _("Product"), _("Kind of loss"), _("Season"), _("In force from"), _("Base, t")]
    rows = [
        [
            *(each["name"], each["product_name"]),
            *(str(LossNorm.Basis(each["basis"]).label), str(LossNorm.Season(each["season"]).label)),
            *(date.fromisoformat(each["valid_from"]), fixed(each["base_t"])),
            *(exact(each["kg_per_t"]), fixed(each["loss_t"])),
        ]
        for each in sheet["allowances"]
    ]
    note = _("The base of storage is the book stock at each day's end, divided by the days in that month and added up.")
    if sources := sorted({each["source"] for each in sheet["allowances"]} - {""}):
        note += " " + _("Source of the norms: %(sources)s.") % {"sources": "; ".join(sources)}
    return Report("norms", _("Loss that the norms allow"), [*header, _("Norm, kg/t"), _("Loss, t")], rows, note=note)


def reports(sheet: Json, *, editable: bool = False) -> list[Report]:
    parts = [differences(sheet), tanks(sheet), pipework(sheet, editable=editable), allowances(sheet)]
    return [comparison(sheet), *(each for each in parts if each.rows)]
