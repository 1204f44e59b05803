"""The inventory list (опись) and the comparison sheet (сличительная ведомость). Both always print in Russian."""

from datetime import datetime

from django.utils import timezone

from common import files, pdf
from common.templatetags.ui import shown
from inventory.balance.reports import Cell, Report, Shown, plain
from inventory.operations.words import mass_in_words
from inventory.stocktaking import layout
from inventory.stocktaking.models import Stocktaking
from inventory.stocktaking.sheet import Json
from inventory.tonnes import to_kilogram

TITLES = {"inventory": "Инвентаризационная опись", "comparison": "Сличительная ведомость"}


def _text(cell: Shown) -> str:
    text = "" if plain(cell) == "" else str(shown(plain(cell)))
    return f"{text}\n({cell.note})" if isinstance(cell, Cell) and cell.note else text


def _table(report: Report) -> Json:
    columns = report.shown_columns()
    rows, totals = ([[_text(row[index]) for index in columns] for row in part] for part in (report.rows, report.totals))
    header = [report.header[index] for index in columns]
    return {"title": report.title, "header": header, "rows": rows, "totals": totals, "note": report.note}


def _person(line: str) -> Json:
    position, _comma, name = line.rpartition(",")
    return {"position": position.strip(), "name": name.strip()}


def title(stocktaking: Stocktaking, form: str) -> str:
    return f"{TITLES[form]} № {stocktaking.number}" if stocktaking.number else f"{TITLES[form]} (проект)"


def render(stocktaking: Stocktaking, sheet: Json, form: str) -> bytes:
    site = stocktaking.site
    offset = f"{stocktaking.moment.astimezone(site.zone):%z}"
    with pdf.in_russian(), timezone.override(site.zone):
        parts = [layout.tanks, layout.pipework]
        if form == "comparison":
            parts = [layout.comparison, layout.differences, layout.allowances]
        data = {
            "title": title(stocktaking, form),
            "organisation": site.organisation,
            "site": ", ".join(filter(None, [site.name, site.address])),
            "moment": f"{shown(stocktaking.moment)} (UTC{offset[:3]}:{offset[3:]})",
            "since": sheet["since"] and shown(datetime.fromisoformat(sheet["since"])),
            "order": stocktaking.order,
            "chair": _person(stocktaking.chair),
            "members": list(map(_person, stocktaking.member_list)),
            "custodian": _person(stocktaking.custodian),
            "accountant": stocktaking.created_by.full_name,
            "approved": stocktaking.approved_by and f"{stocktaking.approved_by}, {shown(stocktaking.approved_at)}",
            "note": stocktaking.note,
            "tables": {report.name: _table(report) for report in (part(sheet) for part in parts) if report.rows},
            "in_words": [
                [each["product_name"], mass_in_words(to_kilogram(each["gross_t"]))]
                for each in sheet["products"]
                if each["gross_t"] is not None
            ],
        }
        return pdf.render(f"inventory/stocktaking/print/{form}.typ", data)


def file_name(stocktaking: Stocktaking, form: str) -> str:
    return files.safe_name(f"{title(stocktaking, form)}.pdf")
