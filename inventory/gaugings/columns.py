"""Columns that the ledger's lists share."""

from typing import Any

from common.tables import NumberColumn
from inventory.gaugings.templatetags.gaugings import tonnes


class MassColumn(NumberColumn):
    """Of a record that has a site."""

    def render(self, value: Any, record: Any) -> str:  # type: ignore[override]
        return tonnes(value, record.site)
