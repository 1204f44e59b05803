"""Run as a program: fills the environment's database with a depot, and writes what its clients need to know."""

import json
import sys
from pathlib import Path

import django
from django.conf import settings
from django.core.management import call_command

OPERATIONS = 20


def seed():
    from farm.services import create_token
    from tests.support import acts, farm, ledger

    call_command("migrate", verbosity=0, skip_checks=True)
    depot = farm.make_depot()
    tank = depot.add_tank()
    movements = [ledger.move(depot, tank, 2000, 10000 - n, ledger.hour(24 * n)) for n in range(OPERATIONS)]
    for movement in movements:
        movement.refresh_from_db()
    acts.justify_all(depot, movements)
    return {
        "tokens": {role: create_token(getattr(depot, role), "test")[1] for role in ("admin", "operator", "accountant")},
        "operations": [movement.operation_id for movement in movements],
        "spare_tank": depot.add_tank("Р-2").pk,
    }


if __name__ == "__main__":
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    django.setup()
    Path(sys.argv[1]).write_text(json.dumps(seed()))
    django.db.connection.close()
