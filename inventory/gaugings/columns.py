"""Columns that the ledger's lists share."""

from typing import Any

from common.tables import NumberColumn, from_width
from inventory.gaugings.templatetags.gaugings import tonnes

__all__ = ["MassColumn", "from_width"]


class MassColumn(NumberColumn):
    """Of a record that has a site."""

    def render(self, value: Any, record: Any) -> str:  # type: ignore[override]
        return tonnes(value, record.site)
