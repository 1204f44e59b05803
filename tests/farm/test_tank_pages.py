from datetime import timedelta

import pytest
from django.utils import timezone

from farm.models import Product
from tests.support import ledger
from tests.support.protocols import add_protocol, poured


def edit(client, tank, **changes):
    values = {"name": tank.name, "kind": tank.kind, "product": tank.product_id, "nominal_m3": tank.nominal_m3}
    values |= {"wall_expansion_ppm": "12,5", "in_service": "on"}
    answer = client.post(f"/tanks/{tank.pk}/edit/", values | changes)
    tank.refresh_from_db()
    return answer


def test_a_new_type_or_product_of_a_tank_in_use_must_be_confirmed(depot, web):
    tank, client = depot.add_tank(), web(depot.admin)
    other = depot.save(Product, name="Export blend")
    ledger.gauge(depot, tank, timezone.now() - timedelta(hours=1), 2000)
    assert edit(client, tank, name="Р-7").status_code == 302

    warned = edit(client, tank, kind="rvsp", product=other.pk).text
    assert "approved for its present type" in warned
    assert "passes to the new product" in warned
    assert 'type="checkbox" name="confirmed"' in warned
    assert (tank.kind, tank.product) == ("rvs", depot.crude)

    edit(client, tank, kind="rvsp", product=other.pk, confirmed="on")
    assert (tank.kind, tank.product) == ("rvsp", other)


def test_a_tank_not_yet_in_use_is_changed_at_once(depot, web):
    tank, other = depot.add_tank(rows=None), depot.save(Product, name="Export blend")
    edit(web(depot.admin), tank, kind="rgs", product=other.pk)
    assert (tank.kind, tank.product) == ("rgs", other)


@pytest.mark.parametrize(
    ("role", "tab"), [("operator", "stock"), ("laboratory", "quality"), ("metrologist", "metrology")]
)
def test_each_role_lands_on_its_own_tab(depot, web, role, tab):
    tank = depot.add_tank()
    ledger.sample(depot, tank, timezone.now() - timedelta(hours=1))
    assert f'class="tab-pane active" id="{tab}"' in web(getattr(depot, role)).get(tank.get_absolute_url()).text


def test_a_tanks_page_leads_to_its_protocols(depot, web):
    protocol = add_protocol(depot, poured())
    assert f'href="{protocol.get_absolute_url()}"' in web(depot.auditor).get(protocol.tank.get_absolute_url()).text


def test_the_list_gives_each_cell_its_columns_attributes(depot, web):
    depot.add_tank(rows=None)
    page = web(depot.auditor).get("/tanks/").text
    assert '<td >Crude</td><td class="number">12\u00a0000</td>' in page


def test_the_api_gives_the_same_warning_when_asked(depot, api):
    url, client = f"/api/v1/tanks/{depot.add_tank().pk}/", api(depot.admin)
    refused = client.patch(url, {"kind": "rvsp", "confirmed": False})
    assert refused.status_code == 400
    assert "approved for its present type" in refused.json()["confirmed"][0]
    assert client.patch(url, {"name": "Р-7"}).json()["kind"] == "rvs"
    assert client.patch(url, {"kind": "rvsp"}).json()["kind"] == "rvsp"


def test_a_usual_product_is_added_with_its_tank_or_not_at_all(depot, web):
    client, tank = web(depot.admin), depot.add_tank(rows=None)
    form = client.get("/tanks/add/").text
    assert 'value="diesel"' in form and 'value="crude"' not in form
    typed = {"name": tank.name, "kind": "rgs", "product": "diesel", "nominal_m3": 50, "wall_expansion_ppm": "12,5"}
    assert list(client.post("/tanks/add/", typed).context["form"].errors) == ["name"]
    assert not Product.objects.filter(name="Diesel fuel").exists()

    client.post("/tanks/add/", typed | {"name": "Д-1"})
    product = Product.objects.get(tanks__name="Д-1")
    assert (product.site, product.name, product.group) == (depot.site, "Diesel fuel", "fuel_oil")
    assert 'value="diesel"' not in client.get("/tanks/add/").text
