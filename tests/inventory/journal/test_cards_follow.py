import time_machine

from farm.models import Product, Tank
from inventory.gaugings import results
from inventory.gaugings.models import Gauging
from tests.support.ledger import gauge, hour


def test_a_card_follows_names_figures_age_and_the_readers_role(depot, web):
    tank = depot.add_tank("Р-1")
    gauge(depot, tank, hour(0), 1000)

    def page(user=depot.operator, at=2):
        with time_machine.travel(hour(at)):
            return web(user).get("/overview/cards/").text

    assert all(text in page() for text in (">850.000 <", "gauged 2 h ago", "Gauge it"))
    assert "Gauge it" not in page(depot.auditor)
    assert "gauged 5 h ago" in page(at=5)

    Tank.objects.update(name="Renamed")
    assert "Р-1" not in page()
    Product.objects.update(name="Heavy crude")
    assert "Heavy crude" in page()

    depot.add_table(tank, [[0, 0], [20000, 22000]], valid_from=hour(-24).date())
    results.recalculate(depot.site, Gauging.objects.all())
    assert ">935.000 <" in page()
