import pytest


@pytest.fixture
def tank(depot):
    return depot.add_tank()
