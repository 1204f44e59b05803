"""A measuring method that is registered from this one module gets its pages and its printed act."""

import pytest

from farm.models import Product
from metrology import methods
from tests.support.acts import issue, squeezed
from tests.support.ledger import hour, move, sample
from tests.support.needs import pdf_text

MADE_UP = methods.Method(
    name="made_up",
    title="СТО 7",
    edition="2031",
    product_group="jet",
    shape="vertical",
    capacity_m3=(100, 5000),
    wall_dimensions=2,
    electronic_tape_tolerance_mm=1,
    small_includes_120_t=True,
    large_limits_pct=(0.42, 0.47),
    records_air_temperature=True,
    clauses={"gross": "4.1"},
    conditions={"capacity_outside_scope": "1.3"},
)


@pytest.fixture(autouse=True)
def _registered():
    methods.register(MADE_UP)
    yield
    del methods.METHODS[MADE_UP.name]


def test_it_is_chosen_by_tank_and_product_together():
    chosen = [
        methods.method_for(*pair).name for pair in [("vertical", "jet"), ("vertical", "crude"), ("horizontal", "jet")]
    ]
    assert chosen == ["made_up", "rmg86", "gost8786"]


def test_pages_and_the_act_take_everything_from_it(depot, web):
    tank = depot.add_tank(product=depot.save(Product, name="Kerosene", group="jet"))
    sample(depot, tank, hour(6), salts_pct=None)
    receipt = move(depot, tank, 2000, 10000, tested=False)
    assert "air_temperature" in web(depot.operator).get(f"/gaugings/add/?tank={tank.pk}").context["form"].fields

    page = web(depot.auditor).get(receipt.closing.get_absolute_url()).text
    assert all(text in page for text in ("СТО 7-2031", "СТО 7 4.1", "0.42")) and "8.786-2012" not in page

    act = issue(depot, receipt)
    printed = squeezed(pdf_text(bytes(act.pdf.content)))
    assert squeezed("СТО 7-2031") in printed and squeezed("от 100 до 5000 м³ (СТО 7 1.3)") in printed
    assert [finding["code"] for finding in act.lines.get().findings] == ["capacity_outside_scope"]
