"""The demo's site, people, products, counterparties and tanks."""

import random
import secrets
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

from django.utils import timezone

from config.demo.words import say
from farm import services
from farm.models import Contract, Counterparty, Product, Role, Site, Tank, User


@dataclass(frozen=True)
class TankPlan:
    """A true shape. `height_mm` is a horizontal tank's length; a rectangular tank has the area of this circle."""

    name: str
    kind: str
    product: str
    nominal_m3: int
    diameter_mm: int
    height_mm: int


TANKS = [
    TankPlan("Р-1", "rvs", "crude", 5000, 22800, 11920),
    TankPlan("Р-2", "rvs", "crude", 5000, 22800, 11920),
    TankPlan("Р-3", "rvsp", "crude", 20000, 39900, 17880),
    TankPlan("Р-4", "rvspk", "crude", 50000, 60700, 18000),
    TankPlan("Р-5", "zhbr", "crude", 10000, 42000, 7800),
    TankPlan("Р-6", "zhbrp", "crude", 10000, 54000, 4800),
    TankPlan("Р-7", "zhbrpk", "crude", 30000, 66000, 9000),
    TankPlan("Р-8", "rvs", "diesel", 1000, 10430, 11920),
    TankPlan("М-1", "rgs", "mazut", 100, 3240, 12100),
    TankPlan("М-2", "rgs", "mazut", 75, 3240, 9000),
]
PEOPLE = {
    Role.OPERATOR: (say("Операторов И. П.", "I. Operatorov"), say("Товарный оператор", "Tank operator")),
    Role.LABORATORY: (say("Лаборантова А. С.", "A. Laborantova"), say("Лаборант химического анализа", "Chemist")),
    Role.ACCOUNTANT: (say("Счетова Е. В.", "E. Schetova"), say("Бухгалтер по учёту нефти", "Oil accountant")),
    Role.METROLOGIST: (say("Мерилов Д. Н.", "D. Merilov"), say("Инженер-метролог", "Metrology engineer")),
    Role.MANAGER: (say("Начальников С. Г.", "S. Nachalnikov"), say("Начальник нефтебазы", "Depot manager")),
    Role.AUDITOR: (say("Ревизоров О. М.", "O. Revizorov"), say("Внутренний аудитор", "Internal auditor")),
}
PRODUCTS = {
    "crude": (say("Нефть товарная", "Commercial crude"), "crude", "crude_1"),
    "mazut": (say("Мазут топочный 100", "Furnace mazut 100"), "fuel_oil", "100"),
    "diesel": (say("Дизельное топливо ДТ-З", "Winter diesel"), "fuel_oil", ""),
}
COUNTERPARTIES = {
    "supplier": (say("ООО «Пример-Добыча»", "Example Production LLC"), say("Сдатчиков В. А.", "V. Sdatchikov")),
    "buyer": (say("АО «Образцовый НПЗ»", "Sample Refinery JSC"), say("Приёмщикова Н. Л.", "N. Priyomshchikova")),
}


@dataclass
class Farm:
    site: Site
    password: str
    # By role, and "admin".
    people: dict[str, User]
    products: dict[str, Product] = field(default_factory=dict)
    # "supplier" and "buyer".
    contracts: dict[str, Contract] = field(default_factory=dict)
    tanks: dict[str, Tank] = field(default_factory=dict)
    now: datetime = field(default_factory=timezone.now)
    dice: random.Random = field(default_factory=lambda: random.Random(86))

    def day(self, days_ago: int) -> date:
        return self.site.local_date(self.now) - timedelta(days=days_ago)

    def at(self, days_ago: int, hour: int, minute: int = 0) -> datetime:
        return datetime.combine(self.day(days_ago), time(hour, minute), self.site.zone)


def create_farm() -> Farm:
    password = "-".join(secrets.token_hex(2) for _ in range(3))
    admin, site = services.set_up(
        {"username": "admin", "full_name": say("Админов К. Р.", "K. Adminov"), "password": password},
        {
            "name": say("Нефтебаза «Демонстрационная»", "Demonstration Depot"),
            "organisation": say("ООО «Демо-Терминал»", "Demo Terminal LLC"),
            "address": say("Вымышленный адрес: данные сгенерированы", "A made-up address: the data is generated"),
            "time_zone": "Asia/Yekaterinburg",
        },
    )
    farm = Farm(site, password, {"admin": admin})
    for role, (name, position) in PEOPLE.items():
        values = {
            "username": role.value,
            "full_name": name,
            "position": position,
            "password": password,
            "roles": [role],
        }
        farm.people[role.value] = services.save_person(admin, site, User(), values)
    for key, (name, group, grade) in PRODUCTS.items():
        farm.products[key] = services.save_record(
            admin, site, Product(), {"name": name, "group": group, "grade": grade}
        )
    for number, (key, (name, representative)) in enumerate(COUNTERPARTIES.items(), 1):
        attorney = f"№ {10 + number}, {farm.day(200):%d.%m.%Y}"
        values = {"name": name, "representative": representative, "power_of_attorney": attorney}
        party = services.save_record(admin, site, Counterparty(), values)
        terms = {"counterparty": party, "number": f"{number}/{farm.day(300):%y}", "signed_on": farm.day(300)}
        farm.contracts[key] = services.save_record(admin, site, Contract(), terms)
    for plan in TANKS:
        facts = {
            "name": plan.name,
            "kind": plan.kind,
            "product": farm.products[plan.product],
            "nominal_m3": plan.nominal_m3,
        }
        farm.tanks[plan.name] = services.save_record(admin, site, Tank(), facts)
    return farm
