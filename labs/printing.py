"""The паспорт качества as a PDF, from what was frozen at approval."""

from datetime import date
from zoneinfo import ZoneInfo

from django.http import HttpResponse

from common import files, pdf
from common.numbers import DASH
from farm.models import Product
from labs.models import Analysis
from labs.results import display
from labs.results.calculation import OUTSIDE, UNDECIDED

_AIR = (("pressure_kpa", "атмосферное давление %s\u00a0кПа"), ("humidity_pct", "относительная влажность %s\u00a0%%"))


def _facts(analysis: Analysis) -> list[tuple[str, str]]:
    sample = analysis.sample
    heading = analysis.heading
    days = sorted({date.fromisoformat(each["tested_on"]) for each in analysis.results.values()})
    grade = dict(Product.Grade.choices).get(heading["grade"], "")
    measured = display.conditions_of(analysis)
    pairs = [
        ("Продукт", heading["product"]),
        ("Группа или марка", str(grade)),
        ("Место отбора", f"резервуар {heading['tank']} ({heading['tank_kind']})"),
        ("Проба", f"№ {sample.number}, {sample.get_kind_display().lower()}"),
        ("Этикетка, пломба", sample.label),
        ("Дата и время отбора", f"{sample.taken_at.astimezone(ZoneInfo(heading['time_zone'])):%d.%m.%Y %H:%M}"),
        ("Пробу отобрал", sample.taken_by),
        ("Дата испытаний", ", ".join(f"{day:%d.%m.%Y}" for day in days)),
        ("Плотность измерена", measured.get("instrument", "")),
        ("Условия измерения плотности", ", ".join(form % measured[name] for name, form in _AIR if name in measured)),
        ("Источник результатов", analysis.source),
    ]
    if analysis.supersedes:
        same_tests = analysis.results.keys() == analysis.supersedes.results.keys()
        added = "сведениями об измерении плотности" if same_tests else "новыми показателями"
        why = f"; причина: {analysis.reason}" if analysis.reason else f" (дополнен {added})"
        pairs.append(("Выдан взамен", f"паспорта № {analysis.supersedes.passport_number}{why}"))
    return [(label, value) for label, value in pairs if value]


def _conclusion(rows: list[display.Shown]) -> str:
    def named(verdict: str) -> str:
        return ", ".join(f"«{row.name}»" for row in rows if row.result["verdict"] == verdict)

    sources = ", ".join(dict.fromkeys(row.result["limit"]["source"] for row in rows if row.result["limit"]))
    if not sources:
        return "нормы для этих показателей не заданы, соответствие не оценивалось."
    faults = [("продукт не соответствует нормам по показателям", named(OUTSIDE))]
    faults.append(("соответствие не установлено по показателям", named(UNDECIDED)))
    said = "; ".join(f"{words}: {names}" for words, names in faults if names)
    return f"{said or 'по проверенным показателям продукт соответствует нормам'}. Нормы: {sources}."


def _void_mark(analysis: Analysis) -> str:
    if analysis.sample.cancelled_at:
        return "НЕДЕЙСТВИТЕЛЕН: проба аннулирована"
    current = analysis.sample.current
    return f"ЗАМЕНЁН паспортом № {current.passport_number}" if current and current.pk != analysis.pk else ""


def _unbroken(text: str) -> str:
    """Keeps a unit such as «% масс.» or «мг/дм³» on one line."""
    return text.replace("% ", "%\u00a0").replace("/", "/\u2060")


def _row(number: int, row: display.Shown) -> dict[str, object]:
    return {
        "number": str(number),
        "name": ", ".join(filter(None, [row.name, _unbroken(row.unit)])),
        "method": row.result["method"] or DASH,
        "instrument": row.instrument.lower().replace("°c", "°C"),
        "limit": _unbroken(row.limit) + "\u00a0*" * row.limit_unconfirmed,
        "determinations": row.determinations.split("; "),
        "correction": row.correction,
        "result": row.text,
        "notes": row.notes,
        "verdict": row.verdict,
        "outside": row.result["verdict"] in (OUTSIDE, UNDECIDED),
    }


def passport_pdf(analysis: Analysis) -> bytes:
    assert analysis.approved_at
    with pdf.in_russian():
        rows = display.rows(analysis.results)
        issued_on = analysis.approved_at.astimezone(ZoneInfo(analysis.heading["time_zone"]))
        data = {
            "title": f"Паспорт качества № {analysis.passport_number}",
            "issued_on": f"{issued_on:%d.%m.%Y}",
            "heading": analysis.heading,
            "void": _void_mark(analysis),
            "facts": _facts(analysis),
            "rows": [_row(number, row) for number, row in enumerate(rows, 1)],
            "unconfirmed": any(row.limit_unconfirmed for row in rows),
            "conclusion": f"{_conclusion(rows)} {display.assumed_grade_note(analysis.results)}".strip(),
        }
        return pdf.render("labs/print/passport.typ", data)


def download(analysis: Analysis) -> HttpResponse:
    return files.download(f"passport-{analysis.passport_number}.pdf", passport_pdf(analysis), files.PDF, inline=True)
