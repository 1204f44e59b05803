"""What a file gave, and how it goes into a protocol."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from calibration.protocols.layout.tables import Table
from calibration.protocols.layout.values import put
from metrology.messages import Json


@dataclass
class Found:
    """`values` and `tables` are by key. With any error, nothing of the file may be used."""

    values: Json = field(default_factory=dict)
    tables: dict[str, list[Json]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    def applied_to(self, tables: Iterable[Table], measurements: Json) -> Json:
        """What the file has replaces what the protocol had, a table as a whole; the rest stays."""
        merged = copy.deepcopy(measurements)
        for key, value in self.values.items():
            put(merged, key, value)
        for table in tables:
            if table.key in self.tables:
                table.store(merged, self.tables[table.key])
        return merged

    def summary(self, tables: Iterable[Table]) -> list[str]:
        lines = [_("Values read: %(count)s.") % {"count": len(self.values)}] if self.values else []
        for table in tables:
            if rows := self.tables.get(table.key):
                lines.append(_("%(table)s, rows read: %(count)s.") % {"table": table.title, "count": len(rows)})
        return lines + self.notes
