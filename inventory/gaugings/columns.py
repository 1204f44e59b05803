"""Columns that the ledger's lists share."""

from typing import Any

import django_tables2 as tables

from common.tables import NumberColumn
from inventory.gaugings.templatetags.gaugings import tonnes


class MassColumn(NumberColumn):
    """Of a record that has a site."""

    def render(self, value: Any, record: Any) -> str:  # type: ignore[override]
        return tonnes(value, record.site)


def from_width(breakpoint_name: str, column: tables.Column) -> tables.Column:
    """Gives way on screens narrower than Bootstrap's breakpoint, so that the mass stays in sight. Exports keep it."""
    own = column.attrs.get("cell", {}).get("class", "")
    column.attrs = {"cell": {"class": f"{own} d-none d-{breakpoint_name}-table-cell".strip()}}
    return column
