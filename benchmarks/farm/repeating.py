"""Repeats the rows of one cycle for ten times as many tanks, cycle after cycle, inside the database.

The readings repeat with their results, so every stored figure is one that the product computed.
"""

from datetime import datetime, timedelta
from typing import Any

from django.core.management.color import no_style
from django.db import connection, models, transaction

from benchmarks.farm.cycle import CYCLE
from calibration.tables.models import CalibrationTable
from common.models import AuditEntry, StoredFile
from config.demo.farm import TANKS
from farm.models import Tank
from inventory.acts.models import Act, ActLine, Claim, Justification
from inventory.gaugings.models import Gauging, GaugingInstrument, GaugingResult, Shift
from inventory.operations.models import Movement, Operation
from labs.models import Analysis, Sample

COPIES = 10
BETWEEN_COPIES_S = 300
SHIFT = timedelta(hours=12)
# An act's input, steps and PDF are large, and only its own page reads them. Earlier acts go without.
CYCLES_WITH_WHOLE_ACTS = 2
REPEATED: list[Any] = [
    *(Gauging, GaugingInstrument, GaugingResult, Sample, Analysis, Operation, Movement),
    *(StoredFile, Act, ActLine, Claim, Justification, AuditEntry),
]


def _later(column: str, seconds: str, kind: str) -> str:
    if connection.vendor == "sqlite":
        return f"{kind}({column}, '+' || ({seconds}) || ' seconds')"
    return f"({column} + ({seconds}) * interval '1 second')" + "::date" * (kind == "date")


def _epoch(moment: str) -> str:
    if connection.vendor == "sqlite":
        return f"CAST(strftime('%s', {moment}) AS integer)"
    return f"CAST(extract(epoch FROM {moment}) AS bigint)"


class _Statements:
    """`t` is a row of the cycle, and `copy` says which tank of its kind the new row is for."""

    def __init__(self, cycles: int, start: datetime, first_shift: datetime, new_tables: list[datetime]) -> None:
        self.cycles = cycles
        self.start = start
        self.first_shift = first_shift
        self.new_tables = new_tables
        self.counts = {model: model.objects.aggregate(last=models.Max("pk"))["last"] or 0 for model in REPEATED}

    def _id(self, model: Any, column: str, cycle: int) -> str:
        return f"(({cycle * self.counts[model]} + {column} - 1) * {COPIES} + copy + 1)"

    def _value(self, model: Any, field: Any, cycle: int) -> str:
        column = f't."{field.column}"'
        target = field.related_model or (model if field.primary_key else None)
        seconds = f"{int((cycle * CYCLE).total_seconds())} + copy * {BETWEEN_COPIES_S}"
        year = (self.start + cycle * CYCLE).year
        if target in self.counts:
            return self._id(target, column, cycle)
        if target is Tank:
            return f"{column} + copy * {len(TANKS)}"
        if target is CalibrationTable:
            moment = f"{_epoch('t.computed_at')} + {seconds}"
            later = (f"CASE WHEN {moment} >= {int(since.timestamp())} THEN 1 ELSE 0 END" for since in self.new_tables)
            return f"{column} + (copy + ({' + '.join(later)}) * {COPIES}) * {len(TANKS)}"
        if target is Shift:
            since = f"{_epoch('t.taken_at')} + {seconds} - {int(self.first_shift.timestamp())}"
            return f"({since}) / {int(SHIFT.total_seconds())} + 1"
        if isinstance(field, models.DateField):
            return _later(column, seconds, "datetime" if isinstance(field, models.DateTimeField) else "date")
        if field.name == "object_id":
            cases = (f"WHEN '{each._meta.label_lower}' THEN {self._id(each, column, cycle)}" for each in self.counts)
            return f"CASE t.model {' '.join(cases)} ELSE {column} END"
        serial = self._id(model, "t.id", cycle)
        values = {"serial": serial, "year": str(year)}
        values |= dict.fromkeys(("number", "passport_number"), f"{serial} || '/{year}'")
        if model in (ActLine, StoredFile) and cycle < self.cycles - CYCLES_WITH_WHOLE_ACTS:
            values |= {"case": "'{}'", "result": "'{}'", "content": f"substr({column}, 1, 1)"}
        return values.get(field.name, column)

    def insert(self, model: Any, cycle: int) -> str:
        table = model._meta.db_table
        fields = model._meta.concrete_fields
        columns = ", ".join(f'"{field.column}"' for field in fields)
        values = ", ".join(self._value(model, field, cycle) for field in fields)
        order = f"t.{model._meta.pk.column}, copy"
        return f"INSERT INTO {table} ({columns}) SELECT {values} FROM cycle_{table} t, copies ORDER BY {order}"


def repeat(cycles: int, start: datetime, first_shift: datetime, new_tables: list[datetime]) -> None:
    """The caller has switched off the triggers and the checks of foreign keys."""
    statements = _Statements(cycles, start, first_shift, new_tables)
    with connection.cursor() as cursor:
        copies = " UNION ".join(f"SELECT {copy} AS copy" for copy in range(COPIES))
        cursor.execute(f"CREATE TEMPORARY TABLE copies AS {copies}")
        for table in (model._meta.db_table for model in REPEATED):
            cursor.execute(f"CREATE TEMPORARY TABLE cycle_{table} AS SELECT * FROM {table}")
            cursor.execute(f"DELETE FROM {table}")
        for cycle in range(cycles):
            with transaction.atomic():
                for model in REPEATED:
                    cursor.execute(statements.insert(model, cycle))
        for statement in connection.ops.sequence_reset_sql(no_style(), [*REPEATED, Shift]):
            cursor.execute(statement)
