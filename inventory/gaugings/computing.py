"""What gaugings come to with today's tables and samples, for one or for thousands at a time.

It works on light records, because making model instances would take longer than the calculation.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import chain, starmap
from typing import Any, cast

import orjson

from calibration.tables import selectors as tables
from calibration.tables.models import CalibrationTable
from common.bulk import id_list
from farm.models import Site
from inventory.gaugings import cases
from inventory.gaugings.figures import NO_FIGURES, as_stored
from inventory.gaugings.findings import stored_findings_of
from inventory.gaugings.models import Gauging, GaugingResult, Status
from inventory.gaugings.samples import SampleFinder, samples_of
from labs.models import Analysis, Sample
from metrology.calc import calculate_many, prepare_tank
from metrology.messages import Refusal
from metrology.methods import METHODS, Method

Json = dict[str, Any]
REFUSED, WAITING, READY = Status.REFUSED.value, Status.WAITING.value, Status.READY.value


@dataclass(slots=True)
class Work:
    """As much of a gauging as its result depends on, under the model's own names, and then that result."""

    pk: int | None
    site: Site
    tank_id: int
    product_id: int
    taken_at: datetime
    # Stored readings stay text until they are needed: a batch of parsed ones is slow to hold.
    typed: Json | str
    settings: Json
    sample: Sample | None = None

    lacks_density: bool = False
    table: CalibrationTable | None = None
    analysis: Analysis | None = None
    status: str = ""
    figures_text: str = ""
    level_mm: float | None = None
    gross_t: float | None = None
    waiting_for: Any = None
    findings: Any = None
    refusal: Json | None = None

    @classmethod
    def of(cls, gauging: Gauging) -> "Work":
        where = gauging.pk, gauging.site, gauging.tank_id, gauging.product_id
        return cls(*where, gauging.taken_at, gauging.readings, gauging.settings, gauging.sample)

    @property
    def method(self) -> Method:
        return METHODS[self.settings["case"]["method"]]

    @property
    def readings(self) -> Json:
        """A new object each time."""
        return orjson.loads(self.typed) if isinstance(self.typed, str) else dict(self.typed)

    def take(self, outcome: Json) -> None:
        self.figures_text, self.level_mm, self.gross_t, self.waiting_for = outcome.get("gauging", NO_FIGURES)
        self.refusal, self.findings = outcome.get("refusal"), outcome.get("findings", [])
        self.status = REFUSED if self.refusal else READY if self.waiting_for is None else WAITING


def _choose_tables(batch: Sequence[Work]) -> None:
    timelines = tables.timelines({work.tank_id: work.site for work in batch})
    for work in batch:
        for since, table in timelines[work.tank_id]:
            if since <= work.taken_at:
                work.table = table
                break


def _shared_input(work: Work) -> Json:
    tank: Any = cases.tank_input(work.settings, work.table)
    with suppress(Refusal):  # The calculation reports it.
        tank = prepare_tank(tank)
    return {**work.settings["case"], "tank": tank}


def _groups(batch: Iterable[Work]) -> list[tuple[Json, list[Work]]]:
    """The sets of gaugings that share a table and settings, each with its `calc` input less the gaugings."""
    groups, shared = defaultdict(list), dict[int, str]()
    for work in batch:
        if (own := id(work.settings)) not in shared:
            shared[own] = cases.shared_part(work.settings)
        groups[id(work.table), shared[own]].append(work)
    return [(_shared_input(group[0]), group) for group in groups.values()]


def _calculate(case: Json, group: list[Work]) -> list[Work]:
    inputs = [cases.add_to_readings(work.readings, work.settings, work.analysis) for work in group]
    try:
        outcomes = calculate_many({**case, "gaugings": inputs}, partial=True, results=as_stored)
    except Refusal as refusal:
        outcomes = [{"refusal": refusal.as_json()}] * len(group)
    for work, outcome in zip(group, outcomes, strict=True):
        work.take(outcome)
    for work, found in stored_findings_of(group, group[0].table):
        work.findings = work.findings + found
    return group


def _keep_samples(batch: Sequence[Work]) -> None:
    """A gauging keeps the sample that it has used, following it to a re-test."""
    used = GaugingResult.objects.filter(pk__in=id_list([work.pk for work in batch if work.pk]))
    used = used.filter(analysis__sample__cancelled_at=None, analysis__isnull=False)
    kept = dict(used.values_list("pk", "analysis__sample__current"))
    analyses = densities_of(kept.values())
    for work in batch:
        if (analysis := analyses.get(kept.get(work.pk or 0))) and analysis.density:
            work.analysis = analysis


def densities_of(analysis_ids: Iterable[int | None]) -> dict[int | None, Analysis]:
    ids = id_list({pk for pk in analysis_ids if pk})
    return {each.pk: each for each in Analysis.objects.filter(pk__in=ids).only("density")}


def _find_samples(batch: Sequence[Work]) -> None:
    by_tank = defaultdict(list)
    for work in batch:
        by_tank[work.tank_id].append(work)
    for tank_id, of_tank in by_tank.items():
        finder = SampleFinder(tank_id, [work.taken_at for work in of_tank])
        for work in of_tank:
            nearby = (sample.current for sample in samples_of(cast("Gauging", work), work.level_mm, finder))
            work.analysis = next((each for each in nearby if each and each.density), None)


def computed(batch: Sequence[Work]) -> Iterator[list[Work]]:
    """Computes the batch a group at a time, as it is asked for. The database is read before this returns."""
    _choose_tables(batch)
    # Most have a density, and their text shows it without being parsed.
    without_density = [work for work in batch if '"density": {' not in work.typed and not work.readings.get("density")]
    for work in without_density:
        work.lacks_density = True
    _keep_samples(without_density)
    # Which sample stands for a gauging depends on its level, so that is computed first.
    levelled = [work for each in _groups(w for w in without_density if not w.analysis) for work in _calculate(*each)]
    _find_samples([work for work in levelled if "density" in (work.waiting_for or ())])
    remaining = _groups(work for work in batch if work.analysis or not work.status)
    return chain([[work for work in levelled if not work.analysis]], starmap(_calculate, remaining))


def compute(batch: Sequence[Work]) -> None:
    list(computed(batch))
