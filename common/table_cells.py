"""Draws a list's cells as django-tables2 would, but looks at each column once and not again for every cell."""

from html import escape
from typing import Any

from django.template import Context
from django.template.base import render_value_in_context
from django_tables2 import A
from django_tables2.utils import signature

_ESCAPING = Context(autoescape=True)


class Cells:
    """Of one column. Its `td` attributes cannot depend on the record, and its links carry only an address."""

    def __init__(self, table: Any, bound_column: Any) -> None:
        self.column, self.accessor = bound_column, A(bound_column.accessor)
        self.default, self.opening = bound_column.default, f"<td {bound_column.attrs['td'].as_html()}>"
        self.offered = {"table": table, "column": bound_column.column, "bound_column": bound_column}
        wanted, takes_any = signature(bound_column.render)
        self.wanted = (*self.offered, "value", "record", "bound_row") if takes_any else wanted
        path, _separator, name = self.accessor.rpartition(A.SEPARATOR)
        self.holder, self.label_of_choice = A(path), f"get_{name}_display"

    def _value(self, record: Any) -> Any:
        holder = self.holder.resolve(record, quiet=True) if self.holder else record
        label = getattr(holder, self.label_of_choice, None)
        return label() if label else self.accessor.resolve(record, quiet=True)

    def of(self, row: Any) -> str:
        if (value := self._value(row.record)) in self.column.column.empty_values:
            return f"{self.opening}{render_value_in_context(self.default, _ESCAPING)}</td>"
        offered = self.offered | {"value": value, "record": row.record, "bound_row": row}
        content = render_value_in_context(
            self.column.render(**{name: offered[name] for name in self.wanted}), _ESCAPING
        )
        if (link := self.column.link) and (url := link.compose_url(**offered)) is not None:
            content = f'<a href="{escape(url)}">{content}</a>'
        return f"{self.opening}{content}</td>"
