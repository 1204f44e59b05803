"""A movement says what its mass rests on."""

import importlib
from decimal import Decimal
from types import SimpleNamespace

from django.apps import apps
from django.db import connection

from inventory.operations import services
from inventory.operations.models import Movement
from tests.support.ledger import hour, move


def test_a_delivery_rests_on_gaugings_and_a_write_off_on_a_stated_mass(depot, tank, api):
    delivery = move(depot, tank, 9000, 5000)
    loss = services.write_off(depot.accountant, tank, hour(8), Decimal(1), "A spill").movements.get()
    shown = api(depot.auditor).get("/api/v1/operations/").json()["results"]
    assert {each["kind"]: each["movements"][0]["basis"] for each in shown} == {
        "delivery": "gaugings",
        "write_off": "stated",
    }
    assert (Movement.objects.between_gaugings().get(), Movement.objects.at_one_moment().get()) == (delivery, loss)


def test_the_upgrade_names_the_basis_of_stored_movements(depot, tank):
    _measured, tied = move(depot, tank, 9000, 7000), move(depot, tank, 7000, 5000, hour(10))
    losses = [services.write_off(depot.accountant, tank, hour(at), Decimal(1), "A spill") for at in (20, 21)]
    Movement.objects.filter(operation__in=[tied.operation, losses[1]]).update(figures={"stated": True})
    Movement.objects.update(basis="gaugings")
    migration = importlib.import_module("inventory.operations.migrations.0004_basis_of_stored_movements")
    migration.name_the_basis(apps, SimpleNamespace(connection=connection))
    bases = Movement.objects.order_by("pk").values_list("basis", flat=True)
    assert list(bases) == ["gaugings", "imported", "stated", "imported"]
