"""Computing and storing gaugings' results, one or a million, by the same code."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from operator import attrgetter
from typing import Any

import orjson
from django.db import connection, transaction
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast
from django.utils import timezone

from common.numbers import exact
from farm.access import lock_ledger
from farm.models import Site
from inventory.gaugings.computing import Work, compute
from inventory.gaugings.models import UNFINISHED, Gauging, GaugingResult, Status
from inventory.gaugings.signals import gaugings_computed
from labs.models import Sample
from metrology import METHOD_VERSION

# A batch is a stretch of time, as the rows lie on the disk, and long enough to give each tank an array worth making.
BATCH = 20_000
ANNOUNCED_TOGETHER = 2000
# The ORM would take several times as long to prepare these rows as the database takes to store them.
_REPLACED = (
    "status", "table_id", "analysis_id", "method_version", "level_mm", "gross_t", "figures", "findings", "refusal",
    "computed_at",
)  # fmt: skip
_STORE = f"UPDATE {GaugingResult._meta.db_table} SET {' = %s, '.join(_REPLACED)} = %s WHERE gauging_id = %s"


def evaluate(gaugings: Sequence[Gauging]) -> list[GaugingResult]:
    """What these gaugings, saved or not, come to with today's tables and samples. Stores nothing."""
    batch, now = [Work.of(gauging) for gauging in gaugings], timezone.now()
    compute(batch)
    return [
        GaugingResult(
            gauging_id=work.pk,
            status=work.status,
            table=work.table,
            analysis=work.analysis,
            method_version=METHOD_VERSION,
            level_mm=work.level_mm,
            gross_t=None if work.figures.get("gross_t") is None else exact(work.figures["gross_t"]),
            figures=work.figures,
            findings=work.findings,
            refusal=work.refusal,
            computed_at=now,
        )
        for work in batch
    ]


def _read(site: Site, gaugings: QuerySet[Gauging]) -> list[Work]:
    texts = Cast("readings", TextField()), Cast("settings", TextField())
    rows = list(gaugings.values_list("pk", "tank", "product", "taken_at", *texts, "sample"))
    samples = Sample.objects.select_related("current").in_bulk({row[-1] for row in rows} - {None})
    settings_of = cache(orjson.loads)
    return [
        Work(pk, site, tank, product, taken_at, orjson.loads(readings), settings_of(settings), samples.get(sample))
        for pk, tank, product, taken_at, readings, settings, sample in rows
    ]


def _write(batch: Sequence[Work]) -> None:
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    rows: list[Any] = [
        (
            work.status,
            work.table and work.table.id,
            work.analysis and work.analysis.id,
            METHOD_VERSION,
            work.level_mm,
            None if (gross_t := work.figures.get("gross_t")) is None else str(gross_t),
            orjson.dumps(work.figures).decode(),
            orjson.dumps(work.findings).decode(),
            work.refusal and orjson.dumps(work.refusal).decode(),
            now,
            work.pk,
        )
        for work in batch
    ]
    with connection.cursor() as cursor:
        cursor.executemany(_STORE, rows)


def _batches(gaugings: QuerySet[Gauging]) -> Iterator[list[int]]:
    ids = array("q", gaugings.order_by("taken_at").values_list("pk", flat=True).iterator())
    for start in range(0, len(ids), BATCH):
        yield ids[start : start + BATCH].tolist()


def _store(site: Site, gaugings: QuerySet[Gauging]) -> int:
    with transaction.atomic():
        lock_ledger(site)
        if batch := _read(site, gaugings):
            compute(batch)
            _write(batch)
        ids = [work.pk for work in sorted(batch, key=attrgetter("tank_id"))]
        for start in range(0, len(ids), ANNOUNCED_TOGETHER):
            gaugings_computed.send(Gauging, gauging_ids=ids[start : start + ANNOUNCED_TOGETHER])
    return len(batch)


def recalculate(site: Site, gaugings: QuerySet[Gauging]) -> int:
    """Replaces these gaugings' results, and those of their operations, a batch to a transaction."""
    return sum(_store(site, Gauging.objects.filter(pk__in=ids)) for ids in _batches(gaugings.filter(site=site)))


def complete(site: Site, gaugings: QuerySet[Gauging], statuses: Sequence[str] = UNFINISHED) -> int:
    """Computes those that are pending or waiting. A finished figure changes only by `recalculate`."""
    unfinished = Gauging.objects.filter(result__status__in=statuses)
    return sum(_store(site, unfinished.filter(pk__in=ids)) for ids in _batches(gaugings.filter(site=site) & unfinished))


def current(gauging: Gauging) -> GaugingResult:
    """The stored result, or what it is about to be while its task is queued."""
    result = gauging.result
    return evaluate([gauging])[0] if result.status == Status.PENDING else result


def current_of(site: Site, gaugings: Iterable[Gauging]) -> dict[int, GaugingResult]:
    """`current` for many of a site's gaugings, by id."""
    found, pending = {}, []
    for gauging in gaugings:
        gauging.site, found[gauging.pk] = site, gauging.result
        if gauging.result.status == Status.PENDING:
            pending.append(gauging)
    return found | ({result.pk: result for result in evaluate(pending)} if pending else {})
