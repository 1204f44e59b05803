"""The base-height act of РМГ 108 Appendix В and the yearly график поверки. Both print in Russian."""

from datetime import date

from django.utils import dateformat

from calibration.instruments import accuracy
from calibration.schedule.models import BaseHeightCheck, Job
from calibration.schedule.year import Entry, entries
from common import pdf
from common.numbers import show
from common.spreadsheets import Sheet, write_xlsx
from farm.access import people
from farm.models import Role, Site

Cell = str | int | date | None

HEADER = [
    "№ п/п",
    "Наименование, тип",
    "Заводской номер",
    "Номер в Госреестре",
    "Погрешность, диапазон",
    "Интервал, мес.",
    "Дата предыдущей поверки",
    "Срок поверки",
    "Плановая дата",
    "Поверитель",
    "Дата выполнения",
    "Состояние, документ",
]
SECTIONS = {Job.TANK: "Резервуары", Job.INSTRUMENT: "Средства измерений", Job.BASE_HEIGHT: "Измерение базовой высоты"}


def _names(members: str) -> list[str]:
    return [name.strip() for name in members.replace(";", ",").split(",") if name.strip()]


@pdf.in_russian()
def act_pdf(check: BaseHeightCheck) -> bytes:
    tank = check.tank
    site = check.site
    method = "ГОСТ Р 8.786—2012" if tank.is_horizontal else "РМГ 108—2011" if tank.is_concrete else "РМГ 86—2009"
    data = {
        "organisation": site.organisation,
        "day": dateformat.format(site.local_date(check.measured_at), "«d» E Y"),
        "chair": check.chair,
        "members": _names(check.members),
        "method": method,
        "tank": f"{tank.kind_code}-{tank.nominal_m3}",
        "number": tank.name,
        "air": "" if check.air_temperature_c is None else show(check.air_temperature_c),
        "instrument": str(check.instrument or ""),
        "readings": "; ".join(map(show, check.readings_mm)),
        "dropped": "; ".join(map(show, check.dropped_mm)),
        "count": len(check.readings_mm) - len(check.dropped_mm),
        "measured": show(check.measured_mm),
        "reference": show(check.reference_mm),
        "established": check.reference_mm != check.table.base_height_mm,
        "level": show(check.liquid_level_mm),
        "floating": bool(check.roof_top_mm),
        "divisor": show(check.roof_top_mm or check.reference_mm),
        "change": show(check.change_pct, 3),
        "within_limit": check.within_limit,
        "corrected": hasattr(check, "correction"),
    }
    return pdf.render("calibration/schedule/print/base_height_act.typ", data)


def _row(number: int, entry: Entry) -> list[Cell]:
    if instrument := entry.instrument:
        facts = "\n".join(filter(None, [accuracy.errors_text(instrument), accuracy.range_text(instrument)]))
        name = f"{instrument.get_kind_display()} {instrument.model_name}".strip()
        what = [name, instrument.serial, instrument.type_number, facts]
    else:
        assert entry.tank
        work = "Резервуар" if entry.job == Job.TANK else "Базовая высота резервуара"
        what = [f"{work} {entry.tank.kind_code}-{entry.tank.nominal_m3}", entry.tank.name, "", ""]
    state = "\n".join(filter(None, [str(entry.status_label), entry.certificate]))
    dates = [entry.last_on, entry.due_on, entry.planned_on]
    return [number, *what, entry.interval_months, *dates, entry.verifier, entry.day if entry.is_done else None, state]


def _sections(site: Site, year: int) -> list[tuple[str, list[list[Cell]]]]:
    order = list(SECTIONS)
    numbered = list(enumerate(sorted(entries(site, year), key=lambda entry: order.index(Job(entry.job))), 1))
    rows = [(title, [_row(*each) for each in numbered if each[1].job == job]) for job, title in SECTIONS.items()]
    return [(title, own) for title, own in rows if own]


def _title(year: int) -> str:
    return f"График поверки средств измерений и резервуаров на {year} год"


def _only(site: Site, role: str) -> str:
    """With several people in a role, the line is left for whoever signs."""
    holders = list(people(site, role)[:2])
    return str(holders[0]) if len(holders) == 1 else ""


@pdf.in_russian()
def schedule_pdf(site: Site, year: int) -> bytes:
    def text(cell: Cell) -> str:
        return f"{cell:%d.%m.%Y}" if isinstance(cell, date) else "" if cell is None else str(cell)

    data = {
        "title": _title(year),
        "site": f"{site.organisation}, {site}",
        "as_of": text(site.local_date()),
        "header": HEADER,
        "sections": [(title, [list(map(text, row)) for row in rows]) for title, rows in _sections(site, year)],
        "manager": _only(site, Role.MANAGER),
        "metrologist": _only(site, Role.METROLOGIST),
    }
    return pdf.render("calibration/schedule/print/schedule.typ", data)


@pdf.in_russian()
def schedule_xlsx(site: Site, year: int) -> bytes:
    rows = [row for _title, own in _sections(site, year) for row in own]
    title = f"{_title(year)}\n{site.organisation}, {site}. По состоянию на {site.local_date():%d.%m.%Y}"
    widths = [6, 36, 13, 13, 26, 10, 13, 12, 12, 28, 12, 34]
    return write_xlsx([Sheet(f"График {year}", HEADER, rows, title=title, landscape=True, widths=widths)])
