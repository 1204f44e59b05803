"""Computing and storing gaugings' results, one or a million, by the same code."""

from array import array
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from functools import cache

import orjson
from django.db import transaction
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast
from django.utils import timezone

from calibration.tables.models import CalibrationTable
from common import bulk
from common.numbers import exact
from common.wiring import events
from farm.access import lock_ledger
from farm.models import Site
from inventory.gaugings.computing import compute_all, densities_of
from inventory.gaugings.models import UNFINISHED, Gauging, GaugingResult, Status
from inventory.gaugings.rows import GaugingRow
from labs.models import Sample
from metrology import METHOD_VERSION

# A batch is one transaction. Its rows lie together on the disk, and are enough to give each tank a long array.
BATCH = 100_000


def evaluate(gaugings: Sequence[Gauging]) -> list[GaugingResult]:
    """What these gaugings, saved or not, come to with today's tables and samples. Stores nothing."""
    rows = [GaugingRow.of(gauging) for gauging in gaugings]
    compute_all(rows)
    now = timezone.now()
    return [
        GaugingResult(
            gauging_id=row.pk,
            status=row.status,
            table=row.table,
            analysis=row.analysis,
            method_version=METHOD_VERSION,
            level_mm=row.level_mm,
            gross_t=None if row.gross_t is None else exact(row.gross_t),
            figures=row.figures,
            findings=row.findings,
            refusal=row.refusal,
            computed_at=now,
        )
        for row in rows
    ]


def read_rows(site: Site, gaugings: QuerySet[Gauging]) -> dict[int, GaugingRow]:
    """By id, and not yet computed."""
    texts = bulk.IsoText("taken_at"), Cast("readings", TextField()), Cast("settings", TextField())
    stored = "result__status", "result__table", "result__analysis"
    found = gaugings.order_by("pk").values_list("pk", "tank", "product", *texts, "sample", *stored)
    parse_settings = cache(orjson.loads)
    rows = {}
    sample_ids = {}
    for pk, tank_id, product_id, at, readings, settings, sample_id, *result in found.iterator():
        taken_at = datetime.fromisoformat(at)
        rows[pk] = GaugingRow(pk, site, tank_id, product_id, taken_at, readings, parse_settings(settings), *result)
        if sample_id:
            sample_ids[pk] = sample_id
    if sample_ids:
        named = Sample.objects.select_related("current").filter(pk__in=bulk.id_list(set(sample_ids.values())))
        samples = {each.pk: each for each in named}
        for pk, sample_id in sample_ids.items():
            rows[pk].sample = samples[sample_id]
    return rows


def inputs_of(site: Site, gauging_ids: Collection[int]) -> dict[int, GaugingRow]:
    """These gaugings by id, with the tables and samples that their `current` results name."""
    if not gauging_ids:
        return {}
    rows = read_rows(site, Gauging.objects.filter(pk__in=bulk.id_list(gauging_ids)))
    stored = [row for row in rows.values() if row.stored_status != Status.PENDING]
    tables = CalibrationTable.objects.defer("rows", "review").in_bulk({row.stored_table_id for row in stored})
    analyses = densities_of([row.stored_analysis_id for row in stored])
    for row in stored:
        row.table = tables.get(row.stored_table_id)
        row.analysis = analyses.get(row.stored_analysis_id)
    compute_all([row for row in rows.values() if row.stored_status == Status.PENDING])
    return rows


def store(rows: Collection[GaugingRow]) -> None:
    """Writes computed rows over their results. The caller holds the ledger's lock, and raises the event."""
    bulk.update(
        GaugingResult,
        ["table", "level_mm", "gross_t", "figures", "findings", "refusal"],
        (
            (row.table and row.table.id, row.level_mm, row.gross_t, row.raw_figures, row.findings, row.refusal, row.pk)
            for row in rows
        ),
        method_version=METHOD_VERSION,
        computed_at=timezone.now(),
    )
    # These two seldom change, and rewriting their indexes would take a quarter of the database's time.
    changed = [row for row in rows if row.status != row.stored_status or row.analysis_id != row.stored_analysis_id]
    bulk.update(GaugingResult, ["status", "analysis"], [(row.status, row.analysis_id, row.pk) for row in changed])


def _batches(site: Site, gaugings: QuerySet[Gauging]) -> Iterator[list[int]]:
    own = gaugings.filter(bulk.checked("site", site.pk))
    ids = array("q", sorted(own.order_by().values_list("pk", flat=True).iterator()))
    for start in range(0, len(ids), BATCH):
        yield ids[start : start + BATCH].tolist()


def _replace_results(site: Site, gaugings: QuerySet[Gauging]) -> list[int]:
    rows = read_rows(site, gaugings)
    compute_all(list(rows.values()))
    # In the order of their ids, so that the database writes each of its pages once.
    store(rows.values())
    return list(rows)


@transaction.atomic
def _recalculate_batch(site: Site, gaugings: QuerySet[Gauging], ids: list[int]) -> int:
    lock_ledger(site)
    if replaced := _replace_results(site, gaugings.filter(pk__in=bulk.id_list(ids))):
        events.gaugings_computed(replaced)
    return len(replaced)


def recalculate(site: Site, gaugings: QuerySet[Gauging]) -> int:
    """Replaces these gaugings' results, and those of their operations, a batch to a transaction."""
    return sum(_recalculate_batch(site, Gauging.objects.all(), ids) for ids in _batches(site, gaugings))


def complete(site: Site, gaugings: QuerySet[Gauging], statuses: Sequence[str] = UNFINISHED) -> int:
    """Computes those that are pending or waiting. A finished figure changes only by `recalculate`."""
    unfinished = Gauging.objects.filter(result__status__in=statuses)
    return sum(_recalculate_batch(site, unfinished, ids) for ids in _batches(site, gaugings & unfinished))


def current(gauging: Gauging) -> GaugingResult:
    """The stored result, or what it is about to be while its task is queued."""
    result = gauging.result
    return evaluate([gauging])[0] if result.status == Status.PENDING else result


def current_of(site: Site, gaugings: Iterable[Gauging]) -> dict[int, GaugingResult]:
    """`current` for many of a site's gaugings, by id."""
    found = {}
    pending = []
    for gauging in gaugings:
        gauging.site = site
        found[gauging.pk] = gauging.result
        if gauging.result.status == Status.PENDING:
            pending.append(gauging)
    if not pending:
        return found
    # An overview reads its gaugings without their readings.
    if deferred := {each.pk: each for each in pending if "readings" in each.get_deferred_fields()}:
        for pk, readings in Gauging.objects.filter(pk__in=deferred).values_list("pk", "readings"):
            deferred[pk].readings = readings
    return found | {result.pk: result for result in evaluate(pending)}
