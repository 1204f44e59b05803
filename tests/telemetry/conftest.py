from datetime import UTC, datetime

import pytest
import time_machine

from tests.support.modbus import serving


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
