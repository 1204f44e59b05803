"""What a person is told of a plan. It is stored as JSON."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from itertools import groupby
from typing import Any, TypedDict

from inventory.imports.movements import Stated
from inventory.imports.parsing import Row
from inventory.imports.plans import Plan

MOST_MESSAGES = 200
# The permitted error of a gross mass above 120 t (РМГ 86, ГОСТ Р 8.786); and a journal may print whole tonnes.
NOTABLE_SHARE = 0.005
NOTABLE_T = 1
READINGS = ("level_mm", "water_mm", "temperature_c", "density_kg_m3")
ROW_KEYS = ("sheet", "row", "tank", "taken_at", *READINGS, "file_t", "our_t", "in_t", "out_t", "is_new")


class TankTotals(TypedDict):
    tank: int
    name: str
    gaugings: int
    first: str
    last: str
    in_t: float
    out_t: float
    operations: int


class Report(TypedDict, total=False):
    """`JournalImport.report`. A file that was refused as a whole has only its errors."""

    gauging_count: int
    operation_count: int
    without_net_count: int
    known_count: int
    notable_count: int
    error_count: int
    errors: list[str]
    skipped_count: int
    skipped: list[str]
    # A column's key, and its heading in the file.
    columns: list[tuple[str, str]]
    ignored_columns: list[str]
    tanks: list[TankTotals]
    # The ledger changed between the preview and the confirmation.
    has_moved: bool


def _float(value: Decimal | None) -> float | None:
    return None if value is None else float(value)


def _sum(masses: Iterable[Decimal]) -> float:
    return float(sum(masses))


def rows_of(plan: Plan) -> list[list[object]]:
    """As lists in the order of ROW_KEYS, which takes a third of the room."""

    def listed(row: Row) -> list[object]:
        figures = row.result.figures if row.result else {key: _float(row[key]) for key in READINGS}
        out_t = (row["gross_out_t"] or Decimal(0)) + (row["own_use_t"] or Decimal(0))
        masses = [row["gross_t"], row.our_t, row["gross_in_t"] or None, out_t or None]
        where = [row.record.sheet, row.record.row, row.tank.name, row.taken_at.isoformat()]
        return [*where, *(figures.get(key) for key in READINGS), *map(_float, masses), bool(row.gauging)]

    return [listed(row) for row in sorted(plan.new + plan.known, key=lambda row: (row.tank.pk, row.taken_at))]


def expanded(listed: list[Any]) -> dict[str, Any]:
    row = dict(zip(ROW_KEYS, listed, strict=True))
    known = row["file_t"] is not None and row["our_t"] is not None
    row["difference_t"] = round(row["our_t"] - row["file_t"], 3) if known else None
    row["is_notable"] = known and abs(row["difference_t"]) > max(row["our_t"] * NOTABLE_SHARE, NOTABLE_T)
    return row


def _tanks(plan: Plan) -> list[TankTotals]:
    moved: dict[tuple[int, str], list[Stated]] = defaultdict(list)
    for each in plan.operations:
        moved[each.row.tank.pk, each.direction].append(each)
    tanks: list[TankTotals] = []
    for tank, own in groupby(plan.new, lambda row: row.tank):
        rows = list(own)
        received = moved[tank.pk, "in"]
        delivered = moved[tank.pk, "out"]
        tanks.append(
            {
                "tank": tank.pk,
                "name": tank.name,
                "gaugings": len(rows),
                "first": rows[0].taken_at.isoformat(),
                "last": rows[-1].taken_at.isoformat(),
                "in_t": _sum(each.gross_t for each in received),
                "out_t": _sum(each.gross_t for each in delivered),
                "operations": len(received) + len(delivered),
            }
        )
    return tanks


def summary(plan: Plan, rows: list[list[object]]) -> Report:
    journal = plan.journal
    errors, skipped = (
        sorted(each, key=lambda item: (item.sheet, item.row)) for each in (journal.errors, journal.skipped)
    )
    return {
        "gauging_count": len(plan.new),
        "operation_count": len(plan.operations),
        "without_net_count": sum(each.net_t is None for each in plan.operations),
        "known_count": len(plan.known),
        "notable_count": sum(expanded(row)["is_notable"] for row in rows),
        "error_count": len(errors),
        "errors": [str(each) for each in errors[:MOST_MESSAGES]],
        "skipped_count": len(skipped),
        "skipped": [str(each) for each in skipped[:MOST_MESSAGES]],
        "columns": list(dict.fromkeys(pair for each in journal.headings.values() for pair in each.items())),
        "ignored_columns": list(dict.fromkeys(journal.ignored_columns)),
        "tanks": _tanks(plan),
    }


def of_refusal(text: str) -> Report:
    return {"error_count": 1, "errors": [text]}
