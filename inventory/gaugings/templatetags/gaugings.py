from decimal import Decimal
from typing import Any

from django import template
from django.utils.translation import gettext as _

from common.numbers import show
from farm.models import Site
from inventory.conditions.table import BLOCKS, NEEDS_REASON, NOTE
from inventory.conditions.wording import Remark, remarks_of
from metrology.errors import budget_rows
from metrology.messages import FindingJson

register = template.Library()


@register.filter
def tonnes(mass_t: Decimal | None, site: Site) -> str:
    """A mass rounded to the kilogram keeps its kilograms, whatever the site has chosen since."""
    return show(mass_t, 3 if (mass_t or 0) % 1 else site.mass_places)


@register.filter
def error_budgets(figures: dict[str, Any] | None) -> list[dict[str, Any]]:
    """The gross and the net error of a gauging or a transfer, where they are known."""
    found = []
    for kind, title in (("gross", _("Error of gross mass")), ("net", _("Error of net mass"))):
        if figures and (error_pct := figures.get(f"{kind}_error_pct")) is not None:
            limit_pct = figures[f"{kind}_limit_pct"]
            rows = [row for row in budget_rows(figures, net=kind == "net") if row["share_pct"]]
            found.append({"title": title, "error_pct": error_pct, "limit_pct": limit_pct, "rows": rows})
    return found


@register.filter
def remarks(findings: list[FindingJson], of_operation: bool = False) -> list[Remark]:
    return remarks_of(findings or [], of_operation=of_operation)


@register.filter
def effect_on_act(remark: Remark) -> dict[str, str]:
    return {
        BLOCKS: {"tone": "danger", "text": _("An act cannot be issued on this.")},
        NEEDS_REASON: {"tone": "warning", "text": _("An act on this takes the site manager's reason.")},
        NOTE: {"tone": "secondary", "text": _("An act will print this as a note.")},
    }[remark.effect]
