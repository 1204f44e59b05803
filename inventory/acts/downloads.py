"""An act's PDF as it is handed out: one that is no longer in force says so on every sheet."""

from collections.abc import Mapping
from dataclasses import dataclass
from io import BytesIO
from typing import Any

from django.http import HttpResponse
from pypdf import PdfReader, PdfWriter

from common import files, pdf
from inventory.acts.models import Act, DiscrepancyAct


@dataclass(frozen=True)
class Withdrawal:
    # For the name of a file.
    state: str
    word: str
    notice: str


def withdrawal_of(act: Act | DiscrepancyAct) -> Withdrawal | None:
    """In Russian, as the act is."""
    if annulment := getattr(act, "annulment", None):
        day = act.site.local_date(annulment.annulled_at)
        return Withdrawal("annulled", "АННУЛИРОВАН", f"Акт аннулирован {day:%d.%m.%Y} и не действует.")
    if isinstance(act, Act) and (successor := act.corrections.filter(annulment=None).first()):
        notice = f"Акт заменен корректировочным актом № {successor.number} от {successor.issued_on:%d.%m.%Y}"
        return Withdrawal("corrected", "ЗАМЕНЕН", f"{notice} и не действует.")
    return None


def marked_name(name: str, withdrawal: Withdrawal | None) -> str:
    stem, _dot, suffix = name.rpartition(".")
    return f"{stem}-{withdrawal.state}.{suffix}" if withdrawal else name


def wants_original(query: Mapping[str, Any]) -> bool:
    return str(query.get("original", "")).lower() in ("1", "true")


def pdf_of(act: Act | DiscrepancyAct, *, original: bool = False) -> HttpResponse:
    """With `original`, the frozen bytes whatever has become of the act."""
    if original or not (withdrawal := withdrawal_of(act)):
        return files.download_stored(act.pdf)
    overlay = pdf.render("inventory/acts/print/stamp.typ", {"word": withdrawal.word, "notice": withdrawal.notice})
    stamp = PdfReader(BytesIO(overlay)).pages[0]
    copy = PdfWriter(clone_from=BytesIO(bytes(act.pdf.content)))
    for page in copy.pages:
        page.merge_page(stamp)
    copy.write(content := BytesIO())
    return files.download(marked_name(act.pdf.name, withdrawal), content.getvalue(), files.PDF)
