from datetime import UTC, datetime

import pytest
import time_machine

from tests.support.modbus import serving


@pytest.fixture(autouse=True)
def _no_tables_of_other_tests(monkeypatch):
    """With ids used again and the clock stopped, they would pass for this test's."""
    monkeypatch.setattr("telemetry.geometry._prepared", {})


@pytest.fixture
def tank(depot):
    return depot.add_tank()


@pytest.fixture
def clock():
    """It stands still until it is shifted."""
    with time_machine.travel(datetime(2025, 3, 10, 12, 30, 30, tzinfo=UTC), tick=False) as traveller:
        yield traveller


@pytest.fixture
def gauge():
    with serving() as server:
        yield server
