"""Recalculating stored gaugings, database to database, against LibreOffice Calc on the same journal."""

import shutil
import time
from copy import copy
from typing import Any
from unittest.mock import patch

from benchmarks import spreadsheet
from benchmarks.farm.place import Place

GOAL_RATIO = 3
RUNS = 2


def _back_date_tables() -> None:
    """A larger table for every tank, from before its first gauging, so that every result changes."""
    from calibration.tables.models import CalibrationTable
    from calibration.tables.selectors import approved
    from farm.models import Site

    Site.objects.update(closed_until=None)
    for table in list(approved().defer(None)):
        larger = copy(table)
        larger.pk, larger.corrects, larger.number = None, table, (table.number or 0) + 2
        larger.rows = [[level_mm, round(volume_m3 * 1.001, 3)] for level_mm, volume_m3 in table.rows]
        CalibrationTable.objects.bulk_create([larger])


def recalculate(with_all_that_follows: bool, with_new_tables: bool) -> dict[str, Any]:
    import resource

    from farm.models import Site
    from inventory.gaugings import results
    from inventory.gaugings.models import Gauging
    from inventory.gaugings.signals import gaugings_computed
    from inventory.operations.models import Movement

    if with_new_tables:
        _back_date_tables()
    with patch.object(gaugings_computed, "receivers", gaugings_computed.receivers if with_all_that_follows else []):
        started = time.perf_counter()
        count = results.recalculate(Site.objects.get(), Gauging.objects.all())
        seconds = time.perf_counter() - started
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return {"seconds": seconds, "count": count, "peak_mb": peak_mb, "operations": Movement.objects.count()}


def _on_a_copy(farm: Place, with_all_that_follows: bool) -> Any:
    twin = farm.copy("copy")
    try:
        return twin.call("benchmarks.recalculation:recalculate", with_all_that_follows, True)
    finally:
        twin.remove()


def prepare(small: Place) -> None:
    if not (total := small.folder / "journal.sum").exists():
        total.write_text(str(small.call("benchmarks.spreadsheet:write_journal", str(small.folder / "journal.xlsx"))))


def run(small: Place) -> None:
    prepare(small)
    alone = min((_on_a_copy(small, False) for _ in range(RUNS)), key=lambda figures: figures["seconds"])
    whole, calc_s = _on_a_copy(small, True), None
    print(f"\nRecalculating {alone['count']:,} gaugings (goal: {GOAL_RATIO} times faster than Calc, under 500 MB)")
    if shutil.which("soffice"):
        workbook, total_t = small.folder / "journal.xlsx", float((small.folder / "journal.sum").read_text())
        calc_s = min(spreadsheet.calc_seconds(workbook, total_t) for _ in range(RUNS))
    print(f"  {'LibreOffice Calc':52}" + (f"{calc_s:6.1f} s" if calc_s else "is not installed"))
    following = f"with {whole['operations']:,} operations, their acts and the books"
    for name, figures in (("the gaugings' results", alone), (following, whole)):
        ratio = f"  {calc_s / figures['seconds']:.1f} times Calc's speed" if calc_s else ""
        print(f"  {name:52}{figures['seconds']:6.1f} s{figures['peak_mb']:5.0f} MB{ratio}", flush=True)


def run_for_memory(large: Place) -> None:
    figures = large.call("benchmarks.recalculation:recalculate", False, False)
    print(f"\nRecalculating the results of {figures['count']:,} gaugings takes at most {figures['peak_mb']:.0f} MB")
