"""Writing a plan into the ledger, in bulk. The caller holds one transaction and the ledger's lock."""

from collections import Counter as Tally
from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import F
from django.utils import timezone

from common.models import Counter
from common.numbering import next_number
from common.wiring import events
from farm.models import Site, User
from inventory.gaugings.models import Gauging, GaugingResult, Status
from inventory.imports.models import JournalImport
from inventory.imports.movements import Stated
from inventory.imports.parsing import Row
from inventory.imports.plans import Plan
from inventory.operations.models import Movement, Operation

BATCH = 2000


def _batches(items: Sequence[Any]) -> Iterator[Sequence[Any]]:
    return (items[start : start + BATCH] for start in range(0, len(items), BATCH))


def _origin(upload: JournalImport, row: Row) -> dict[str, Any]:
    return {"import": upload.pk, "sheet": row.record.sheet, "row": row.record.row}


def _store_gaugings(user: User, upload: JournalImport, rows: Sequence[Any]) -> None:
    for row in rows:
        gauging = row.gauging
        stated_t = row["gross_t"]
        origin = _origin(upload, row) | {"gross_t": None if stated_t is None else float(stated_t)}
        gauging.settings = gauging.settings | {"journal": origin}
        gauging.source = Gauging.Source.IMPORTED
        gauging.signed_by = user
        gauging.note = row["note"]
        gauging.operator_name = row["operator"] or "—"
    Gauging.objects.bulk_create(row.gauging for row in rows)
    for row in rows:
        row.result.gauging_id = row.gauging.pk
    GaugingResult.objects.bulk_create(row.result for row in rows)
    events.gaugings_computed([row.gauging.pk for row in rows])


def _numbers(site: Site, years: Sequence[int]) -> Iterator[str]:
    """Takes each year's run of operation numbers at once."""
    upcoming = {}
    for year, count in Tally(years).items():
        upcoming[year] = next_number("operation", site.pk, year)
        Counter.objects.filter(name=f"operation:{site.pk}:{year}").update(value=F("value") + count - 1)
    for year in years:
        yield f"{upcoming[year]}/{year}"
        upcoming[year] += 1


def _movement(upload: JournalImport, operation: Operation, stated: Stated) -> Movement:
    row = stated.row
    opening = stated.opening
    figures: dict[str, Any] = {"stated": True, "journal": _origin(upload, row), **stated.shares}
    figures |= {"gross_t": float(stated.gross_t), "net_t": None if stated.net_t is None else float(stated.net_t)}
    return Movement(
        site=upload.site,
        operation=operation,
        tank=row.tank,
        product=row.product,
        direction=stated.direction,
        basis=Movement.Basis.IMPORTED,
        opening_id=opening.gauging.pk if opening else None,
        closing_id=row.gauging.pk if opening and row.gauging else None,
        started_at=opening.at if opening else row.taken_at,
        ended_at=row.taken_at,
        status=Status.READY,
        gross_t=stated.gross_t,
        net_t=stated.net_t,
        figures=figures,
    )


def _store_operations(user: User, upload: JournalImport, planned: Sequence[Stated]) -> None:
    site = upload.site
    now = timezone.now()
    numbers = _numbers(site, [site.local_date(each.row.taken_at).year for each in planned])
    operations = Operation.objects.bulk_create(
        Operation(site=site, kind=each.kind, number=number, opened_by=user, closed_by=user, closed_at=now)
        for each, number in zip(planned, numbers, strict=True)
    )
    movements = [_movement(upload, *pair) for pair in zip(operations, planned, strict=True)]
    events.movements_entered(Movement.objects.bulk_create(movements))


def store(user: User, upload: JournalImport, plan: Plan) -> None:
    for rows in _batches(plan.new):
        _store_gaugings(user, upload, rows)
    for planned in _batches(sorted(plan.operations, key=lambda each: each.row.taken_at)):
        _store_operations(user, upload, planned)
