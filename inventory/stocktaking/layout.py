"""A sheet's tables, for the page, the exports and the printed forms."""

from datetime import date, datetime
from decimal import Decimal

from django.urls import reverse
from django.utils.translation import gettext as _

from common import numbers
from common.numbers import exact
from inventory.balance.layout import outside_name
from inventory.balance.reports import Cell, Report, Shown
from inventory.stocktaking.models import LossNorm
from inventory.stocktaking.sheet import UNSIGNED, Json, totals_by_sign
from inventory.tonnes import total


def fixed(value: float | None, places: int = 3) -> Decimal | None:
    return None if value is None else numbers.fixed(value, places)


def _masses(row: Json, *keys: str) -> list[Shown]:
    return [fixed(row[key]) for key in keys]


def _sums(rows: list[Json], *keys: str) -> list[Shown]:
    return [total(fixed(row[key]) for row in rows) for key in keys]


def _with_revaluation(rows: list[Json]) -> list[Json]:
    """Sheets of version 1.0.0 have no such figure."""
    return [{"revalued_t": 0} | row for row in rows]


def _totals(products: list[Json], keys: list[str]) -> list[list[Shown]]:
    """With both a surplus and a shortage on the sheet, their parts are totalled apart."""
    sums = {key: _sums(products, key)[0] for key in keys if key not in ("allowed_loss_t", "error_t")}
    rows = {_("Total"): sums}
    if all(any(each[key] for each in products) for key in ("surplus_t", "shortage_t")):
        by_sign = totals_by_sign(products)
        rows[_("Of the surplus")] = {"surplus_t": sums["surplus_t"], **by_sign["surplus"]}
        of_shortage = {key: sums[key] for key in ("shortage_t", "natural_loss_t", "chargeable_t")}
        rows[_("Of the shortage")] = of_shortage | by_sign["shortage"]
        rows[_("Total")] = {key: sum_t for key, sum_t in sums.items() if key not in UNSIGNED}
    return [[label, *(row.get(key, "") for key in keys)] for label, row in rows.items()]


def comparison(sheet: Json) -> Report:
    columns = {
        "book_t": _("Book stock"),
        "revalued_t": _("Of which revaluation"),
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
    products = _with_revaluation(sheet["products"])
    rows = []
    for each in products:
        cells: dict[str, Shown] = {key: fixed(each[key]) for key in columns}
        for key in ("remainder_t", "chargeable_t"):
            cells[key] = (
                Cell(fixed(each[key]), tone="danger" if each["shortage_t"] else "warning") if each[key] else cells[key]
            )
        if each["allowed_loss_t"] is None:
            cells["allowed_loss_t"] = Cell(None, note=_("no norm"))
        rows.append([each["product_name"], *cells.values()])
    note = _("By the site's policy, measuring error does not offset a shortage.")
    if sheet["error_offsets_shortage"]:
        note = _("By the site's policy, the part of a shortage within measuring error is not recovered.")
    if any(each["revalued_t"] for each in products):
        note += " " + _("A revaluation comes of a new calibration table, and is neither a surplus nor a shortage.")
    title = _("Comparison with the book, gross, t")
    return Report(
        "comparison",
        title,
        [_("Product"), *columns.values()],
        rows,
        _totals(products, list(columns)),
        note,
        optional=[2],
        appended=[2],
    )


def _name(account: Json) -> Cell:
    note = ""
    if account["running_number"]:
        note = _("at the start of operation № %(number)s") % {"number": account["running_number"]}
    if transfers := account.get("transfers"):
        note = _("transfer № %(number)s") % {"number": ", ".join(transfers)}
    return Cell(account["name"] or outside_name(account.get("in_transit", False)), note=note)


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
        gauged: list[Shown] = [""] * (len(figures) + 1)
        if each["gauging"]:
            gauged = [
                Cell(datetime.fromisoformat(each["gauged_at"]), reverse("gaugings:gauging", args=[each["gauging"]]))
            ]
            read = each if each.get("water_measured", True) else each | {"water_mm": None}
            gauged += [fixed(read[key], places) for key, (_label, places) in figures.items()]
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
    keys = ("book_t", "revalued_t", "gross_t", "difference_t", "error_t", "natural_loss_t")
    header = [_("Book stock"), _("Of which revaluation"), _("Stock found"), _("Difference")]
    header += [_("Limit of measuring error"), _("Natural loss")]
    rows = [[_name(each), each["product_name"], *_masses(each, *keys)] for each in _with_revaluation(sheet["accounts"])]
    note = _("A product's natural loss is shared among its tanks in proportion to their shortages.")
    return Report(
        "differences",
        f"{_('By tank')}, {_('gross, t')}",
        [_("Tank"), _("Product"), *header],
        rows,
        note=note,
        optional=[3],
        appended=[3],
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
