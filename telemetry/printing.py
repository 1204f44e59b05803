"""The measurement protocol (РМГ 86 13.1), on a page and on paper."""

from datetime import datetime

from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from common import files, pdf
from common.numbers import DASH, show
from inventory.conditions.wording import texts_of
from inventory.gaugings import details, results
from inventory.gaugings.findings import todays_findings
from telemetry.live.state import remark
from telemetry.models import Channel, MeasurementProtocol


def channel_table(protocol: MeasurementProtocol) -> dict[str, object]:
    """A device that gave all the channels is named once, as `source`, and not in a column."""
    rows = []
    for frozen in protocol.channels:
        channel = Channel(quantity=frozen["quantity"], height_mm=frozen["height_mm"])
        at = frozen["taken_at"] and datetime.fromisoformat(frozen["taken_at"]).astimezone(protocol.site.zone)
        rows.append(
            [
                channel.label,
                DASH if frozen["value"] is None else f"{show(frozen['value'])} {channel.stored_unit}",
                f"{at:%H:%M:%S}" if at else DASH,
                _("no: %(why)s") % {"why": remark(frozen["left_out"])} if frozen["left_out"] else _("yes"),
                frozen["instrument_name"] or DASH,
                frozen["device"],
            ]
        )
    header = [_("Channel"), _("Value"), _("Time"), _("Counted"), _("Instrument"), _("Source")]
    if len({row[-1] for row in rows}) == 1:
        return {"header": header[:-1], "rows": [row[:-1] for row in rows], "source": rows[0][-1]}
    return {"header": header, "rows": rows, "source": ""}


def by_hand(protocol: MeasurementProtocol) -> list[str]:
    return [reading_name(key) for key in protocol.by_hand]


def reading_name(key: str) -> str:
    names = {
        "water_mm": _("free water"),
        "temperature_c": _("temperature"),
        "density": _("density"),
        "roof_gap_mm": _("roof gap"),
        "base_height_mm": _("base height"),
    }
    return names[key]


def _data(protocol: MeasurementProtocol) -> dict[str, object]:
    gauging = protocol.gauging
    result = results.current(gauging)
    successor = getattr(gauging, "superseded_by", None)
    figures = details.shown_figures(gauging, result.figures)
    mass = [("Масса брутто, т", show(figures.get("gross_t"), gauging.mass_places))]
    mass.append(("Погрешность массы брутто, %", show(figures.get("gross_error_pct"))))
    warnings = [
        "Имитатор уровнемера: значения сгенерированы и не являются результатами измерений."
    ] * protocol.simulated
    if successor:
        warnings.append(f"Замер {'отменён' if successor.cancels else 'исправлен'} и не действует: {successor.reason}")
    notes = texts_of(todays_findings(gauging.site, [(gauging, result)])[0], of_operation=False)
    notes += [each["text"] for each in details.waiting(gauging, result, set())]
    local = timezone.localtime(gauging.taken_at)
    facts = [
        ("Организация", protocol.site.organisation),
        ("Объект", protocol.site.name),
        ("Резервуар", f"{gauging.tank.name}, {gauging.tank.kind_code}-{gauging.tank.nominal_m3}"),
        ("Продукт", gauging.product.name),
        ("Дата и время", f"{local:%d.%m.%Y %H:%M:%S} (UTC{local.isoformat()[-6:]})"),
        ("Методика", gauging.method.full_title),
        (
            "Градуировочная таблица",
            f"{result.table}, свидетельство {result.table.certificate}" if result.table else DASH,
        ),
        ("Уровень установился", f"размах {show(protocol.spread_mm, 1)} мм за {protocol.still_min} мин"),
        ("Введено вручную", ", ".join(by_hand(protocol)) or "ничего"),
        ("Средства измерений", "; ".join(map(str, gauging.instruments.all())) or "не указаны"),
    ]
    facts += (
        [("Поправка уровнемера", f"{show(gauging.settings['offset_mm'])} мм")]
        if "offset_mm" in gauging.settings
        else []
    )
    facts += [("Плотность взята из", str(result.analysis))] if result.analysis else []
    facts += [("Примечание", gauging.note)] if gauging.note else []
    return {
        "number": protocol.number,
        "warnings": warnings,
        "facts": facts,
        "channels": channel_table(protocol),
        "figures": details.figure_pairs(figures, gauging.mass_places),
        "mass": mass,
        "notes": notes,
        "operator": gauging.operator_name,
        "signed": f"{timezone.localtime(gauging.signed_at):%d.%m.%Y %H:%M}",
        "method_version": result.method_version,
    }


def protocol_pdf(protocol: MeasurementProtocol) -> HttpResponse:
    with pdf.in_russian(), timezone.override(protocol.site.zone):
        content = pdf.render("telemetry/print/protocol.typ", _data(protocol))
    return files.download(f"protocol-{protocol.number}.pdf", content, files.PDF, inline=True)
