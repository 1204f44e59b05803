"""Computing and storing gaugings' results, one or a million, by the same code."""

from array import array
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from functools import cache
from itertools import chain
from typing import Any

import orjson
from django.db import connection, transaction
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast
from django.utils import timezone

from calibration.tables.models import CalibrationTable
from common import bulk
from common.numbers import exact
from common.wiring import events
from farm.access import lock_ledger
from farm.models import Site
from inventory.gaugings.computing import READY, Work, compute, computed, densities_of
from inventory.gaugings.models import UNFINISHED, Gauging, GaugingResult, Status
from labs.models import Sample
from metrology import METHOD_VERSION

# A batch is one transaction. Its rows lie together on the disk, and are enough to give each tank a long array.
BATCH = 100_000
_REPLACED = "table", "level_mm", "gross_t", "figures", "findings", "refusal"
# Written only where they may have changed: keeping their indexes takes a quarter of the database's time.
_INDEXED = "status", "analysis"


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
            level_mm=None if work.level_mm is None else int(work.level_mm),
            gross_t=None if work.gross_t is None else exact(work.gross_t),
            figures=orjson.loads(work.figures_text),
            findings=work.findings,
            refusal=work.refusal,
            computed_at=now,
        )
        for work in batch
    ]


def _read(site: Site, gaugings: QuerySet[Gauging]) -> list[Work]:
    texts = bulk.IsoText("taken_at"), Cast("readings", TextField()), Cast("settings", TextField())
    rows = gaugings.order_by("pk").values_list("pk", "tank", "product", *texts, "sample")
    batch, named, settings_of = [], [], cache(orjson.loads)
    for pk, tank, product, at, readings, settings, sample in rows.iterator():
        batch.append(Work(pk, site, tank, product, datetime.fromisoformat(at), readings, settings_of(settings)))
        if sample:
            named.append((batch[-1], sample))
    found = Sample.objects.select_related("current").filter(pk__in=bulk.id_list({pk for _work, pk in named}))
    samples = {each.pk: each for each in found}
    for work, pk in named:
        work.sample = samples[pk]
    return batch


def inputs_of(site: Site, gauging_ids: Collection[int]) -> dict[int | None, Work]:
    """These gaugings with the tables and samples that their `current` results name."""
    ids = bulk.id_list(gauging_ids)
    works = {work.pk: work for work in _read(site, Gauging.objects.filter(pk__in=ids))}
    stored = GaugingResult.objects.filter(pk__in=ids).exclude(status=Status.PENDING)
    named = {pk: sources for pk, *sources in stored.values_list("pk", "table", "analysis")}
    tables = CalibrationTable.objects.defer("rows", "review").in_bulk({table for table, _analysis in named.values()})
    analyses = densities_of(analysis for _table, analysis in named.values())
    for pk, (table, analysis) in named.items():
        works[pk].table, works[pk].analysis = tables.get(table), analyses.get(analysis)
    compute([work for pk, work in works.items() if pk not in named])
    return works


def _rows(group: list[Work]) -> list[tuple[Any, ...]]:
    """In the order of `_REPLACED`."""
    rows = [
        (
            work.table and work.table.id,
            None if work.level_mm is None else int(work.level_mm),
            work.gross_t,
            work.figures_text,
            bulk.as_json(work.findings) if work.findings else "[]",
            work.refusal and bulk.as_json(work.refusal),
            work.pk,
        )
        for work in group
    ]
    for work in group:
        work.figures_text = ""  # Or the batch would hold them all.
    return rows


def _batches(site: Site, gaugings: QuerySet[Gauging]) -> Iterator[Any]:
    own = gaugings.filter(bulk.checked("site", site.pk))
    ids = array("q", sorted(own.order_by().values_list("pk", flat=True).iterator()))
    for start in range(0, len(ids), BATCH):
        yield bulk.id_list(ids[start : start + BATCH].tolist())


def _replace(batch: list[Work]) -> None:
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    rows = chain.from_iterable(map(_rows, computed(batch)))
    bulk.update(GaugingResult, _REPLACED, rows, method_version=METHOD_VERSION, computed_at=now)
    span = {"pk__gte": batch[0].pk, "pk__lte": batch[-1].pk}
    not_ready = GaugingResult.objects.filter(status__in=[*UNFINISHED, Status.REFUSED], **span)
    unready = set(not_ready.values_list("pk", flat=True))
    doubtful = (work for work in batch if work.pk in unready or work.status != READY or work.lacks_density)
    bulk.update(
        GaugingResult, _INDEXED, [(work.status, work.analysis and work.analysis.id, work.pk) for work in doubtful]
    )


@bulk.without_collecting()
@transaction.atomic
def _store(site: Site, gaugings: QuerySet[Gauging]) -> int:
    lock_ledger(site)
    if batch := _read(site, gaugings):
        _replace(batch)
        events.gaugings_computed([work.pk for work in batch if work.pk])
    return len(batch)


def recalculate(site: Site, gaugings: QuerySet[Gauging]) -> int:
    """Replaces these gaugings' results, and those of their operations, a batch to a transaction."""
    return sum(_store(site, Gauging.objects.filter(pk__in=ids)) for ids in _batches(site, gaugings))


def complete(site: Site, gaugings: QuerySet[Gauging], statuses: Sequence[str] = UNFINISHED) -> int:
    """Computes those that are pending or waiting. A finished figure changes only by `recalculate`."""
    unfinished = Gauging.objects.filter(result__status__in=statuses)
    return sum(_store(site, unfinished.filter(pk__in=ids)) for ids in _batches(site, gaugings & unfinished))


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
