"""Small farms for tests, made through the services."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from calibration.tables import services as tables
from farm import services
from farm.models import Contract, Counterparty, Product, Role, Site, Tank, User

PASSWORD = "tape-and-bob-86"
# One cubic metre per millimetre, so that a level in mm is its volume in m³.
UNIT_ROWS = [[0, 0], [12000, 12000]]


@dataclass
class Depot:
    site: Site
    admin: User
    operator: User
    laboratory: User
    accountant: User
    metrologist: User
    manager: User
    auditor: User
    crude: Product
    contract: Contract

    def save(self, model, **values):
        return services.save_record(self.admin, self.site, model(), values)

    def add_tank(self, name="Р-1", kind="rvs", *, product=None, rows=UNIT_ROWS, **table_values):
        """With an approved table, unless `rows` is None."""
        tank = self.save(Tank, name=name, kind=kind, product=product or self.crude, nominal_m3=12000)
        if rows:
            self.add_table(tank, rows, **table_values)
        return tank

    def add_table(self, tank, rows=UNIT_ROWS, **values):
        # It counts as verified for five years from `valid_from`: the clock of a test must lie within them.
        usual = {"certificate": "С-1", "valid_from": date(2024, 1, 1), "valid_until": date(2099, 1, 1)}
        usual |= {"error_pct": Decimal("0.1"), "base_height_mm": int(rows[-1][0]) + 500}
        draft = tables.create_draft(self.metrologist, tank, rows)
        return tables.approve_table(self.metrologist, draft, **usual | values)


def make_depot(name="Depot", prefix="", **site_values):
    """Logins are the roles' names after `prefix`. The site is on UTC unless `time_zone` says otherwise."""
    admin = User.objects.filter(username="admin").first()
    if not admin:
        admin = User(username="admin", full_name="Admin A.", is_administrator=True)
        admin.set_password(PASSWORD)
        admin.save()
    values = {"name": name, "organisation": f"{name} Ltd", "time_zone": "UTC", **site_values}
    site = services.save_site(admin, Site(), values)
    people = {}
    for role in Role.values:
        login = prefix + role
        facts = {"username": login, "full_name": f"{login.title()} A.", "email": f"{login}@depot.example"}
        people[role] = services.save_person(admin, site, User(), {**facts, "password": PASSWORD, "roles": [role]})
    crude = services.save_record(admin, site, Product(), {"name": "Crude", "group": "crude"})
    party = services.save_record(admin, site, Counterparty(), {"name": f"{name} customer"})
    terms = {"counterparty": party, "number": "7", "signed_on": date(2020, 1, 1)}
    return Depot(site, admin, **people, crude=crude, contract=services.save_record(admin, site, Contract(), terms))
