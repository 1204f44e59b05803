"""What a file gave, and how it goes into a protocol."""

import copy
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from calibration.protocols.layout import tables_of
from calibration.protocols.layout.values import put
from metrology.messages import Json


@dataclass
class Found:
    """`values` and `tables` are by key. With any error, nothing of the file may be used."""

    values: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, list[Json]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    def applied_to(self, method: str, measurements: Json) -> Json:
        """What the file has replaces what the protocol had, a table as a whole; the rest stays."""
        merged = copy.deepcopy(measurements)
        for key, value in self.values.items():
            put(merged, key, value)
        for table in tables_of(method):
            if table.key in self.tables:
                table.store(merged, self.tables[table.key])
        return merged

    def summary(self, method: str) -> list[str]:
        lines = [_("Values read: %(count)s.") % {"count": len(self.values)}] if self.values else []
        for table in tables_of(method):
            if rows := self.tables.get(table.key):
                lines.append(_("%(table)s, rows read: %(count)s.") % {"table": table.title, "count": len(rows)})
        return lines + self.notes
