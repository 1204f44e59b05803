"""Which forms a protocol has, and each of them as a PDF."""

from django.http import Http404
from django.utils.translation import gettext_lazy as _

from calibration.protocols import approval, lineage, selectors
from calibration.protocols.models import Protocol
from calibration.protocols.printing import blocks, shared
from calibration.protocols.printing.printed import Composer, PrintedProtocol, PrintedTable
from calibration.tables.models import CalibrationTable
from common import pdf
from common.numbers import show
from common.types import Text
from metrology.messages import Json
from metrology.verification.conditions.condition import Effect

FORMS = {
    "protocol": (_("Protocol"), "Протокол поверки"),
    "journal": (_("Processing journal"), "Журнал обработки"),
    "table": (_("Title page and table"), "Градуировочная таблица"),
    "sketch": (_("Sketch of the tank"), "Эскиз"),
    "set": (_("All in one, numbered through"), "Документы поверки"),
    "notice": (_("Notice of unfitness"), "Извещение о непригодности"),
}
# The papers that go with a certificate, in the order of РМГ 108 12.2. Their sheets are numbered through (12.4).
SET = ("table", "protocol", "sketch", "journal")


def _composers(protocol: Protocol) -> dict[str, Composer]:
    return {"notice": shared.notice_of_unfitness, **protocol.verification_method.printed_forms}


def available_forms(protocol: Protocol, result: Json | None) -> dict[str, Text]:
    """An unfit tank has a notice and no table; a protocol that does not compute has only itself."""
    unfit = protocol.status == Protocol.Status.UNFIT
    offered = {"protocol": True, "journal": result, "notice": unfit}
    offered |= dict.fromkeys(("table", "sketch", "set"), result and not unfit)
    known = {*_composers(protocol), "set"}
    return {name: FORMS[name][0] for name in FORMS if offered[name] and name in known}


def print_form(protocol: Protocol, result: Json | None, form: str) -> tuple[str, bytes]:
    """The file's name and the PDF."""
    if form not in available_forms(protocol, result):
        raise Http404
    composers = _composers(protocol)
    names = [name for name in SET if name in composers] if form == "set" else [form]
    mark = "ПРОЕКТ" if protocol.is_draft else "ЗАМЕНЁН ИСПРАВЛЕННЫМ" if protocol.is_superseded else ""
    title = f"{FORMS[form][1]} {protocol.tank} от {blocks.day(protocol.verified_on)}"
    with pdf.in_russian():
        printed = _printed_protocol(protocol, result)
        parts = [composers[name](printed, result or {}) for name in names]
    document = {"title": title, "mark": mark, "blocks": [block for part in parts for block in (blocks.NEW_PAGE, *part)]}
    return f"{title}.pdf", pdf.render("calibration/protocols/print/document.typ", document)


def _printed_protocol(protocol: Protocol, result: Json | None) -> PrintedProtocol:
    method = protocol.verification_method
    return PrintedProtocol(
        designation=method.designation,
        values=method.values,
        note_codes=method.codes_with(Effect.NOTE),
        names=selectors.names_of(protocol),
        kind_label=protocol.get_kind_display(),
        gas_mg_m3=None if protocol.gas_mg_m3 is None else float(protocol.gas_mg_m3),
        corrects_number=protocol.corrects.shown_number if protocol.corrects else "",
        table=_table_in_force(protocol, result) if result else None,
        shown_number=protocol.shown_number,
        kind=protocol.kind,
        verified_on=protocol.verified_on,
        valid_until=protocol.valid_until,
        document_code=protocol.document_code,
        place=protocol.place,
        liquid=protocol.liquid,
        instruments=protocol.instruments,
        instruments_valid_until=protocol.instruments_valid_until,
        verifier=protocol.verifier,
        verifier_position=protocol.verifier_position,
        participants=protocol.participants,
        measurements=protocol.measurements,
        status=protocol.status,
        conclusion=protocol.conclusion,
        correction_reason=protocol.correction_reason,
    )


def _table_in_force(protocol: Protocol, result: Json) -> PrintedTable | None:
    if not (table := lineage.current_table(protocol)):
        return None
    return PrintedTable(
        rows=table.rows,
        error_pct=float(table.error_pct or 0),
        base_height_mm=table.base_height_mm,
        origin_mm=table.origin_mm,
        dead_mm=table.dead_cavity_mm if table.dead_cavity_mm or result["dead_height_mm"] is not None else None,
        limit_mm=table.limit_level_mm - table.origin_mm if table.limit_level_mm else result["limit_level_mm"],
        verified_until=table.verified_until,
        facts=_approval_facts(table),
        remarks=[*approval.contradictions(table, protocol).values(), *_changed_rows(table, result)],
    )


def _approval_facts(table: CalibrationTable) -> list[tuple[str, str]]:
    if not table.approved_at:
        return []
    facts = [
        ("Свидетельство о поверке", table.certificate),
        ("Версия таблицы", f"{table.number}, действует с {blocks.day(table.valid_from)}"),
    ]
    if table.roof_diameter_mm:
        facts.append(("Диаметр плавающей крыши", f"{show(table.roof_diameter_mm)} мм"))
        facts.append(("Зазор крыши при градуировке", f"{show(table.calibration_gap_mm)} мм"))
    if table.reason:
        facts.append(("Причина исправления", table.reason))
    return facts


def _changed_rows(table: CalibrationTable, result: Json) -> list[str]:
    computed = dict(result["table"])
    in_force = dict(table.rows)
    return [
        f"Строка {show(level_mm / 10)} см изменена: по протоколу {_volume(computed.get(level_mm))}, "
        f"в таблице {_volume(in_force.get(level_mm))}."
        for level_mm in sorted(computed.keys() | in_force.keys())
        if computed.get(level_mm) != in_force.get(level_mm)
    ]


def _volume(volume_m3: float | None) -> str:
    return "её нет" if volume_m3 is None else f"{show(volume_m3, 3)} м³"
