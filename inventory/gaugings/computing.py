"""What gaugings come to with today's tables and samples, for one or for thousands at a time.

It works on light records, because making model instances would take longer than the calculation.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, cast

from calibration.tables import selectors as tables
from calibration.tables.models import CalibrationTable
from farm.models import Site
from inventory.gaugings import cases
from inventory.gaugings.findings import stored_findings
from inventory.gaugings.models import Gauging, GaugingResult, Status
from inventory.gaugings.samples import SampleFinder, samples_of
from labs.models import Analysis, Sample
from metrology.calc import calculate_many
from metrology.messages import Refusal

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
    readings: Json
    settings: Json
    sample: Sample | None

    table: CalibrationTable | None = None
    analysis: Analysis | None = None
    status: str = ""
    level_mm: int | None = None
    figures: Any = None
    findings: Any = None
    refusal: Json | None = None

    @classmethod
    def of(cls, gauging: Gauging) -> "Work":
        where = gauging.pk, gauging.site, gauging.tank_id, gauging.product_id
        return cls(*where, gauging.taken_at, gauging.readings, gauging.settings, gauging.sample)

    def take(self, outcome: Json) -> None:
        self.figures = figures = outcome.get("gauging", {})
        self.refusal, level_mm = outcome.get("refusal"), figures.get("level_mm")
        self.findings = outcome.get("findings", []) + stored_findings(cast("Gauging", self), self.table)
        self.level_mm = None if level_mm is None else int(level_mm)
        self.status = REFUSED if self.refusal else WAITING if "waiting_for" in figures else READY


def _choose_tables(batch: Sequence[Work]) -> None:
    versions: dict[int, list[CalibrationTable]] = defaultdict(list)
    for table in tables.approved().filter(tank_id__in={work.tank_id for work in batch}):
        versions[table.tank_id].append(table)
    in_force: dict[tuple[int, date], CalibrationTable | None] = {}
    for work in batch:
        key = work.tank_id, work.site.local_date(work.taken_at)
        if key not in in_force:
            in_force[key] = tables.pick(versions[key[0]], key[1])
        work.table = in_force[key]


def _calculate(batch: Sequence[Work]) -> None:
    """One array calculation for each set of gaugings that share a table and settings."""
    groups, shared = defaultdict(list), dict[int, str]()
    for work in batch:
        if (own := id(work.settings)) not in shared:
            shared[own] = repr([work.settings.get(key) for key in ("case", "tank", "base_height")])
        groups[id(work.table), shared[own]].append(work)
    for group in groups.values():
        settings, table = group[0].settings, group[0].table
        inputs = [cases.gauging_input(work.readings, work.settings, work.analysis) for work in group]
        try:
            outcomes = calculate_many(
                {**settings["case"], "tank": cases.tank_input(settings, table), "gaugings": inputs}, partial=True
            )
        except Refusal as refusal:
            outcomes = [{"refusal": refusal.as_json()}] * len(group)
        for work, outcome in zip(group, outcomes, strict=True):
            work.take(outcome)


def _supply_densities(batch: Sequence[Work]) -> None:
    """A gauging keeps the sample that it has used, following it to a re-test."""
    used = GaugingResult.objects.filter(pk__in=[work.pk for work in batch if work.pk])
    used = used.filter(analysis__sample__cancelled_at=None, analysis__isnull=False)
    kept = dict(used.values_list("pk", "analysis__sample__current"))
    analyses = Analysis.objects.in_bulk({pk for pk in kept.values() if pk})
    without = defaultdict(list)
    for work in batch:
        analysis = analyses.get(kept.get(work.pk or 0))
        if analysis and analysis.density:
            work.analysis = analysis
        else:
            without[work.tank_id].append(work)
    for tank_id, of_tank in without.items():
        finder = SampleFinder(tank_id, [work.taken_at for work in of_tank])
        for work in of_tank:
            nearby = (sample.current for sample in samples_of(cast("Gauging", work), work.level_mm, finder))
            work.analysis = next((each for each in nearby if each and each.density), None)
    _calculate([work for work in batch if work.analysis])


def compute(batch: Sequence[Work]) -> None:
    _choose_tables(batch)
    _calculate(batch)
    if waiting := [work for work in batch if "density" in work.figures.get("waiting_for", ())]:
        _supply_densities(waiting)
