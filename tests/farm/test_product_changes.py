from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.utils import timezone

from common import edits
from farm.models import Product, ProductChange, Tank
from farm.selectors import product_at
from farm.services import save_record
from inventory.gaugings.models import Gauging
from inventory.gaugings.services import cancel_gauging
from inventory.operations.services import open_operation
from tests.support.books import change_product, close
from tests.support.ledger import gauge, hour, sample


@pytest.fixture
def blend(depot):
    return depot.save(Product, name="Blend")


@pytest.fixture
def tank(depot):
    gauge(depot, tank := depot.add_tank(), hour(0), 2000)
    return tank


def test_each_moment_has_the_product_of_its_time(depot, tank, blend):
    change_product(depot, tank, blend, hour(5))
    change_product(depot, tank, depot.crude, hour(9))
    assert [product_at(tank, hour(at)).name for at in (-1, 4, 5, 8, 9)] == ["Crude", "Crude", "Blend", "Blend", "Crude"]


def test_without_a_time_it_changes_this_minute(depot, tank, blend):
    minute = timezone.now().replace(second=0, microsecond=0)
    tank = change_product(depot, tank, blend, None)
    assert product_at(tank, minute - timedelta(seconds=1)) == depot.crude
    assert product_at(tank, timezone.now().replace(second=0, microsecond=0)) == blend


def test_before_any_record_it_only_mends_the_set_up(depot, blend):
    assert product_at(change_product(depot, depot.add_tank(), blend, None), hour(0)) == blend


def test_a_change_cannot_contradict_the_records_or_the_closed_books(depot, tank, blend):
    def refused(since, text):
        with pytest.raises(ValidationError, match=text):
            change_product(depot, tank, blend, since)

    refused(hour(0), "is of the old product")
    refused(timezone.now() + timedelta(hours=1), "in the future")
    close(depot, hour(2))
    refused(hour(1), "books are closed")
    sample(depot, tank, hour(4))
    refused(hour(3), "is of the old product")
    open_operation(depot.operator, "receipt", [gauge(depot, tank, hour(5), 2000)])
    refused(hour(6), "Receipt № 1/2025")
    assert (Tank.objects.get().product, ProductChange.objects.count()) == (depot.crude, 0)


def test_a_mistaken_change_is_withdrawn_once_nothing_stands_on_it(depot, tank, blend, web, api):
    client = api(depot.admin)
    assert client.patch(f"/api/v1/tanks/{tank.pk}/", {"product": blend.pk, "product_since": hour(5)}).status_code == 200
    [change] = client.get(f"/api/v1/product-changes/?tank={tank.pk}").json()["results"]
    assert (change["previous"], change["product"]) == (depot.crude.pk, blend.pk)
    with pytest.raises(ValidationError, match="withdraw that change first"):
        change_product(depot, tank, depot.crude, hour(4))

    gauging = gauge(depot, Tank.objects.get(), hour(6), 2000)
    refused = client.post(f"/api/v1/product-changes/{change['id']}/withdraw/", {"reason": "Wrong tank"})
    assert "is of the new product" in refused.text
    cancel_gauging(depot.operator, gauging, "Wrong product")
    address = f"/product-changes/{change['id']}/withdraw/"
    assert address in web(depot.admin).get(tank.get_absolute_url()).text
    assert web(depot.admin).post(address, {"reason": "Wrong tank"}).status_code == 302
    assert product_at(Tank.objects.get(), hour(6)) == depot.crude


def test_between_rows_of_an_imported_journal_it_is_the_journals_product(depot, tank, blend):
    copied = Gauging.objects.values("site_id", "tank_id", "readings", "settings", "signed_by_id").get()
    for at in (-20, -10):
        Gauging.objects.create(**copied, product=blend, taken_at=hour(at), source="imported")
    assert [product_at(tank, hour(at)).name for at in (-15, -5)] == ["Blend", "Crude"]


def test_the_changes_of_the_first_release_are_recovered_from_the_audit_trail(depot, tank, blend):
    tank = edits.save_edit(depot.admin, tank, {"product": blend}, None)
    gauge(depot, tank, hour(7), 2000)
    save_record(depot.admin, depot.site, depot.crude, {"name": "Old crude"})
    save_record(depot.admin, depot.site, blend, {"name": "Crude"})

    import_module("inventory.balance.migrations.0002_past_product_changes").recover(apps, None)
    assert list(ProductChange.objects.values_list("previous", "product", "since")) == [
        (depot.crude.pk, blend.pk, hour(7))
    ]
