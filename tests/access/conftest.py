"""Two full farms, built once for this folder. Every request is rolled back, so they stay as they were built."""

from dataclasses import dataclass

import pytest
from django.core.management import call_command

from common import triggers
from farm.models import Role, User
from farm.services import save_person
from tests.access.visitors import Visitor
from tests.support.farm import PASSWORD
from tests.support.full_farm import FullFarm, make_full_farm


@dataclass
class World:
    farm: FullFarm
    # Its name, its logins and its tanks all hold the word "quokka", which shows a leak.
    other: FullFarm
    visitors: dict


def _person(admin, login, *roles_by_site):
    person = save_person(admin, None, User(), {"username": login, "full_name": login.title(), "password": PASSWORD})
    for site, roles in roles_by_site:
        person = save_person(admin, site, person, {"roles": roles})
    return person


@pytest.fixture(scope="package")
def _world(django_db_setup, django_db_blocker):
    try:
        with django_db_blocker.unblock():
            other, farm = make_full_farm("Quokka", "quokka_"), make_full_farm()
            admin, here, there, every = farm.depot.admin, farm.depot.site, other.depot.site, Role.values
            people = {role: getattr(farm.depot, role) for role in [*Role.values, "admin"]}
            people["all_roles"] = _person(admin, "all_roles", (here, every))
            people["guest"] = _person(admin, "guest", (here, every), (there, [Role.AUDITOR]))
            people["both_sites"] = boss = _person(admin, "both_sites", (here, every), (there, every))
            save_person(admin, None, boss, {"is_administrator": True})
            visitors = {name: Visitor(user, here) for name, user in people.items()} | {"anonymous": Visitor()}
        yield World(farm, other, visitors)
    finally:
        with django_db_blocker.unblock(), triggers.lifted():
            call_command("flush", interactive=False, verbosity=0, inhibit_post_migrate=True)


@pytest.fixture
def world(_world, db, monkeypatch):
    def no_connection(device):
        raise AssertionError(f"A test was about to connect to {device.host or device.serial_port}.")

    monkeypatch.setattr("telemetry.polling.probe.connect", no_connection)
    return _world
