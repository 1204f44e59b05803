"""The printed forms of a verification."""

from collections.abc import Callable
from typing import Any

from django.http import Http404
from django.utils.translation import gettext_lazy as _

from calibration.protocols.models import Protocol
from calibration.protocols.prints import blocks, geometric, shared, sketch, volumetric
from common import pdf
from metrology.messages import Json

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


def available_forms(protocol: Protocol, result: Json | None) -> dict[str, Any]:
    """An unfit tank has a notice and no table; a protocol that does not compute has only itself."""
    unfit = protocol.status == Protocol.Status.UNFIT
    offered = {"protocol": True, "journal": result, "notice": unfit}
    offered |= dict.fromkeys(("table", "sketch", "set"), result and not unfit)
    return {name: FORMS[name][0] for name in FORMS if offered[name]}


def print_form(protocol: Protocol, result: Json | None, form: str) -> tuple[str, bytes]:
    """The file's name and the PDF."""
    if form not in available_forms(protocol, result):
        raise Http404
    method = volumetric if protocol.is_volumetric else geometric
    composers: dict[str, Callable[..., list[Json]]] = {
        "protocol": method.protocol_form,
        "journal": method.journal,
        "table": method.calibration_table,
        "notice": shared.notice_of_unfitness,
        "sketch": sketch.sketch,
    }
    mark = "ПРОЕКТ" if protocol.is_draft else "ЗАМЕНЁН ИСПРАВЛЕННЫМ" if protocol.is_superseded else ""
    title = f"{FORMS[form][1]} {protocol.tank} от {blocks.day(protocol.verified_on)}"
    with pdf.in_russian():
        parts = [composers[name](protocol, result) for name in (SET if form == "set" else [form])]
    document = {"title": title, "mark": mark, "blocks": [block for part in parts for block in (blocks.NEW_PAGE, *part)]}
    return f"{title}.pdf", pdf.render("calibration/protocols/print/document.typ", document)
