"""Computing and storing gaugings' results, one or a million, by the same code."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from calibration.tables import selectors as tables
from calibration.tables.models import CalibrationTable
from common.numbers import exact
from farm.access import lock_ledger
from farm.models import Site
from inventory.gaugings import cases
from inventory.gaugings.findings import stored_findings
from inventory.gaugings.models import UNFINISHED, Gauging, GaugingResult, Status
from inventory.gaugings.samples import SampleFinder, samples_of
from inventory.gaugings.signals import gaugings_computed
from labs.models import Analysis
from metrology import METHOD_VERSION
from metrology.calc import calculate_many
from metrology.messages import Refusal

BATCH = 2000
STORED_FIELDS = [field.name for field in GaugingResult._meta.fields if not field.primary_key]


def _fill(result: GaugingResult, gauging: Gauging, outcome: dict[str, Any]) -> None:
    figures = outcome.get("gauging", {})
    result.figures, result.refusal = figures, outcome.get("refusal")
    result.findings = outcome.get("findings", []) + stored_findings(gauging, result.table)
    result.level_mm = None if figures.get("level_mm") is None else int(figures["level_mm"])
    result.gross_t = None if figures.get("gross_t") is None else exact(figures["gross_t"])
    result.status = Status.REFUSED if result.refusal else Status.WAITING if result.waiting_for else Status.READY


def _calculate(pairs: Sequence[tuple[Gauging, GaugingResult]]) -> None:
    """One array calculation for each set of gaugings that share a table and settings."""
    groups = defaultdict(list)
    for gauging, result in pairs:
        shared = [gauging.settings.get(key) for key in ("case", "tank", "base_height")]
        groups[result.table_id, repr(shared)].append((gauging, result))
    for group in groups.values():
        settings, table = group[0][0].settings, group[0][1].table
        inputs = [cases.gauging_input(gauging.readings, gauging.settings, result.analysis) for gauging, result in group]
        try:
            outcomes = calculate_many(
                {**settings["case"], "tank": cases.tank_input(settings, table), "gaugings": inputs}, partial=True
            )
        except Refusal as refusal:
            outcomes = [{"refusal": refusal.as_json()}] * len(group)
        for (gauging, result), outcome in zip(group, outcomes, strict=True):
            _fill(result, gauging, outcome)


def _supply_densities(pairs: Sequence[tuple[Gauging, GaugingResult]]) -> None:
    """A gauging keeps the sample that it has used, following it to a re-test."""
    used = GaugingResult.objects.filter(pk__in=[gauging.pk for gauging, _result in pairs if gauging.pk])
    used = used.filter(analysis__sample__cancelled_at=None, analysis__isnull=False)
    kept = dict(used.values_list("pk", "analysis__sample__current"))
    analyses = Analysis.objects.in_bulk({pk for pk in kept.values() if pk})
    finder = SampleFinder(pairs[0][0].tank_id, [gauging.taken_at for gauging, _result in pairs])
    for gauging, result in pairs:
        nearby = [sample.current for sample in samples_of(gauging, result.level_mm, finder)]
        candidates = [analyses.get(kept.get(gauging.pk)), *nearby]
        result.analysis = next((each for each in candidates if each and each.density), None)
    _calculate([pair for pair in pairs if pair[1].analysis])


def evaluate(gaugings: Sequence[Gauging]) -> list[GaugingResult]:
    """What these gaugings, saved or not, come to with today's tables and samples. Stores nothing."""
    versions: dict[int, list[CalibrationTable]] = defaultdict(list)
    for table in tables.approved().filter(tank_id__in={gauging.tank_id for gauging in gaugings}):
        versions[table.tank_id].append(table)
    now = timezone.now()
    pairs = []
    for gauging in gaugings:
        in_force = tables.pick(versions[gauging.tank_id], gauging.site.local_date(gauging.taken_at))
        result = GaugingResult(gauging_id=gauging.pk, table=in_force, method_version=METHOD_VERSION, computed_at=now)
        pairs.append((gauging, result))
    _calculate(pairs)
    without_density = defaultdict(list)
    for gauging, result in pairs:
        if "density" in result.waiting_for:
            without_density[gauging.tank_id].append((gauging, result))
    for of_one_tank in without_density.values():
        _supply_densities(of_one_tank)
    return [result for _gauging, result in pairs]


def _batches(gaugings: QuerySet[Gauging]) -> Iterator[list[int]]:
    ids = list(gaugings.order_by("tank_id", "taken_at").values_list("pk", flat=True))
    for start in range(0, len(ids), BATCH):
        yield ids[start : start + BATCH]


def _store(site: Site, gaugings: QuerySet[Gauging]) -> int:
    with transaction.atomic():
        lock_ledger(site)
        batch = list(gaugings.select_related("sample__current"))
        for gauging in batch:
            gauging.site = site
        GaugingResult.objects.bulk_create(
            evaluate(batch), update_conflicts=True, unique_fields=["gauging"], update_fields=STORED_FIELDS
        )
        gaugings_computed.send(Gauging, gauging_ids=[gauging.pk for gauging in batch])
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
