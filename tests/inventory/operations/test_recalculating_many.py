"""Many results stored at once. The depot's table gives 1 m³ a millimetre, and its oil is 850 kg/m³."""

from decimal import Decimal

from common import bulk
from inventory.gaugings import results
from inventory.gaugings.models import Gauging, GaugingResult
from inventory.operations.models import Movement
from tests.support.ledger import hour, move


def test_batches_and_their_parts_lose_no_gauging_and_no_operation(depot, monkeypatch):
    tanks = [depot.add_tank(f"Р-{number}") for number in range(2)]
    for day, (before_mm, after_mm) in enumerate([(2000, 10000), (10000, 3000)]):
        for tank in tanks:
            move(depot, tank, before_mm, after_mm, hour(24 * day))
    GaugingResult.objects.update(gross_t=0, figures={})
    Movement.objects.update(gross_t=0, net_t=None, figures={})
    monkeypatch.setattr(results, "BATCH", 5)
    monkeypatch.setattr(bulk, "_FEW_IDS", 1)
    monkeypatch.setattr(bulk, "ROWS_AT_ONCE", 2)

    assert results.recalculate(depot.site, Gauging.objects.all()) == 8

    for tank in tanks:
        stored = GaugingResult.objects.filter(gauging__tank=tank).order_by("gauging__taken_at")
        assert [(each.gross_t, each.figures["gross_t"]) for each in stored] == [
            (t, t) for t in (1700, 8500, 8500, 2550)
        ]
        moved = Movement.objects.filter(tank=tank).order_by("ended_at")
        assert [(each.gross_t, each.figures["gross_t"]) for each in moved] == [(6800, 6800), (5950, 5950)]
        assert all(0 < each.gross_t - each.net_t < each.gross_t * Decimal("0.01") for each in moved)
