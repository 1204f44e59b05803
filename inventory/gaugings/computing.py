"""What gaugings come to with today's tables and samples, for one or for thousands at a time."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from calibration.tables import selectors as tables
from common.bulk import id_list
from inventory.gaugings import cases
from inventory.gaugings.findings import stored_findings_of
from inventory.gaugings.rows import GaugingRow
from inventory.gaugings.samples import SampleFinder, named_sample
from labs.models import Analysis
from metrology.calc import calculate_many
from metrology.messages import Refusal


def _choose_tables(rows: Sequence[GaugingRow]) -> None:
    timelines = tables.timelines({row.tank_id: row.site for row in rows})
    for row in rows:
        for since, table in timelines[row.tank_id]:
            if since <= row.taken_at:
                row.table = table
                break


def _groups(rows: Iterable[GaugingRow]) -> list[list[GaugingRow]]:
    """The sets of gaugings that share a table and settings, and so can be computed as one array."""
    groups = defaultdict(list)
    # Rows that were read together share a few settings objects.
    shared_parts: dict[int, str] = {}
    for row in rows:
        if (settings_id := id(row.settings)) not in shared_parts:
            shared_parts[settings_id] = cases.shared_part(row.settings)
        groups[id(row.table), shared_parts[settings_id]].append(row)
    return list(groups.values())


def _compute_group(group: list[GaugingRow]) -> None:
    first = group[0]
    case = {
        **first.settings["case"],
        "tank": cases.prepared_tank(first.settings, first.table),
        "gaugings": [cases.add_to_readings(row.readings, row.settings, row.analysis) for row in group],
    }
    try:
        items = calculate_many(case, partial=True)
    except Refusal as refusal:
        items = [{"refusal": refusal.as_json()}] * len(group)
    for row, item in zip(group, items, strict=True):
        row.apply_result(item)
    for row, found in stored_findings_of(group, first.table):
        row.findings += found


def densities_of(analysis_ids: Collection[int | None]) -> dict[int | None, Analysis]:
    """These analyses by id, with only their densities loaded."""
    if not (ids := {pk for pk in analysis_ids if pk}):
        return {}
    return {each.pk: each for each in Analysis.objects.filter(pk__in=id_list(ids)).only("density")}


def _keep_samples(rows: Sequence[GaugingRow]) -> None:
    """A gauging keeps the sample that it has used, following it to a re-test."""
    if not (used := {row.stored_analysis_id for row in rows if row.stored_analysis_id}):
        return
    standing = Analysis.objects.filter(pk__in=id_list(used), sample__cancelled_at=None)
    current_ids: dict[int | None, int | None] = dict(standing.values_list("pk", "sample__current"))
    analyses = densities_of(current_ids.values())
    for row in rows:
        if (analysis := analyses.get(current_ids.get(row.stored_analysis_id))) and analysis.density:
            row.analysis = analysis


def _find_samples(rows: Sequence[GaugingRow]) -> None:
    by_tank = defaultdict(list)
    for row in rows:
        by_tank[row.tank_id].append(row)
    for tank_id, of_tank in by_tank.items():
        finder = SampleFinder(tank_id, [row.taken_at for row in of_tank])
        for row in of_tank:
            samples = named_sample(row.sample) or finder.near(row.taken_at, row.product_id, row.level_mm)
            row.analysis = next((each.current for each in samples if each.current and each.current.density), None)


def compute_all(rows: Sequence[GaugingRow]) -> None:
    """Gives each row its table, its sample and its result. Stores nothing."""
    if not rows:
        return
    _choose_tables(rows)
    without_density = [row for row in rows if row.lacks_density()]
    _keep_samples(without_density)
    # Which sample stands for a gauging depends on its level, so those without a sample are computed first.
    unsampled = [row for row in without_density if not row.analysis]
    for group in _groups(unsampled):
        _compute_group(group)
    _find_samples([row for row in unsampled if "density" in row.waiting_for])
    for group in _groups(row for row in rows if row.analysis or not row.status):
        _compute_group(group)
