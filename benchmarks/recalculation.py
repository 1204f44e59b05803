"""Recalculating stored gaugings, database to database, against LibreOffice Calc on the same journal."""

import shutil
import time
from copy import copy
from typing import Any
from unittest.mock import patch

from benchmarks import spreadsheet
from benchmarks.farm.place import Place

GOAL_RATIO = 3
RUNS = 3
TANKS_CONFIRMED = 10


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


def _figures(seconds: float) -> dict[str, Any]:
    import resource

    return {"seconds": seconds, "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}


def recalculate(with_all_that_follows: bool, with_new_tables: bool) -> dict[str, Any]:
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
    return _figures(seconds) | {"count": count, "operations": Movement.objects.count()}


def preview_and_confirm() -> dict[str, Any]:
    """As an accountant has it done, tank by tank."""
    from django.db import transaction

    from calibration.tables.selectors import approved
    from farm.models import User
    from inventory.corrections import services
    from inventory.corrections.models import Recalculation

    _back_date_tables()
    accountant, started = User.objects.get(username="accountant"), time.perf_counter()
    for table in list({table.tank_id: table for table in approved()}.values())[:TANKS_CONFIRMED]:
        with transaction.atomic():
            cause = Recalculation.Cause.TABLE
            services.raise_if_needed(accountant, table.tank, cause, table=table, since=table.valid_from)
    for each in Recalculation.objects.all():
        services.confirm(accountant, each, each.preview)
    assert set(Recalculation.objects.values_list("state", flat=True)) == {"done"}
    seconds = time.perf_counter() - started
    return _figures(seconds) | {"count": sum(Recalculation.objects.values_list("total_count", flat=True))}


def _on_a_copy(farm: Place, function: str, *arguments: Any) -> Any:
    twin = farm.copy("copy")
    try:
        return twin.call(f"benchmarks.recalculation:{function}", *arguments)
    finally:
        twin.remove()


def prepare(small: Place) -> None:
    if not (total := small.folder / "journal.sum").exists():
        total.write_text(str(small.call("benchmarks.spreadsheet:write_journal", str(small.folder / "journal.xlsx"))))


def run(small: Place) -> None:
    prepare(small)
    workbook, total_t = small.folder / "journal.xlsx", float((small.folder / "journal.sum").read_text())
    ours, calc = [], []
    for _ in range(RUNS):
        ours.append(_on_a_copy(small, "recalculate", False, True))
        calc += [spreadsheet.calc_seconds(workbook, total_t)] if shutil.which("soffice") else []
    alone, calc_s = min(ours, key=lambda figures: figures["seconds"]), min(calc, default=None)
    print(f"\nRecalculating {alone['count']:,} gaugings (goal: {GOAL_RATIO} times faster than Calc, under 500 MB)")
    print(f"  {'LibreOffice Calc':52}" + (f"{calc_s:6.1f} s" if calc_s else "is not installed"))

    def show(name: str, figures: dict[str, Any]) -> None:
        whole_s = figures["seconds"] * alone["count"] / figures["count"]
        ratio = f"  {calc_s / whole_s:.1f} times Calc's speed" if calc_s else ""
        print(f"  {name:52}{figures['seconds']:6.1f} s{figures['peak_mb']:5.0f} MB{ratio}", flush=True)

    show("the gaugings' results", alone)
    following = f"with {alone['operations']:,} operations, their acts and the books"
    show(following, _on_a_copy(small, "recalculate", True, True))
    confirmed = _on_a_copy(small, "preview_and_confirm")
    show(f"{confirmed['count']:,} of them previewed, confirmed and audited", confirmed)


def run_for_memory(large: Place) -> None:
    figures = large.call("benchmarks.recalculation:recalculate", False, False)
    print(f"\nRecalculating the results of {figures['count']:,} gaugings takes at most {figures['peak_mb']:.0f} MB")
