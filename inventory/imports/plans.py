"""All that an import would add, worked out in memory."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby

from django.db.models import Count, Max, Q

from calibration.tables.selectors import approved
from farm.models import Site
from inventory.gaugings.models import Gauging
from inventory.imports import gaugings
from inventory.imports.models import JournalImport
from inventory.imports.movements import Planner, Stated
from inventory.imports.parsing import Journal, Row, read_journal
from inventory.operations.models import Movement


@dataclass
class Plan:
    journal: Journal
    # The ledger as it was before the first row was checked.
    mark: list[object]
    new: list[Row] = field(default_factory=list)
    known: list[Row] = field(default_factory=list)
    operations: list[Stated] = field(default_factory=list)


def ledger_mark(site: Site, rows: list[Row]) -> list[object]:
    """Changes when something happens that the check of these rows may not have seen."""
    mark: list[object] = [Site.objects.values_list("closed_until", flat=True).get(pk=site.pk)]
    for tank, own in groupby(rows, lambda row: row.tank):
        until = max(row.taken_at for row in own) + gaugings.MINUTE
        movements = Movement.objects.filter(tank=tank, started_at__lt=until)
        mark += [
            list(approved().filter(tank=tank).values_list("pk", flat=True)),
            Gauging.objects.filter(tank=tank, taken_at__lt=until).aggregate(Count("pk")),
            movements.aggregate(Max("pk"), Count("ended_at"), live=Count("pk", filter=Q(is_cancelled=False))),
        ]
    return mark


def plan_of(upload: JournalImport, progress: Callable[[int, int], None]) -> Plan:
    """Raises SpreadsheetError for a fault of the whole file; the faults of rows are in `journal.errors`."""
    journal = read_journal(bytes(upload.file.content), upload.site, upload.tank, upload.decimal_mark)
    plan = Plan(journal, ledger_mark(upload.site, journal.rows))
    done = 0
    site = Site.objects.get(pk=upload.site_id)
    for tank, own in groupby(journal.rows, lambda row: row.tank):
        rows = list(gaugings.without_repeats(list(own), journal))
        drafter = gaugings.Drafter(site, tank, journal)
        for start in range(0, len(rows), gaugings.BATCH):
            progress(done + start, len(journal.rows))
            drafter.take(rows[start : start + gaugings.BATCH])
        done += len(rows)
        planner = Planner(site, tank, rows, journal)
        planner.check_known(drafter.known)
        plan.operations += planner.plan(rows)
        plan.new += [row for row in rows if row.gauging]
        plan.known += [row for row, _gauging in drafter.known]
    progress(len(journal.rows), len(journal.rows))
    return plan
