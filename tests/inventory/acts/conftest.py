import pytest

from tests.support.ledger import move


@pytest.fixture
def tank(depot):
    return depot.add_tank()


@pytest.fixture
def receipt(depot, tank):
    """8000 m³ at 850 kg/m³ is 6800 t gross; less 0.35 % it is 6776.2 t net."""
    return move(depot, tank, 2000, 10000)
