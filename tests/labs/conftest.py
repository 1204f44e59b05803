from datetime import UTC, datetime

import pytest

from farm.models import Product
from labs import services


@pytest.fixture
def tank(depot):
    """Crude of group 1: water 0.5 %, impurities 0.05 %, salts 100 mg/dm³."""
    return depot.add_tank(product=depot.save(Product, name="Export crude", group="crude", grade="crude_1"), rows=None)


@pytest.fixture
def sample(depot, tank):
    return services.register_sample(depot.laboratory, tank, datetime(2025, 3, 4, 8, tzinfo=UTC))


@pytest.fixture
def record(depot, sample):
    def record(*, approve=False, reason="", tested_on=None, **results):
        return services.record_results(
            depot.laboratory, sample, results, approve=approve, reason=reason, tested_on=tested_on
        )

    return record
