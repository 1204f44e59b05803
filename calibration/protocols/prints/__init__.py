"""The printed forms of a verification."""

from typing import Any

from django.http import Http404
from django.utils.translation import gettext_lazy as _

from calibration.protocols.models import Protocol
from calibration.protocols.prints import blocks, geometric, shared, volumetric
from common import pdf
from metrology.messages import Json

FORMS = {
    "protocol": (_("Protocol"), "Протокол поверки"),
    "journal": (_("Processing journal"), "Журнал обработки"),
    "table": (_("Title page and table"), "Градуировочная таблица"),
    "notice": (_("Notice of unfitness"), "Извещение о непригодности"),
}


def available_forms(protocol: Protocol, result: Json | None) -> dict[str, Any]:
    """An unfit tank has a notice and no table; a protocol that does not compute has only itself."""
    unfit = protocol.status == Protocol.Status.UNFIT
    offered = {"protocol": True, "journal": result, "table": result and not unfit, "notice": unfit}
    return {name: FORMS[name][0] for name in FORMS if offered[name]}


def print_form(protocol: Protocol, result: Json | None, form: str) -> tuple[str, bytes]:
    """The file's name and the PDF."""
    if form not in available_forms(protocol, result):
        raise Http404
    method = volumetric if protocol.is_volumetric else geometric
    compose = {
        "protocol": method.protocol_form,
        "journal": method.journal,
        "table": method.calibration_table,
        "notice": shared.notice_of_unfitness,
    }[form]
    mark = "ПРОЕКТ" if protocol.is_draft else "ЗАМЕНЁН ИСПРАВЛЕННЫМ" if protocol.is_superseded else ""
    title = f"{FORMS[form][1]} {protocol.tank} от {blocks.day(protocol.verified_on)}"
    with pdf.in_russian():
        document = {"title": title, "mark": mark, "blocks": compose(protocol, result)}
    return f"{title}.pdf", pdf.render("calibration/protocols/print/document.typ", document)
