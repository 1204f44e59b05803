"""Recalculating stored gaugings with all that follows, against LibreOffice Calc and against another checkout."""

import resource
import shutil
from collections import defaultdict
from copy import copy
from typing import NamedTuple

from benchmarks import spreadsheet
from benchmarks.clocks import CLOCKS
from benchmarks.farm.place import Place

RUNS = 3
TANKS_CONFIRMED = 10
WORKS = {
    "recalculate_all": "with their operations, acts and books",
    "preview_and_confirm": "previewed, confirmed and audited",
}


class Run(NamedTuple):
    seconds: float
    peak_mb: float
    gauging_count: int


def _back_date_tables() -> None:
    """A larger table for every tank, from before its first gauging, so that every result changes."""
    from calibration.tables.models import CalibrationTable
    from calibration.tables.selectors import approved
    from farm.models import Site

    Site.objects.update(closed_until=None)
    newest = max(CalibrationTable.objects.values_list("number", flat=True), key=lambda number: number or 0) or 0
    for table in list(approved().defer(None)):
        larger = copy(table)
        larger.pk = None
        larger.corrects = table
        larger.number = (table.number or 0) + newest
        larger.rows = [[level_mm, round(volume_m3 * 1.001, 3)] for level_mm, volume_m3 in table.rows]
        CalibrationTable.objects.bulk_create([larger])


def _peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def recalculate_all(clock: str) -> Run:
    from farm.models import Site
    from inventory.gaugings import results
    from inventory.gaugings.models import Gauging

    _back_date_tables()
    started = CLOCKS[clock]()
    count = results.recalculate(Site.objects.get(), Gauging.objects.all())
    return Run(CLOCKS[clock]() - started, _peak_mb(), count)


def preview_and_confirm(clock: str) -> Run:
    """As an accountant has it done, tank by tank."""
    from django.db import transaction

    from calibration.tables.selectors import approved
    from farm.models import User
    from inventory.corrections import services
    from inventory.corrections.models import Recalculation

    _back_date_tables()
    accountant = User.objects.get(username="accountant")
    oldest_tables = list({table.tank_id: table for table in approved()}.values())[:TANKS_CONFIRMED]
    started = CLOCKS[clock]()
    for table in oldest_tables:
        with transaction.atomic():
            cause = Recalculation.Cause.TABLE
            services.raise_if_needed(accountant, table.tank, cause, table=table, since=table.valid_from)
    raised = Recalculation.objects.filter(table__in=oldest_tables)
    for each in raised.all():
        services.confirm(accountant, each, each.preview)
    seconds = CLOCKS[clock]() - started
    assert set(raised.values_list("state", flat=True)) == {"done"}
    return Run(seconds, _peak_mb(), sum(raised.values_list("total_count", flat=True)))


def _on_a_copy(farm: Place, work: str, clock: str) -> Run:
    twin = farm.copy("copy")
    try:
        return Run(*twin.call(f"benchmarks.recalculation:{work}", clock))
    finally:
        twin.remove()


def prepare(small: Place) -> None:
    if not (total := small.folder / "journal.sum").exists():
        total.write_text(str(small.call("benchmarks.spreadsheet:write_journal", str(small.folder / "journal.xlsx"))))


def run(small: Place, other: Place | None, clock: str) -> None:
    """`other` is the small farm of another checkout. All take turns, and each one's best run counts."""
    prepare(small)
    total_t = float((small.folder / "journal.sum").read_text())
    runs: dict[tuple[str, Place], list[Run]] = defaultdict(list)
    calc_runs = []
    for _ in range(RUNS):
        for work in WORKS:
            for farm in filter(None, (small, other)):
                runs[work, farm].append(_on_a_copy(farm, work, clock))
        if shutil.which("soffice"):
            calc_runs.append(spreadsheet.calc_seconds(small.folder / "journal.xlsx", total_t, CLOCKS[clock]))

    calc_s = min(calc_runs, default=None)
    all_count = runs["recalculate_all", small][0].gauging_count
    print(f"\nRecalculating, best of {RUNS}, in {clock} time")
    name = f"{all_count:,} gaugings in LibreOffice Calc"
    print(f"  {name:56}" + (f"{calc_s:6.1f} s" if calc_s else "is not installed"))

    def show(name: str, best: Run, remark: str = "") -> None:
        rate = f"  {calc_s / all_count * best.gauging_count / best.seconds:.2f}× Calc's rate" if calc_s else ""
        print(f"  {name:56}{best.seconds:6.1f} s{best.peak_mb:5.0f} MB{rate}{remark}", flush=True)

    for work, title in WORKS.items():
        ours = min(runs[work, small])
        show(f"{ours.gauging_count:,} {title}", ours)
        if other:
            theirs = min(runs[work, other])
            show(f"  by {other.checkout}", theirs, f"; this checkout is {theirs.seconds / ours.seconds:.2f}× as fast")


def run_for_memory(large: Place, clock: str) -> None:
    found = _on_a_copy(large, "recalculate_all", clock)
    name = f"{found.gauging_count:,} gaugings {WORKS['recalculate_all']}"
    print(f"\nRecalculating {name}: {found.seconds:.0f} s, at most {found.peak_mb:.0f} MB")
