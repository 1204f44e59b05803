from dataclasses import dataclass, field

from django.db.models import QuerySet

from farm.registry import Link
from inventory.stocktaking import checks, counting, printing, sheet
from inventory.stocktaking.misstatements import misstatements
from inventory.stocktaking.models import Stocktaking


@dataclass
class Findings:
    sheet: sheet.Json
    fingerprint: str = ""
    obstacles: list[Link] = field(default_factory=list)
    cautions: list[Link] = field(default_factory=list)


def findings_of(stocktaking: Stocktaking) -> Findings:
    """As they were frozen, or for a draft as the ledger stands now."""
    if stocktaking.sheet:
        is_live = stocktaking.state == Stocktaking.State.APPROVED
        return Findings(stocktaking.sheet, cautions=misstatements(stocktaking) if is_live else [])
    count = counting.count(stocktaking)
    found = sheet.build(stocktaking, count)
    fingerprint = sheet.fingerprint(stocktaking, found)
    return Findings(
        found, fingerprint, checks.obstacles(stocktaking, count), checks.cautions(stocktaking, count, found)
    )


def printed(stocktaking: Stocktaking, form: str) -> tuple[str, bytes]:
    """The file name and content of one of `printing.TITLES`."""
    if stored := getattr(stocktaking, f"{form}_pdf"):
        return stored.name, bytes(stored.content)
    return printing.file_name(stocktaking, form), printing.render(stocktaking, findings_of(stocktaking).sheet, form)


def listed() -> QuerySet[Stocktaking]:
    related = ("site", "closing__reopening", "approved_by")
    return Stocktaking.objects.select_related(*related).order_by("-moment", "-pk")
