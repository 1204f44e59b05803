"""A level of N mm is 0.85·N t by the first table and 0.8585·N t by one that is 1 % larger."""

from datetime import date

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation

from common import audit
from inventory.corrections import batches, passes, services
from inventory.corrections.models import Recalculation
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement
from inventory.operations.services import open_operation
from tests.support.ledger import gauge, hour, move

LARGER = [[0, 0], [12000, 12120]]
MARCH = date(2025, 3, 1)


def confirm(depot):
    recalculation = Recalculation.objects.get(state="waiting")
    services.confirm(depot.accountant, recalculation, recalculation.preview)


def test_computing_a_batch_only_reads(depot):
    tank = depot.add_tank()
    receipt = move(depot, tank, 2000, 10000)
    depot.add_table(tank, LARGER, valid_from=MARCH)

    with CaptureQueriesContext(connection) as queries:
        batch = batches.compute(depot.site, [receipt.opening_id, receipt.closing_id], [receipt.pk])

    assert [(each.was_gross_t, each.gross_t) for each in batch.changes] == [(6800, 6868), (1700, 1717), (8500, 8585)]
    assert all("SELECT" in each["sql"] and "UPDATE" not in each["sql"] for each in queries)


def test_a_recalculated_gauging_is_audited_under_its_own_name_in_each_language(depot):
    depot.site.time_zone = "Asia/Yekaterinburg"
    depot.site.save()
    tank = depot.add_tank("Р-1")
    gauging = gauge(depot, tank, hour(13), 2000)
    depot.add_table(tank, LARGER, valid_from=MARCH)
    with translation.override("ru"):
        confirm(depot)
        by_itself = audit.record(None, "changed", Gauging.objects.get(pk=gauging.pk))

    entry = audit.history(gauging).get(action="recalculated")
    assert entry.labels == by_itself.labels == {"en": "Р-1, 2025-03-11 02:00", "ru": "Р-1, 11.03.2025 02:00"}
    assert (entry.label, entry.site_id, entry.user) == (by_itself.label, depot.site.pk, depot.accountant)
    assert entry.changes == {"gross_t": ["1700.000", "1717.000"]}


def test_an_operation_whose_closing_stays_is_stored_and_audited_with_its_opening(depot, monkeypatch):
    """The larger table ends before the closing gauging, and an operation is measured by its opening's table."""
    monkeypatch.setattr(passes, "BATCH", 1)
    tank = depot.add_tank()
    depot.add_table(tank, valid_from=date(2025, 3, 11))
    opening = gauge(depot, tank, hour(0), 2000)
    gauge(depot, tank, hour(3), 4000)
    closing = gauge(depot, tank, hour(24), 10000)
    operation = open_operation(depot.operator, "receipt", [opening], closings=[closing])
    depot.add_table(tank, LARGER, valid_from=MARCH)
    monkeypatch.setattr(services, "enqueue", lambda *args, **kwargs: None)
    confirm(depot)

    passes.step(depot.site, tank.pk)
    entries = audit.history(operation).filter(action="recalculated")
    assert (Movement.objects.get().gross_t, entries.count()) == (6868, 1)
    passes.step(depot.site, tank.pk)
    assert (Recalculation.objects.get().state, entries.count()) == ("done", 1)
