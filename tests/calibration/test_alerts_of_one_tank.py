"""An alert provider that is given a tank says of it what it says for the whole site, and says nothing of the others."""

from datetime import date

import pytest

from calibration.instruments.services import record_repair
from calibration.schedule.hooks import tank_alerts
from calibration.tables.hooks import table_alerts


@pytest.mark.parametrize("provider", [table_alerts, tank_alerts])
def test_one_tank_gets_only_its_own_alerts(depot, provider):
    tanks = [depot.add_tank(name, rows=None) for name in ("Р-1", "Р-2")]
    for tank in tanks:
        record_repair(depot.metrologist, tank, finished_on=date(2024, 5, 6), description="New bottom")
    first, second = provider(depot.site)
    assert [list(provider(depot.site, tank)) for tank in tanks] == [[first], [second]]
